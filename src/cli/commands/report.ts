import { type Command, InvalidArgumentError, Option } from "commander";
import { basename, join } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { counted, printableLine } from "../../base/text.ts";
import { orRefuse } from "../../host/file_problem.ts";
import { writeWhole } from "../../host/write_file.ts";
import { isC } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { findExperiments } from "../../report/catalog.ts";
import { type Experiments, trialsOf } from "../../report/experiment.ts";
import { type Format, FORMATS, reportFiles } from "../../report/files.ts";
import { reportJson } from "../../report/formats/json.ts";
import type { Contender } from "../../report/measure.ts";
import type { Report } from "../../report/result.ts";
import { commandText, fileFlags } from "../command_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  MAX_SEED,
  wholeNumber,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, labArgument } from "../lab_choice.ts";
import { ProgressBar } from "../progress.ts";
import { reportText } from "../report_text.ts";
import { notify, print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface ReportFlags extends AllocatorFlags {
  /** The paths of the allocators to compare, by name. */
  readonly compare?: ReadonlyMap<string, string>;
  readonly runs: number;
  readonly only?: string;
  readonly format: readonly Format[];
  readonly out?: string;
  readonly jobs: number;
}

/** Adds `report`. */
export default function register(program: Command): void {
  const formats = new Option("--format <list>", "the files to write, separated by commas")
    .argParser(parseFormats)
    .default(FORMATS, FORMATS.join(","));
  const command = withAllocatorFlags(program.command("report"))
    .description("run a lab's experiments, and write their tables and plots")
    .argument("<lab>", "the lab, preset or YAML file that the allocator is for")
    .option(
      "--compare <name=path>",
      "compare this allocator with the first; repeatable",
      addCompared,
    )
    .option("--runs <n>", "how many runs; run k uses seed + k - 1", wholeNumber(1, 1000), 10)
    .option("--only <table>", "measure only the table or plot of this name")
    .addOption(formats)
    .option("--out <dir>", "where to write (default: reports/LAB)")
    .option("--jobs <n>", "runs at once; 1 gives the steadiest times", wholeNumber(1, 64), 2)
    .action(run);
  withExamples(command, {
    "report LAB": "measure your allocator, and write every format",
    "report LAB --runs 2 --only TABLE": "take a quick look at one table",
    "report LAB --compare old=old.ts --compare new=new.ts": "did a change help?",
    "report LAB --solution --format tex --out paper": "LaTeX tables of the solution",
  });
}

function parseFormats(text: string): Format[] {
  return text.split(",").map((name): Format => {
    const format = FORMATS.find((known) => known === name.trim().toLowerCase());
    if (format) return format;
    throw new InvalidArgumentError(`"${name}" is none of ${FORMATS.join(", ")}.`);
  });
}

function addCompared(
  text: string,
  earlier: ReadonlyMap<string, string> = new Map(),
): Map<string, string> {
  const [, name, path] = /^([^=\p{Cc}]{1,40})=(.+)$/su.exec(text) ?? [];
  if (!name?.trim()) {
    throw new InvalidArgumentError("It must be a short name, an equals sign and a path.");
  }
  if (earlier.has(name)) throw new InvalidArgumentError(`The name "${name}" is taken.`);
  return new Map([...earlier, [name, path]]);
}

/**
 * The allocators to measure. The usual one comes first, unless `--compare` names two or more by
 * itself. The flags for C then hold for those that are in C.
 */
function chooseAll(lab: Lab, flags: ReportFlags): (ChosenAllocator & Contender)[] {
  const { compare, solution, file } = flags;
  if (!compare) return [chooseAllocator(lab, flags)];
  const named = [...compare].map(([name, file]) => ({
    name,
    file: file as string | undefined,
    solution: false,
  }));
  if (solution || file !== undefined || compare.size === 1) {
    const name = solution ? "solution" : "yours";
    if (compare.has(name)) {
      throw new InputError(`"${name}" is the first allocator's name; give --compare another`);
    }
    named.unshift({ name, file, solution: solution ?? false });
  }
  const plain = named.map(({ name, ...choice }) => ({
    name,
    choice,
    ...chooseAllocator(lab, { ...flags, ...choice, bits: undefined, define: undefined }),
  }));
  const hasC = plain.some(({ path }) => isC(path));
  return plain.map(({ name, choice, ...allocator }) => ({
    name,
    ...hasC && !isC(allocator.path) ? allocator : chooseAllocator(lab, { ...flags, ...choice }),
  }));
}

async function run(name: string, flags: ReportFlags): Promise<void> {
  if (flags.seed + flags.runs - 1 > MAX_SEED) {
    throw new InputError(`${flags.runs} runs from seed ${flags.seed} pass the last, ${MAX_SEED}`);
  }
  const lab = await chooseLab(name);
  const experiments = await findExperiments(lab, flags.only);
  const allocators = chooseAll(lab, flags);
  const folder = fromUser(flags.out ?? join("reports", lab.name));
  refuseUnwritable(folder);
  noteFixedOptions(experiments, flags);

  const report = await measure(lab, experiments, allocators, flags);
  if (flags.json) printJson(reportJson(report));
  else print(reportText(report, allocators));
  // One table's files take its name, so that they do not replace those of a whole report.
  const files = await reportFiles(report, flags.format, flags.only ?? "report");
  for (const [file, text] of files) writeWhole(join(folder, file), text);

  if (files.size === 0) {
    notify(`note: ${flags.format.join(", ")} cannot show this; nothing written`);
  } else if (!flags.json) {
    print(`\nWrote to ${printableLine(forUser(folder))}: ${[...files.keys()].join(", ")}`);
  }
  if (report.failures.length === 0) return;
  Deno.exitCode = 1;
  if (!flags.json) print(`${counted(report.failures.length, "trial")} failed; the notes say why.`);
}

/** Finds out before the long wait, not after it. */
function refuseUnwritable(folder: string): void {
  orRefuse(`Cannot write into the folder ${forUser(folder)}`, () => {
    Deno.mkdirSync(folder, { recursive: true });
    Deno.removeSync(Deno.makeTempFileSync({ dir: folder }));
  });
}

function noteFixedOptions(experiments: Experiments, { set = {} }: ReportFlags): void {
  const fixed = [...trialsOf(experiments).values()]
    .flatMap((trial) => "run" in trial ? Object.keys(trial.options ?? {}) : []);
  for (const option of Object.keys(set).filter((option) => fixed.includes(option))) {
    notify(`note: --set ${option} has no effect where an experiment sets it`);
  }
}

async function measure(
  lab: Lab,
  experiments: Experiments,
  contenders: readonly (ChosenAllocator & Contender)[],
  flags: ReportFlags,
): Promise<Report> {
  const { makeReport } = await import("../../report/assemble.ts");
  using bar = new ProgressBar(`report ${lab.name}`);
  const { seed, runs, jobs } = flags;
  const settings = {
    lab,
    contenders,
    options: contenders[0].options,
    seed,
    runs,
    jobs,
    onProgress: bar.update,
  };
  return await makeReport(experiments, settings, commandOf(lab, flags));
}

/** The flags that decide the figures. A file goes by its name, since reports get published. */
function commandOf(lab: Lab, flags: ReportFlags): string {
  const { file, compare = [], runs, seed, set = {}, only, jobs } = flags;
  return commandText(
    "report",
    basename(labArgument(lab)),
    ...fileFlags({ ...flags, file: file && basename(file) }),
    ...[...compare].flatMap(([name, path]) => ["--compare", `${name}=${basename(path)}`]),
    ...Object.entries({ runs, seed, jobs }).flatMap(([flag, value]) => [`--${flag}`, `${value}`]),
    ...Object.entries(set).flatMap(([option, value]) => ["--set", `${option}=${value}`]),
    ...(only === undefined ? [] : ["--only", only]),
  );
}
