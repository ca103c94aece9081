import pMap from "p-map";
import { InputError, messageOf } from "../base/input_error.ts";
import { clip } from "../base/text.ts";
import type { Submission } from "../languages/submission.ts";
import type { Assignment } from "./assignment.ts";
import { findAllocator } from "./find_allocator.ts";
import { type Grade, gradeOf, mark, ungraded } from "./grade_hand_in.ts";
import type { MarksCache } from "./marks_cache.ts";
import type { HandIn } from "./platforms/roster.ts";
import { PUBLIC_SEED } from "./secrecy.ts";
import type { StudentGrade } from "./student_grade.ts";

/** How to grade a class. */
export interface ClassSetup {
  readonly assignment: Assignment;
  readonly cache: MarksCache;
  /** How many hand-ins run at once. */
  readonly jobs: number;
  /** Ends every sandbox. The run then rejects with its reason. */
  readonly signal: AbortSignal;
  /** Gets each grade as it is ready. If it throws, the run ends. */
  readonly onGrade: (grade: StudentGrade, submission?: Submission) => void;
  /** Hears why the kit failed on a hand-in. */
  readonly onError: (handIn: HandIn, message: string) => void;
}

/** How many allocators were run, and how many had marks from before. */
export interface RunCounts {
  ran: number;
  reused: number;
}

/** Grades every hand-in. Rejects with an `InputError` if results cannot be written. */
export async function gradeClass(
  handIns: readonly HandIn[],
  setup: ClassSetup,
): Promise<RunCounts> {
  const { assignment, cache, signal, onGrade, onError } = setup;
  const done = new Set<HandIn>();
  const counts: RunCounts = { ran: 0, reused: 0 };

  /** Undefined where a busy computer may be to blame, and a run alone is still to come. */
  async function grade(
    handIn: HandIn,
    isAlone: boolean,
  ): Promise<[Grade, Submission?] | undefined> {
    signal.throwIfAborted();
    const finding = await findAllocator(assignment.lab, handIn.uploads());
    if (finding.status !== "found") return [ungraded(assignment, finding.status, finding.notes)];
    const known = cache.get(finding.submission);
    const marks = known ?? await mark(assignment, finding.submission, signal);
    if (marks.status && !isAlone) return undefined;
    if (!marks.status && !known) cache.set(finding.submission, marks);
    counts[known ? "reused" : "ran"]++;
    return [gradeOf(assignment, finding, marks), finding.submission];
  }

  for (const concurrency of new Set([setup.jobs, 1])) {
    const waiting = handIns.filter((handIn) => !done.has(handIn));
    const isAlone = concurrency === 1 || waiting.length === 1;
    await pMap(waiting, async (handIn) => {
      const found = await grade(handIn, isAlone).catch((error: unknown) => {
        signal.throwIfAborted();
        if (!isAlone) return undefined;
        onError(handIn, reasonFor(error, assignment));
        return [ungraded(assignment, "error", ["the kit failed; grade again"])] as [
          Grade,
          Submission?,
        ];
      });
      if (!found) return;
      const { student, id, slug, attempts, provenance } = handIn;
      onGrade({ student, id, slug, attempts, provenance, ...found[0] }, found[1]);
      done.add(handIn);
    }, { concurrency });
  }
  return counts;
}

function reasonFor(error: unknown, { seed }: Assignment): string {
  const cause = error instanceof InputError ? error.message : `kit bug: ${messageOf(error)}`;
  const secret = new RegExp(`\\b${seed}\\b`, "g");
  return clip(seed === PUBLIC_SEED ? cause : cause.replace(secret, "(secret)"), 500);
}
