import { codeFrame } from "../feedback/code_frame.ts";
import { gradeSubmission } from "../grading/grade.ts";
import type { SummaryTable } from "../manifest/lab.ts";
import type { CheckResult, LabResult } from "../grading/result.ts";
import { stackOf } from "../scenario/failure.ts";
import type { Frame } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { Submission } from "../languages/submission.ts";
import { type Assignment, PUBLIC_SEED } from "./assignment.ts";
import { findAllocator, type Finding, type Shortfall } from "./find_allocator.ts";
import type { Upload } from "./hand_in.ts";
import { withoutSecrets } from "./secrecy.ts";

/** A check's result, with all that feedback needs. */
export interface CheckFeedback extends CheckResult {
  /** The sentence that a failed check tests. */
  readonly about?: string;
  /** The source of the lines that it names, by `file:line`, as `codeFrame` gives it. */
  readonly excerpts?: Readonly<Record<string, readonly string[]>>;
}

/** What the checks made of an allocator. */
export interface Marks {
  readonly score: number;
  /** Less than the assignment's where checks were left out. */
  readonly maxScore: number;
  readonly checks: readonly CheckFeedback[];
  /** The lab's short performance table. */
  readonly summary?: SummaryTable;
}

/** `broken`: the file does not load. `error`: the kit failed, and there is no score. */
export type Status = "graded" | "broken" | Shortfall | "error";

/** The grade of one hand-in. It is plain data, and holds nothing that its student may not see. */
export interface Grade extends Omit<Marks, "score"> {
  readonly schema: 1;
  readonly lab: string;
  readonly title: string;
  readonly status: Status;
  /** The reason for the status, and whatever else is unusual. */
  readonly notes: readonly string[];
  /** The allocator's path in the hand-in. */
  readonly file?: string;
  /** Absent where it is secret. */
  readonly seed?: number;
  readonly options: Options;
  readonly score: number | null;
}

const LONGEST_REPRO = 30;

/** Finds and grades the allocator of one hand-in. Rejects if the kit fails, never for a student. */
export async function gradeHandIn(
  assignment: Assignment,
  uploads: readonly Upload[],
): Promise<Grade> {
  const finding = await findAllocator(assignment.lab, uploads);
  if (finding.status !== "found") return ungraded(assignment, finding.status, finding.notes);
  return gradeOf(assignment, finding, await mark(assignment, finding.submission));
}

/** Runs an assignment's checks, in one sandbox at a time. */
export async function mark(
  assignment: Assignment,
  submission: Submission,
  signal?: AbortSignal,
): Promise<Marks> {
  const { lab, seed, options, limits, only } = assignment;
  const result = await gradeSubmission(lab, submission, {
    seed,
    options,
    limits,
    only,
    jobs: 1,
    signal,
  });
  return marksOf(assignment, submission, result);
}

/** A result as its student may see it. */
export function marksOf(assignment: Assignment, submission: Submission, result: LabResult): Marks {
  const { lab, seed } = assignment;
  const checks = result.checks.map((full): CheckFeedback => {
    // A long repro is a piece of the workload more than it is an explanation.
    const isLong = (full.recording?.calls.length ?? 0) > LONGEST_REPRO;
    const kept = isLong ? { ...full, repro: undefined, recording: undefined } : full;
    const check = seed === PUBLIC_SEED ? kept : withoutSecrets(kept, submission);
    if (check.status !== "failed") return check;
    const { about } = lab.checks.find(({ name }) => name === check.name)!;
    return { ...check, about, excerpts: excerptsOf(check, submission) };
  });
  const { score, maxScore } = result;
  return { score, maxScore, checks, summary: summaryOf(assignment, result) };
}

/** Names a line of a submission. */
export function placeOf({ file, line }: Frame): string {
  return `${file}:${line}`;
}

function excerptsOf(check: CheckResult, submission: Submission): Record<string, string[]> {
  const { location, callers = [], origins = [] } = check;
  const others = [...callers, ...origins.flatMap(stackOf)];
  return Object.fromEntries([
    ...others.map((frame) => [placeOf(frame), codeFrame(submission, frame, 0)]),
    ...location ? [[placeOf(location), codeFrame(submission, location)]] : [],
  ]);
}

function summaryOf({ lab }: Assignment, { checks }: LabResult): SummaryTable | undefined {
  const table = lab.summary?.((wanted) =>
    checks.find(({ name, status }) => name === wanted && status === "passed")?.metrics
  );
  return table?.rows.length ? table : undefined;
}

/** The grade of an allocator that was found and marked. */
export function gradeOf(
  assignment: Assignment,
  { file, notes }: Finding & { status: "found" },
  marks: Marks,
): Grade {
  const [first] = marks.checks;
  const leftOut = marks.checks.filter(({ leftOut }) => leftOut).map(({ name }) => name);
  const isBroken = first.kind === "load";
  const allNotes = [
    ...isBroken ? [first.message] : [],
    ...notes,
    ...leftOut.length > 0 ? [`left out for this language: ${leftOut.join(", ")}`] : [],
  ];
  return { ...headOf(assignment, isBroken ? "broken" : "graded", allNotes), file, ...marks };
}

/** The grade of a hand-in on which no check ran. */
export function ungraded(
  assignment: Assignment,
  status: Shortfall | "error",
  notes: readonly string[],
): Grade {
  const checks = assignment.checks.map(({ name, group, points }): CheckFeedback => (
    { name, group, status: "skipped", score: 0, maxScore: points, message: "not run", metrics: {} }
  ));
  const score = status === "error" ? null : 0;
  return { ...headOf(assignment, status, notes), score, maxScore: assignment.maxScore, checks };
}

function headOf(
  { lab, seed, options }: Assignment,
  status: Status,
  notes: readonly string[],
): Omit<Grade, keyof Marks> {
  const shown = seed === PUBLIC_SEED && { seed };
  return { schema: 1, lab: lab.name, title: lab.title, status, notes, ...shown, options };
}
