import { InputError, messageOf } from "../../base/input_error.ts";
import { findLab } from "../../catalog/labs.ts";
import { kitPath } from "../../host/paths.ts";
import { clip } from "../../base/text.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import { type CheckResult, type LabResult, totalOf } from "../../grading/result.ts";
import { resultOf } from "../../grading/mark.ts";
import { isC, type Submission } from "../../languages/submission.ts";
import { lackedInC } from "../../manifest/selection.ts";
import { type Assignment, assignmentOf } from "../../classroom/assignment.ts";
import type { Course } from "../../classroom/course.ts";
import { openPath } from "../../classroom/files/disk.ts";
import { findAllocator } from "../../classroom/find_allocator.ts";
import { type Grade, gradeOf, marksOf, ungraded } from "../../classroom/grade_hand_in.ts";
import { uploadsIn } from "../../classroom/hand_in.ts";
import { PUBLIC_SEED } from "../../classroom/secrecy.ts";
import type { PlatformName } from "./platforms.ts";

/** What a package's job.json holds. */
export interface GraderJob {
  readonly version: 1;
  readonly platform: PlatformName;
  readonly lab: string;
  /** The platform's time limit. */
  readonly seconds: number;
  /** The course's rules for this lab, with its seed. */
  readonly course: Course;
}

/** The job of the package that this file lies in. */
export async function readJob(): Promise<{ job: GraderJob; assignment: Assignment }> {
  const job: GraderJob = JSON.parse(Deno.readTextFileSync(kitPath("job.json")));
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
    const settings = {
      seed,
      options,
      limits,
      only,
      jobs: 1,
      repros: "leading",
      signal,
      onProgress,
    } as const;
    return await gradeSubmission(lab, submission, settings);
  } catch (error) {
    if (!signal.aborted) throw error;
    return resultSoFar(assignment, submission, ended);
  }
}

/** The result of a run that was stopped: the checks that had `ended` keep their points. */
export function resultSoFar(
  { lab, seed, options, checks: scored }: Assignment,
  { entry }: Submission,
  ended: ReadonlyMap<string, CheckResult>,
): LabResult {
  const failure = {
    kind: "killed",
    reason: "time-limit",
    message: "did not end in the time for grading",
  } as const;
  const checks = scored.map((check) => {
    const lacked = isC(entry) ? lackedInC(lab, check) : [];
    return ended.get(check.name) ?? resultOf({ check, maxScore: check.points, lacked, failure });
  });
  const heading = { schema: 1, lab: lab.name, status: "timed-out", seed, options } as const;
  return { ...heading, ...totalOf(checks), checks };
}
