import { stringify } from "csv-stringify/sync";
import { printableLine } from "../../base/text.ts";
import { roundPoints } from "../../grading/result.ts";
import type { ExportFormat } from "../platforms/attempt.ts";
import { type Row, statusText } from "../student_grade.ts";

/** Part `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** The grades of a class, or of a shard of it: what grades.json holds. */
export interface ClassResults {
  readonly schema: 1;
  readonly lab: string;
  readonly title: string;
  readonly platform: ExportFormat;
  readonly maxScore: number;
  /** The groups of checks that are scored, in the lab's order. */
  readonly groups: readonly string[];
  /** The sentence that each check tests. */
  readonly checks: Readonly<Record<string, string>>;
  /** Equal in the shards of one class, graded by one kit under the same rules. */
  readonly fingerprint: string;
  readonly shard?: Shard;
  readonly students: readonly Row[];
}

/** A row's score out of `points`, or undefined if it has none. Checks left out do not count. */
export function scaledScore({ score, maxScore }: Row, points: number): number | undefined {
  return score === null || maxScore === 0 ? undefined : roundPoints(points * score / maxScore);
}

/** Figures of the scores that there are, each scaled to the assignment's points. */
export function statisticsOf(
  { students, maxScore }: ClassResults,
): { scores: number[]; mean: number; median: number } {
  const scores = students.flatMap((row) => scaledScore(row, maxScore) ?? []).sort((a, b) => a - b);
  const middle = (scores.length - 1) / 2;
  const median = (scores[Math.floor(middle)] + scores[Math.ceil(middle)]) / 2 || 0;
  const mean = scores.reduce((a, b) => a + b, 0) / (scores.length || 1);
  return { scores, mean, median };
}

/** A row per student. Where the kit failed, the points are empty, not 0. */
export function gradesCsv({ groups, students }: ClassResults): string {
  const rows = students.map((row): (string | number | null)[] => [
    text(row.student),
    text(row.id),
    row.score,
    row.maxScore,
    text(statusText(row)),
    ...groups.map((group) => row.score === null ? null : row.groups[group]),
  ]);
  const heading = ["student", "id", "score", "max_score", "status", ...groups];
  return stringify([heading, ...rows], { escape_formulas: true });
}

/** No formula may hide behind a space, or behind a mark at which some spreadsheets split cells. */
function text(cell: string): string {
  return printableLine(cell).trim().replace(/(?<=[;\t][ "]*)(?=[=+@-])/g, "'");
}
