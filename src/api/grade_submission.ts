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
  // Every sandbox imports mod.ts. A computed name keeps the grader out of their start-up.
  const grader: typeof import("../grading/grade.ts") = await import(
    new URL("../grading/grade.ts", import.meta.url).href
  );
  return await grader.gradeSubmission(lab, submission, settings);
}
