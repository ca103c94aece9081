import type { GradeSettings } from "../grading/grade.ts";
import type { Lab } from "../manifest/lab.ts";
import type { LabResult } from "../grading/result.ts";
import type { Submission } from "../languages/submission.ts";

/**
 * Runs a lab's checks on a submission, in sandboxes, and scores it. Rejects with an `InputError` for
 * bad settings. Nothing that the submission does makes it reject.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findLab, readSubmission } from "heaplab";
 *
 * const submission = readSubmission("solutions/lab3/allocator.ts");
 * const result = await gradeSubmission(await findLab("lab3"), submission, { only: "first-block" });
 * assert.equal(result.score, result.maxScore);
 * ```
 */
export async function gradeSubmission(
  lab: Lab,
  submission: Submission,
  settings: GradeSettings = {},
): Promise<LabResult> {
  // Every sandbox imports mod.ts. Computed names keep the grader out of their start-up.
  const load = (path: string): Promise<unknown> => import(new URL(path, import.meta.url).href);
  const { grade } = await load("../grading/grade.ts") as typeof import("../grading/grade.ts");
  const { sandboxHost } = await load("../sandbox/pool.ts") as typeof import("../sandbox/pool.ts");
  return await grade(sandboxHost, lab, submission, settings);
}
