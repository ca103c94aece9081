import type { Command } from "commander";
import { labNames, solutionPath } from "../../catalog/labs.ts";
import { stubPath } from "../../catalog/stubs.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import type { LabResult } from "../../grading/result.ts";
import { readSubmission } from "../../host/read_submission.ts";
import { jsonOption, seedOption, withExamples } from "../flags.ts";
import { chooseLab, type TracesFlag, tracesOption } from "../lab_choice.ts";
import { paint, print, printJson } from "../terminal.ts";

interface CheckFlags extends TracesFlag {
  readonly seed: number;
  readonly json?: boolean;
}

/** Adds `check`. */
export default function register(program: Command): void {
  const command = program.command("check")
    .description("prove that every solution passes and every stub fails")
    .argument("[labs...]", "the labs to prove (default: all)")
    .addOption(seedOption())
    .addOption(tracesOption())
    .addOption(jsonOption())
    .action(run);
  withExamples(command, { "check": "prove every lab", "check --seed 42": "try a course's seed" });
}

async function run(names: string[], flags: CheckFlags): Promise<void> {
  const { seed, json } = flags;
  const labs = [];
  for (const name of names.length > 0 ? names : labNames()) {
    const lab = await chooseLab(name, flags);
    const graded = (path: string): Promise<LabResult> =>
      gradeSubmission(lab, readSubmission(path), { seed, repros: false });
    const { score: solution, maxScore } = await graded(solutionPath(lab));
    // A course's own lab has no stubs here.
    const stubs = lab.file ? null : (await graded(stubPath(lab))).score;
    const ok = solution === maxScore && !stubs;
    labs.push({ lab: name, solution, stubs, maxScore, ok });
    const mark = ok ? paint("green", "✓") : paint("red", "✗");
    const ofStubs = stubs === null ? "" : `, stubs ${stubs}/${maxScore}`;
    if (!json) print(`${mark} ${name}   solution ${solution}/${maxScore}${ofStubs}`);
  }
  if (json) printJson({ schema: 1, seed, labs });
  Deno.exitCode = labs.every(({ ok }) => ok) ? 0 : 1;
}
