// What a platform tells a student of a grade.

import { clip, counted, printableLine } from "../../base/text.ts";
import type { Assignment } from "../../classroom/assignment.ts";
import type { CheckFeedback, Grade } from "../../classroom/grade_hand_in.ts";
import { SECRET_NOTICE } from "../../classroom/secrecy.ts";
import { performanceOf, statusText } from "../../classroom/student_grade.ts";
import { scoreText } from "../../feedback/score.ts";
import { feedbackText } from "../../feedback/text.ts";
import { roundPoints, totalOf } from "../../grading/result.ts";

/** A grade, parted into what counts and what may be shown. */
export interface StudentView {
  /** The points of all checks, out of the assignment's, of which C may be offered only a part. */
  readonly score: number;
  /** The grade without the hidden checks, and without their points. */
  readonly shown: Grade;
  /** The sentences that explain how `shown` differs from `score`. */
  readonly notices: readonly string[];
}

/** For all the checks together. At 3 bytes a character, that is under PrairieLearn's 1 MB. */
const MOST_CHARACTERS = 200_000;
/** A deadline that names no time zone has passed once it has passed everywhere. */
const LAST_ZONE = -12 * 3_600_000;

/** The view of a grade in which the checks named `hidden` are not to be seen yet. */
export function viewOf(
  grade: Grade,
  assignment: Assignment,
  hidden: readonly string[],
): StudentView {
  const score = roundPoints((grade.score ?? 0) * assignment.maxScore / (grade.maxScore || 1));
  // Why a file does not load is no secret, whichever check met it.
  const isHidden = (name: string = ""): boolean =>
    grade.status !== "broken" && hidden.includes(name);
  const withheld = grade.checks.filter(({ name }) => isHidden(name));
  if (withheld.length === 0 || grade.score === null) {
    const scaled = `Over the checks that apply to this file, that counts as ` +
      `${score}/${assignment.maxScore}.`;
    return { score, shown: grade, notices: grade.maxScore === assignment.maxScore ? [] : [scaled] };
  }
  const checks = grade.checks.filter(({ name }) => !isHidden(name))
    .map((check) => isHidden(check.follows) ? { ...check, follows: undefined } : check);
  const notice = `Hidden until the deadline: ${counted(withheld.length, "more check")}, worth ` +
    `${counted(totalOf(withheld).maxScore, "point")}.`;
  // The table may hold the figures of a hidden check.
  const shown = { ...grade, ...totalOf(checks), checks, summary: undefined };
  return { score, shown, notices: [notice] };
}

/** The checks to hide now, on a platform that cannot reveal them later by itself. */
export function hiddenNow({ hidden, due }: Assignment): readonly string[] {
  return due && Date.now() > due.clock - (due.offset ?? LAST_ZONE) ? [] : hidden;
}

/** What stands above the checks. */
export function overview({ shown, notices }: StudentView): string {
  return [
    `${shown.lab}: ${scoreText(shown)}`,
    ...notices,
    ...(shown.labNotes ?? []).map(printableLine),
    ...shown.notes.length > 0 ? [clip(printableLine(statusText(shown)), 2000)] : [],
    ...shown.seed === undefined ? [SECRET_NOTICE] : [],
  ].join("\n");
}

/** A check's explanation, cut to its share of a result's size. */
export function boundedText(check: CheckFeedback, { checks }: Grade): string {
  return clip(feedbackText(check), Math.floor(MOST_CHARACTERS / checks.length));
}

/** Whether the assignment has a leaderboard. */
export function hasLeaderboard({ checks, hidden }: Assignment): boolean {
  return checks.some(({ name }) => name === "performance" && !hidden.includes(name));
}

/** A grade's utilization and work per call, if it has earned them. */
export function leaderboardFigures(grade: Grade): number[] | undefined {
  const figures = performanceOf(grade);
  return figures && [figures.utilization, figures.accessesPerOperation].map(roundPoints);
}
