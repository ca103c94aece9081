import { InputError, messageOf } from "../../base/input_error.ts";
import { findLab } from "../../catalog/labs.ts";
import { kitPath } from "../../host/paths.ts";
import { clip } from "../../base/text.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import { type CheckResult, type LabResult, totalOf } from "../../grading/result.ts";
import type { Submission } from "../../languages/submission.ts";
import { type Assignment, assignmentOf } from "../../classroom/assignment.ts";
import type { Course } from "../../classroom/course.ts";
import { openPath } from "../../classroom/files/disk.ts";
import { findAllocator } from "../../classroom/find_allocator.ts";
import { type Grade, gradeOf, marksOf, ungraded } from "../../classroom/grade_hand_in.ts";
import { uploadsIn } from "../../classroom/hand_in.ts";
import { PUBLIC_SEED } from "../../classroom/secrecy.ts";
import type { PlatformName } from "./platforms.ts";

/** What a package's job.json holds. */
export interface Job {
  readonly version: 1;
  readonly platform: PlatformName;
  readonly lab: string;
  /** The platform's time limit. */
  readonly seconds: number;
  /** The course's rules for this lab, with its seed. */
  readonly course: Course;
}

/** The job of the package that this file lies in. */
export async function readJob(): Promise<{ job: Job; assignment: Assignment }> {
  const job: Job = JSON.parse(Deno.readTextFileSync(kitPath("job.json")));
  return { job, assignment: assignmentOf(await findLab(job.lab), job.course) };
}

/** The grade that says that the grader, and not the allocator, has failed. */
export function graderFailure(assignment: Assignment, cause: string): Grade {
  const advice = "this is not a grade; submit again, and if it stays, tell your course's staff";
  return ungraded(assignment, "error", [cause, advice]);
}

/** Grades the hand-in in `folder`. Checks that have not ended by `deadline` earn nothing. */
export async function gradeFolder(
  assignment: Assignment,
  folder: string,
  deadline: AbortSignal,
): Promise<Grade> {
  try {
    const finding = await findAllocator(assignment.lab, uploadsIn(openPath(folder)));
    if (finding.status !== "found") return ungraded(assignment, finding.status, finding.notes);
    const result = await gradeUntil(assignment, finding.submission, deadline);
    const notes = [...finding.notes, ...deadline.aborted ? ["the time for grading ran out"] : []];
    const marks = marksOf(assignment, finding.submission, result);
    return gradeOf(assignment, { ...finding, notes }, marks);
  } catch (error) {
    return graderFailure(assignment, causeOf(error, assignment.seed));
  }
}

/** What a student may read of an error of the kit. */
function causeOf(error: unknown, seed: number): string {
  const message = clip(messageOf(error), 500);
  if (seed === PUBLIC_SEED) return message;
  // The message of a bug may quote the workload.
  const isSafe = error instanceof InputError && !messageOf(error).includes(String(seed));
  return isSafe ? message : "the grader has failed";
}

async function gradeUntil(
  assignment: Assignment,
  submission: Submission,
  signal: AbortSignal,
): Promise<LabResult> {
  const { lab, seed, options, limits, only } = assignment;
  const ended = new Map<string, CheckResult>();
  const onProgress = (_done: number, _total: number, check: CheckResult): void => {
    ended.set(check.name, check);
  };
  try {
    // One sandbox at a time is what fits half a CPU and 768 MB.
    const settings = { seed, options, limits, only, jobs: 1, signal, onProgress };
    return await gradeSubmission(lab, submission, settings);
  } catch (error) {
    if (!signal.aborted) throw error;
    const checks = ungraded(assignment, "error", []).checks.map((check) =>
      ended.get(check.name) ?? { ...check, message: "did not end in the time for grading" }
    );
    return { schema: 1, lab: lab.name, seed, options, ...totalOf(checks), checks };
  }
}
