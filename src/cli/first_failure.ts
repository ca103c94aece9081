import { gradeSubmission } from "../api/grade_submission.ts";
import { leadingFailure } from "../feedback/score.ts";
import type { Lab } from "../manifest/lab.ts";
import type { CheckResult } from "../grading/result.ts";
import type { ChosenAllocator } from "./flags.ts";
import { ProgressBar } from "./progress.ts";

/** Grades an allocator under a progress bar, and gives the failure to work on, if there is one. */
export async function firstFailure(
  lab: Lab,
  { submission, options }: ChosenAllocator,
  seed: number,
): Promise<CheckResult | undefined> {
  using bar = new ProgressBar(lab.name);
  const settings = { seed, options, repros: false, onProgress: bar.update };
  return leadingFailure(await gradeSubmission(lab, submission, settings));
}
