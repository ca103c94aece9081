import { gradeSubmission } from "../grading/grade.ts";
import type { Lab } from "../manifest/lab.ts";
import type { CheckResult } from "../grading/result.ts";
import type { ChosenAllocator } from "./flags.ts";
import { ProgressBar } from "./progress.ts";

/** Grades an allocator under a progress bar, and gives the first check that fails, if one does. */
export async function firstFailure(
  lab: Lab,
  { submission, options }: ChosenAllocator,
  seed: number,
): Promise<CheckResult | undefined> {
  using bar = new ProgressBar(lab.name);
  const settings = { seed, options, repros: false, onProgress: bar.update };
  const { checks } = await gradeSubmission(lab, submission, settings);
  return checks.find(({ status }) => status === "failed");
}
