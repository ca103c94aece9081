import type { Command } from "commander";
import { findLab, labNames, solutionPath } from "../../catalog/labs.ts";
import { stubPath } from "../../catalog/stubs.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import { readSubmission } from "../../host/read_submission.ts";
import { jsonOption, seedOption, withExamples } from "../flags.ts";
import { paint, print, printJson } from "../terminal.ts";

interface CheckFlags {
  readonly seed: number;
  readonly json?: boolean;
}

interface LabProof {
  readonly lab: string;
  readonly solution: number;
  readonly stubs: number;
  readonly maxScore: number;
  readonly ok: boolean;
}

/** Adds `check`. */
export default function register(program: Command): void {
  const command = program.command("check")
    .description("prove that every solution passes and every stub fails")
    .argument("[labs...]", "the labs to prove (default: all)")
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(run);
  withExamples(command, { "check": "prove every lab", "check --seed 42": "try a course's seed" });
}

async function run(names: string[], { seed, json }: CheckFlags): Promise<void> {
  const labs: LabProof[] = [];
  for (const name of names.length > 0 ? names : labNames()) {
    const proof = await prove(name, seed);
    labs.push(proof);
    if (json) continue;
    const { ok, solution, stubs, maxScore } = proof;
    const mark = ok ? paint("green", "✓") : paint("red", "✗");
    print(`${mark} ${name}   solution ${solution}/${maxScore}, stubs ${stubs}/${maxScore}`);
  }
  if (json) printJson({ schema: 1, seed, labs });
  Deno.exitCode = labs.every(({ ok }) => ok) ? 0 : 1;
}

async function prove(name: string, seed: number): Promise<LabProof> {
  const lab = await findLab(name);
  const solved = await gradeSubmission(lab, readSubmission(solutionPath(lab)), {
    seed,
    repros: false,
  });
  const stubbed = await gradeSubmission(lab, readSubmission(stubPath(lab)), {
    seed,
    repros: false,
  });
  const { score: solution, maxScore } = solved;
  const ok = solution === maxScore && stubbed.score === 0;
  return { lab: name, solution, stubs: stubbed.score, maxScore, ok };
}
