import { type Command, Option } from "commander";
import { findLab } from "../catalog/labs.ts";
import { isFailure } from "../grading/result.ts";
import type { Lab } from "../manifest/lab.ts";
import { chooseAllocator, withAllocatorFlags, withExamples } from "./flags.ts";
import { chooseLab, type TracesFlag } from "./lab_choice.ts";
import { type LabFlags, runLab } from "./lab_run.ts";
import { notify, print, printJson } from "./terminal.ts";
import { verdictText } from "./verdict_text.ts";
import { watchLab } from "./watch.ts";

/** Adds the flags of a command that grades one file. */
export function withGradingFlags(command: Command): Command {
  return withAllocatorFlags(command)
    .option("--only <pattern>", "score only the checks that match")
    .addOption(new Option("--watch", "grade again at every save").conflicts("json"))
    .option("--verbose", "list every check, and show every failure in full");
}

/** Adds the command that grades the lab of this name. */
export async function registerLab(program: Command, name: string): Promise<void> {
  const lab = await findLab(name);
  const command = withGradingFlags(program.command(name))
    .description(`grade ${lab.title}`)
    .action(async (flags: LabFlags & TracesFlag) =>
      gradeFile(flags.traces === undefined ? lab : await chooseLab(name, flags), flags)
    );
  withExamples(command, {
    [name]: `grade ${lab.file ?? `labs/${name}/allocator.ts`}`,
    [`${name} --watch`]: "grade it at every save",
    [`${name} --only ${lab.checks[0].name}`]: "run one check",
    [`${name} --file mine.ts --seed 7`]: "grade another file, on other workloads",
  });
}

/** Grades the file that the flags choose, and prints the verdict. */
export async function gradeFile(lab: Lab, flags: LabFlags): Promise<void> {
  const allocator = chooseAllocator(lab, flags);
  for (const option of Object.keys(flags.set ?? {})) {
    if (lab.checks.every(({ options = {} }) => option in options)) {
      notify(`note: --set ${option} has no effect here, since every check sets it`);
    }
  }
  if (flags.watch) return await watchLab(lab, allocator, flags);
  const verdict = await runLab(lab, allocator, flags);
  if (flags.json) printJson(verdict.result);
  else print(verdictText(verdict));
  Deno.exitCode = verdict.result.checks.some(isFailure) ? 1 : 0;
}
