import { type Command, Option } from "commander";
import { InputError } from "../../base/input_error.ts";
import { dirname, relative } from "node:path";
import { isFile, kitPath } from "../../host/paths.ts";
import { writeWhole } from "../../host/write_file.ts";
import type { Recording } from "../../scenario/recording.ts";
import { reproAsC, reproAsRep } from "../../scenario/repro_export.ts";
import { counted, grouped, printableLine } from "../../base/text.ts";
import { isLabName, labNames } from "../../catalog/labs.ts";
import { resolveOptions } from "../../manifest/options.ts";
import { hex } from "../../machine/layout.ts";
import { isC, type Submission } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { limitsOf } from "../../manifest/rules.ts";
import { sandboxHost } from "../../sandbox/pool.ts";
import type { Failure } from "../../scenario/failure.ts";
import type { ReplayStep } from "../../scenario/narration.ts";
import type { Scenario } from "../../scenario/play.ts";
import { checkRepro } from "../../scenario/repro_file.ts";
import { explainFailures, runScenario } from "../../scenario/run.ts";
import scenarioTask from "../../scenario/scenario_task.ts";
import { commandText, fileFlags, quoted } from "../command_text.ts";
import { setupText } from "../../feedback/passages.ts";
import { failureLines, outputLines, titleLine } from "../failure_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, labCommand } from "../lab_choice.ts";
import { findRepro, readRepro } from "../state_folder.ts";
import { paint, print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface ReplayFlags extends AllocatorFlags {
  readonly verbose?: boolean;
  readonly out?: string;
}

const SHOWN_STEPS = 40;

/** Adds `replay`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("replay"))
    .description("replay a failure's shortest sequence, call by call")
    .argument("<lab>", "the lab, which a repro file can do without")
    .argument("[repro]", "a check that failed, or a repro file")
    .option("--verbose", `show every call, not only the last ${SHOWN_STEPS}`)
    .addOption(
      new Option("--out <file>", "write the repro as a .rep, or as a .c program for gdb").conflicts(
        "json",
      ),
    )
    .action(run);
  const [lab] = labNames();
  withExamples(command, {
    [`replay ${lab} stress`]: "replay the repro that this check last saved",
    "replay bug.json --file mine.ts": "replay a repro file on another allocator",
    "replay bug.json --file mm.c --out bug.c": "write it as a program to build and debug",
  });
}

async function run(first: string, second: string | undefined, flags: ReplayFlags): Promise<void> {
  const isFileAlone = second === undefined && !isLabName(first);
  const named = isFileAlone ? undefined : await chooseLab(first, flags);
  const path = named ? reproPath(named, second) : fromUser(first);
  const repro = readRepro(path);
  const lab = named ?? await chooseLab(repro.lab, flags);
  checkRepro(repro, lab);
  const allocator = chooseAllocator(lab, flags);

  const options = resolveOptions(lab, { ...repro.setup.options, ...flags.set });
  const recording = { setup: { ...repro.setup, options }, calls: repro.calls };
  if (flags.out !== undefined) return writeOut(lab, recording, allocator, fromUser(flags.out));
  const narrateFrom = flags.verbose || flags.json ? 1 : repro.calls.length - SHOWN_STEPS + 1;
  const scenario: Scenario = { kind: "repro", recording, options, narrateFrom };
  const { steps, failure } = await replayed(lab, allocator.submission, scenario);
  Deno.exitCode = failure ? 1 : 0;
  if (flags.json) return printJson({ schema: 1, lab: lab.name, passed: !failure, steps, failure });

  const name = repro.name ?? "repro";
  const facts = [forUser(allocator.path), setupText(lab, recording.setup)].filter(Boolean);
  print(`${titleLine(`${lab.name}: ${name}`, facts.join(", "))}\n`);
  if (steps.length > 0) print(`${stepLines(steps).join("\n")}\n`);
  if (failure) return print(failureLines(name, failure, allocator).join("\n"));
  print(
    `${paint("green", "✓")} The repro passes. Next: ${
      commandText(...labCommand(lab), ...fileFlags(flags))
    }`,
  );
}

function writeOut(lab: Lab, recording: Recording, allocator: ChosenAllocator, path: string): void {
  const shown = forUser(path);
  // One slip of the hand could else replace the allocator itself.
  if (isFile(path)) {
    throw new InputError(`${shown} exists already; remove it, or name another file`);
  }
  if (/\.rep$/i.test(path)) {
    writeWhole(path, reproAsRep(recording));
    const setting = setupText(lab, recording.setup);
    return print(
      printableLine(
        `Wrote ${shown}.${setting && ` It does not say that the calls failed ${setting}.`}`,
      ),
    );
  }
  if (!isC(path)) throw new InputError(`--out takes a name that ends in .rep or .c, not ${shown}`);
  if (!lab.c || !isC(allocator.path)) {
    throw new InputError("A C program needs an allocator in C; name it with --file");
  }
  const { submission } = allocator;
  const program = shown.slice(0, -".c".length).replace(/^(?![./]|\w:)/, "./");
  const headers = forUser(kitPath("src", "languages", "c", "include"));
  const command = `cc -g${submission.bits === 64 ? "" : " -m32"} -fsanitize=address,undefined ` +
    `-idirafter ${quoted(headers)} ${quoted(shown)} -o ${quoted(program)} -lm && ${
      quoted(program)
    }`;
  const include = relative(dirname(path), allocator.path).replaceAll("\\", "/");
  writeWhole(path, reproAsC(recording, { form: lab.c, include, submission, command }));
  print(
    `Wrote ${printableLine(shown)}. To run it under the sanitizers:\n  ${printableLine(command)}`,
  );
}

async function replayed(
  lab: Lab,
  submission: Submission,
  scenario: Scenario,
): Promise<{ steps: ReplayStep[]; failure?: Failure }> {
  const setup = { submission, limits: limitsOf(lab), modules: [lab.url] };
  await using pool = sandboxHost.open(scenarioTask, setup, 1);
  const steps: ReplayStep[] = [];
  const { failure } = await runScenario(pool, scenario, (step: ReplayStep) => steps.push(step));
  const cases = failure ? [{ scenario, failure }] : [];
  return { steps, failure: (await explainFailures(pool, cases, { shrinks: false }))[0] };
}

function reproPath(lab: Lab, name: string | undefined): string {
  if (name === undefined) {
    throw new InputError(`Name a check of ${lab.name} that failed, or a repro file`);
  }
  const path = fromUser(name);
  const saved = isFile(path) ? path : findRepro(lab.name, name);
  if (saved) return saved;
  if (/\.json$/i.test(name)) return path;
  throw new InputError(
    `No repro is saved for "${name}"; ${
      commandText(...labCommand(lab))
    } saves one for each check that fails in a call`,
  );
}

function stepLines(steps: readonly ReplayStep[]): string[] {
  const widest = (text: (step: ReplayStep) => string): number =>
    steps.reduce((width, step) => Math.max(width, text(step).length), 0);
  const [callWidth, resultWidth] = [widest(({ call }) => call), widest(resultText)];
  const stepWidth = String(steps.at(-1)!.step).length;
  const lines = steps.flatMap((each) => {
    const { step, call, ok, accesses, heapBytes, output } = each;
    const start = `  ${String(step).padStart(stepWidth)}  ${call.padEnd(callWidth)}  `;
    const cost = `work ${grouped(accesses ?? 0)}, heap ${counted(heapBytes, "byte")}`;
    return [
      ok
        ? `${start}${resultText(each).padEnd(resultWidth)}  ${paint("dim", cost)}`
        : paint("red", `${start}✗`),
      ...(output ? outputLines(output) : []),
    ];
  });
  const hidden = steps[0].step - 1;
  if (hidden === 0) return lines;
  return [paint("dim", `  … --verbose shows ${counted(hidden, "earlier call")}`), ...lines];
}

function resultText({ result, block }: ReplayStep): string {
  if (result === undefined) return "";
  if (block === undefined) return `→ ${result}`;
  return result === 0 ? "→ NULL" : `→ #${block} at ${hex(result)}`;
}
