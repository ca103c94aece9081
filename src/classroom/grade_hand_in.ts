import { gradeSubmission } from "../api/grade_submission.ts";
import { excerptsOf, type Feedback } from "../feedback/passages.ts";
import { summaryOf } from "../feedback/score.ts";
import type { SummaryTable } from "../manifest/lab.ts";
import type { CheckResult, LabResult } from "../grading/result.ts";
import type { Options } from "../machine/machine.ts";
import type { Submission } from "../languages/submission.ts";
import type { Assignment } from "./assignment.ts";
import type { Finding, Shortfall } from "./find_allocator.ts";
import { hasFailure, PUBLIC_SEED, withoutSecrets } from "./secrecy.ts";

/** A check's result, with all that feedback needs. */
export type CheckFeedback = CheckResult & Pick<Feedback, "about" | "excerpts">;

/** What the checks made of an allocator. */
export interface Marks {
  /** Set where another run might give other marks. */
  readonly status?: LabResult["status"];
  readonly score: number;
  /** The lab's maximum for the allocator's language. */
  readonly maxScore: number;
  readonly checks: readonly CheckFeedback[];
  /** The lab's short performance table. */
  readonly summary?: SummaryTable;
}

/**
 * `broken`: the file does not load. `timed-out`: a check met a limit on time or memory, and the
 * others count. `error`: the kit, the compiler or the sandbox failed, and there is no score.
 */
export type Status = "graded" | "broken" | "timed-out" | Shortfall | "error";

/** The grade of one hand-in. It is plain data, and holds nothing that its student may not see. */
export interface Grade extends Omit<Marks, "score" | "status"> {
  readonly schema: 1;
  readonly lab: string;
  readonly title: string;
  readonly status: Status;
  /** The reason for the status, and whatever else is unusual. */
  readonly notes: readonly string[];
  /** What the lab says of every grade, such as that other traces stand in for the course's. */
  readonly labNotes?: readonly string[];
  /** Set where the kit chose among files that differ. */
  readonly wasChosen?: true;
  /** The allocator's path in the hand-in. */
  readonly file?: string;
  /** Absent where it is secret. */
  readonly seed?: number;
  readonly options: Options;
  readonly score: number | null;
}

const LONGEST_REPRO = 30;

/** Runs an assignment's checks, in one sandbox at a time. */
export async function mark(
  assignment: Assignment,
  submission: Submission,
  signal?: AbortSignal,
): Promise<Marks> {
  const { lab, seed, options, limits, only } = assignment;
  const settings = { seed, options, limits, only, jobs: 1, repros: "leading", signal } as const;
  return marksOf(
    assignment,
    submission,
    await gradeSubmission(lab, submission, settings),
  );
}

/** A result as its student may see it. */
export function marksOf(assignment: Assignment, submission: Submission, result: LabResult): Marks {
  const { lab, seed } = assignment;
  const checks = result.checks.map((full, index): CheckFeedback => {
    // A long repro is a piece of the workload more than it is an explanation.
    const isLong = (full.recording?.calls.length ?? 0) > LONGEST_REPRO;
    const kept = isLong ? { ...full, repro: undefined, recording: undefined } : full;
    const { about } = lab.checks.find(({ name }) => name === full.name)!;
    const told = hasFailure(full) ? { ...kept, about } : kept;
    const check = seed === PUBLIC_SEED ? told : withoutSecrets(told, submission, index === 0);
    return hasFailure(check) ? { ...check, excerpts: excerptsOf(check, submission) } : check;
  });
  const { status, score, maxScore } = result;
  return { status, score, maxScore, checks, summary: summaryOf(lab, result) };
}

/** The grade of an allocator that was found and marked. */
export function gradeOf(
  assignment: Assignment,
  { file, notes, wasChosen }: Finding & { status: "found" },
  marks: Marks,
): Grade {
  const { checks, maxScore } = marks;
  const breakdown = checks.find(({ error }) => error)?.error;
  if (breakdown) {
    return { ...ungraded(assignment, "error", [`the ${breakdown} failed; grade again`]), maxScore };
  }
  const status = marks.status ?? (checks[0].kind === "load" ? "broken" : "graded");
  const named = (label: string, some: readonly CheckResult[]): string[] =>
    some.length > 0 ? [`${label}: ${some.map(({ name }) => name).join(", ")}`] : [];
  const allNotes = [
    ...status === "broken" ? [checks[0].message] : [],
    ...named(
      "met a time or memory limit",
      checks.filter(({ status }) => status === "timed-out"),
    ),
    ...notes,
    ...named("left out for this language", checks.filter(({ leftOut }) => leftOut)),
  ];
  return {
    ...headOf(assignment, status, allNotes),
    ...wasChosen && { wasChosen },
    file,
    ...marks,
    status,
  };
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
): Omit<Grade, Exclude<keyof Marks, "status">> {
  const shown = seed === PUBLIC_SEED && { seed };
  return {
    schema: 1,
    lab: lab.name,
    title: lab.title,
    status,
    notes,
    labNotes: lab.notes,
    ...shown,
    options,
  };
}
