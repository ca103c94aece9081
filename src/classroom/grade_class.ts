import { InputError, messageOf } from "../base/input_error.ts";
import { inParallel } from "../base/parallel.ts";
import { clip } from "../base/text.ts";
import type { Submission } from "../languages/submission.ts";
import { type Assignment, PUBLIC_SEED } from "./assignment.ts";
import type { HandIn } from "./platforms/roster.ts";
import { findAllocator } from "./find_allocator.ts";
import { type Grade, gradeOf, mark, type Marks, ungraded } from "./grade_hand_in.ts";
import type { MarksCache } from "./marks_cache.ts";
import { type Row, rowOf, type StudentGrade, studentOf } from "./student_grade.ts";

/** How to grade a class. */
export interface ClassSetup {
  readonly assignment: Assignment;
  readonly cache: MarksCache;
  /** How many hand-ins run at once. */
  readonly jobs: number;
  /** Ends every sandbox. The run then rejects with its reason. */
  readonly signal: AbortSignal;
  /** Gets each grade as it is ready. If it throws, the run ends. */
  readonly onGrade: (grade: StudentGrade) => void;
  /** Hears why the kit failed on a hand-in. */
  readonly onError: (handIn: HandIn, message: string) => void;
}

/** How a run went. */
export interface ClassRun {
  /** In the order of the hand-ins. */
  readonly rows: readonly Row[];
  /** How many allocators were run. */
  readonly ran: number;
  /** How many had marks from before. */
  readonly reused: number;
}

/** Grades every hand-in. Rejects with an `InputError` if results cannot be written. */
export async function gradeClass(handIns: readonly HandIn[], setup: ClassSetup): Promise<ClassRun> {
  const { assignment, cache, signal, onGrade, onError } = setup;
  const rows = new Map<HandIn, Row>();
  let ran = 0;
  let reused = 0;

  /** Undefined where the outcome may be the neighbours' doing. */
  async function grade(handIn: HandIn, isAlone: boolean): Promise<Grade | undefined> {
    signal.throwIfAborted();
    let outcome: Outcome;
    try {
      outcome = await examine(handIn, setup);
    } catch (error) {
      signal.throwIfAborted();
      if (!isAlone) return undefined;
      onError(handIn, reasonFor(error, assignment));
      return ungraded(assignment, "error", ["the kit failed; grade again"]);
    }
    const { grade, fresh } = outcome;
    if (fresh) {
      if (!isAlone && metABackstop(fresh.marks)) return undefined;
      cache.set(fresh.submission, fresh.marks);
      ran++;
    } else if (grade.file !== undefined) reused++;
    return grade;
  }

  for (const jobs of new Set([setup.jobs, 1])) {
    const waiting = handIns.filter((handIn) => !rows.has(handIn));
    await inParallel(waiting, jobs, async (handIn) => {
      const found = await grade(handIn, jobs === 1 || waiting.length === 1);
      if (!found) return;
      const full = { ...studentOf(handIn, assignment.due), ...found };
      onGrade(full);
      rows.set(handIn, rowOf(full));
    });
  }
  return { rows: handIns.map((handIn) => rows.get(handIn)!), ran, reused };
}

interface Outcome {
  readonly grade: Grade;
  /** Marks that were not in the cache. */
  readonly fresh?: { readonly submission: Submission; readonly marks: Marks };
}

async function examine(
  handIn: HandIn,
  { assignment, cache, signal }: ClassSetup,
): Promise<Outcome> {
  const finding = await findAllocator(assignment.lab, handIn.uploads());
  if (finding.status !== "found") {
    return { grade: ungraded(assignment, finding.status, finding.notes) };
  }
  const { submission } = finding;
  const known = cache.get(submission);
  const marks = known ?? await mark(assignment, submission, signal);
  return {
    grade: gradeOf(assignment, finding, marks),
    fresh: known ? undefined : { submission, marks },
  };
}

function reasonFor(error: unknown, { seed }: Assignment): string {
  const cause = error instanceof InputError ? error.message : `kit bug: ${messageOf(error)}`;
  const secret = new RegExp(`\\b${seed}\\b`, "g");
  return clip(seed === PUBLIC_SEED ? cause : cause.replace(secret, "(secret)"), 500);
}

/** A busy or a full machine can run a sound allocator out of time, or have it killed. */
function metABackstop({ checks }: Marks): boolean {
  return checks.some(({ kind, message }) =>
    (kind === "killed" || kind === "load") && /time limit|crashed/.test(message)
  );
}
