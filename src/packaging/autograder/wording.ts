import { clip, printableLine } from "../../base/text.ts";
import { roundPoints } from "../../grading/result.ts";
import type { Assignment } from "../../classroom/assignment.ts";
import type { CheckFeedback, Grade } from "../../classroom/grade_hand_in.ts";
import { scoreText } from "../../feedback/score.ts";
import { feedbackText } from "../../feedback/text.ts";
import { SECRET_NOTICE } from "../../classroom/secrecy.ts";
import { performanceOf, statusText } from "../../classroom/student_grade.ts";

/** For all the checks together. At 3 bytes a character, that is under PrairieLearn's 1 MB. */
const MOST_CHARACTERS = 200_000;

/** The score out of the assignment's points, of which a file in C may be offered only a part. */
export function platformScore({ score, maxScore }: Grade, assignment: Assignment): number {
  return roundPoints((score ?? 0) * assignment.maxScore / (maxScore || 1));
}

/** The sentence on scaling, where checks were left out. */
export function scalingLines(grade: Grade, assignment: Assignment): string[] {
  if (grade.maxScore === assignment.maxScore) return [];
  const scaled = `${platformScore(grade, assignment)}/${assignment.maxScore}`;
  return [`Over the checks that apply to this file, that counts as ${scaled}.`];
}

/** What stands above the checks. */
export function overview(grade: Grade, assignment: Assignment): string {
  return [
    `${grade.lab}: ${scoreText(grade)}`,
    ...scalingLines(grade, assignment),
    ...grade.notes.length > 0 ? [clip(printableLine(statusText(grade)), 2000)] : [],
    ...grade.seed === undefined ? [SECRET_NOTICE] : [],
  ].join("\n");
}

/** A check's explanation, cut to its share of a result's size. */
export function boundedText(check: CheckFeedback, { checks }: Grade): string {
  return clip(feedbackText(check), Math.floor(MOST_CHARACTERS / checks.length));
}

/** Whether the assignment has a leaderboard. */
export function hasLeaderboard({ checks }: Assignment): boolean {
  return checks.some(({ name }) => name === "performance");
}

/** A grade's utilization and work per call, if it earned a place on the leaderboard. */
export function leaderboardFigures(grade: Grade): number[] | undefined {
  const figures = performanceOf(grade);
  return figures && [figures.utilization, figures.accessesPerOperation].map(roundPoints);
}
