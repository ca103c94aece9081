import { Command } from "commander";
import { basename } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { printable } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { type DriverFile, findDriver } from "../../drivers/catalog.ts";
import type { Colour } from "../../drivers/driver.ts";
import type { DriverEvent, Printed } from "../../drivers/driver_script.ts";
import { type DriverRun, SandboxedDriver } from "../../drivers/sandboxed_driver.ts";
import { readSubmission } from "../../host/read_submission.ts";
import type { Failure } from "../../scenario/failure.ts";
import {
  type DriverCommandLine,
  isSeedTyped,
  isTargetOption,
  parseDriverWords,
} from "../driver_flags.ts";
import { failureLines, outputLines, placeText, reproCommandLines } from "../failure_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, labArgument } from "../lab_choice.ts";
import { ProgressBar } from "../progress.ts";
import { saveRepro } from "../state_folder.ts";
import { notify, paint, print, printJson, tableLines } from "../terminal.ts";

const isHelp = (word: string | undefined): boolean => word === "-h" || word === "--help";

/** Adds `drive`. */
export default function register(program: Command): void {
  // The driver's own flags are known only once it is loaded, so this first parse lets them through.
  const command = program.command("drive")
    .description("run one of a lab's drivers, or one that you added")
    .usage("<lab> <driver> [arguments] [options]")
    .argument("[lab]", "the lab")
    .argument("[driver]", "a file of labs/LAB/drivers, without .ts; add -h for its own help")
    .allowUnknownOption()
    .allowExcessArguments()
    .helpOption(false)
    .action(() => run(command));
  for (const option of withAllocatorFlags(new Command()).options) {
    if (!isTargetOption(option)) command.addOption(option);
  }
  withExamples(command, {
    "drive LAB": "name the lab's drivers",
    "drive LAB NAME -h": "show a driver's arguments and flags",
    "drive LAB NAME --file mm.c --bits 64": "--bits, --define and --align follow the name",
    "drive LAB NAME --solution --json": "run it on the reference solution, for a script",
  });
}

async function run(command: Command): Promise<void> {
  const [labName, driverName, ...words] = command.args;
  if (isHelp(labName) || isHelp(driverName)) command.help();
  if (!labName) {
    throw new InputError(`Name a lab and a driver; the labs are ${labNames().join(", ")}`);
  }
  const lab = await chooseLab(labName);
  const file = findDriver(lab, driverName?.startsWith("-") ? undefined : driverName);
  let flags = command.opts<AllocatorFlags>();
  let allocator = chooseAllocator(lab, flags);

  await using driver = new SandboxedDriver(lab, file, allocator.submission, allocator.options);
  const title = `drive ${lab.name} ${file.name}`;
  const typed = parseDriverWords(command, title, await driver.usage(), words);
  const { solution, file: path, set, json } = typed.flags;
  if (solution || path || set || json) {
    throw new InputError("--solution, --file, --set and --json must come before a lone --");
  }
  const { bits, define, align } = typed.flags;
  if (bits || define || align) {
    flags = { ...flags, bits, define, align };
    allocator = chooseAllocator(lab, flags);
    await driver.use(allocator.submission);
  }
  if (isSeedTyped(command) && (typed.args.seed ?? flags.seed) !== flags.seed) {
    notify(`note: the driver's own seed, ${typed.args.seed}, takes the place of --seed`);
  }

  const output: Printed[] = [];
  const show = (printed: Printed): void =>
    flags.json ? void output.push(printed) : print(printedText(printed));
  const { fields, failure, driverLine } = await runWithBar(driver, file.name, typed, show);
  const repro = failure && saveRepro(lab.name, file.name, failure);
  if (flags.json) {
    const head = { schema: 1, lab: lab.name, driver: file.name, args: typed.args, ok: !failure };
    const shown = failure && { ...failure, recording: undefined, driverLine };
    printJson({ ...head, ...fields, ...head, output, failure: shown });
  } else if (failure) {
    const lines = driverFailureLines(file, failure, driverLine, allocator);
    print([...lines, ...reproCommandLines(labArgument(lab), repro, flags)].join("\n"));
  }
  Deno.exitCode = failure ? 1 : 0;
}

async function runWithBar(
  driver: SandboxedDriver,
  label: string,
  { args, flags: { seed } }: DriverCommandLine,
  show: (printed: Printed) => void,
): Promise<DriverRun> {
  using bar = new ProgressBar(label);
  return await driver.run({ args, seed }, (event: DriverEvent) => {
    if ("done" in event) return bar.update(event.done, event.total);
    bar[Symbol.dispose]();
    show(event);
  });
}

const COLOURS: readonly unknown[] = ["red", "green", "yellow", "cyan", "bold", "dim"];

function coloured(colour: Colour | undefined, text: string): string {
  return colour && COLOURS.includes(colour) ? paint(colour, text) : text;
}

/** What a driver, or the allocator under it, printed. */
function printedText(printed: Printed): string {
  if ("text" in printed) return coloured(printed.colour, printable(printed.text));
  if ("allocator" in printed) return outputLines(printed.allocator).join("\n");
  const [heading, ...rows] = tableLines(printed.table);
  const { colours = [] } = printed.table;
  return [heading, ...rows.map((row, index) => coloured(colours[index], row))].join("\n");
}

/** A failure at its line of the allocator, or else at its line of the driver. */
function driverFailureLines(
  { name, path }: DriverFile,
  failure: Failure,
  driverLine: number | undefined,
  allocator: ChosenAllocator,
): string[] {
  if (driverLine === undefined) return failureLines(name, failure, allocator);
  const driver = { path, submission: readSubmission(path), options: {} };
  const location = { file: basename(path), line: driverLine };
  if (!failure.location && !failure.repro) {
    return failureLines(name, { ...failure, location }, driver);
  }
  const stop = `  The driver stopped at ${placeText(driver, location)}.`;
  return [...failureLines(name, failure, allocator), stop];
}
