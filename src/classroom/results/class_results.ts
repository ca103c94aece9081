import { stringify } from "csv-stringify/sync";
import { printableLine } from "../../base/text.ts";
import type { ChangedMark } from "../gradebook/gradebook.ts";
import type { ExportFormat } from "../platforms/attempt.ts";
import { type Row, scaledScore, statusText } from "../student_grade.ts";
import type { Term } from "../term.ts";

/** Part `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** What is known of a class before it is graded. */
export interface ClassHead {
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
  /** A hash of the lab's name and the course's rules for its checks. */
  readonly rules?: string;
  readonly term?: Term;
  readonly shard?: Shard;
}

/** The grades of a class, or of a shard of it: what grades.json holds. */
export interface ClassResults extends ClassHead {
  readonly students: readonly Row[];
  /** What staff should know that is about no single grade. */
  readonly notes?: readonly string[];
  readonly changes?: readonly ChangedMark[];
}

/** Figures of the scores that there are, each scaled to the assignment's points. */
export function statisticsOf(
  { students, maxScore }: ClassResults,
): { scores: number[]; mean: number; median: number } {
  const scores = students.filter(({ isTest }) => !isTest).flatMap((row) =>
    scaledScore(row, maxScore) ?? []
  ).sort((a, b) => a - b);
  const middle = (scores.length - 1) / 2;
  const median = (scores[Math.floor(middle)] + scores[Math.ceil(middle)]) / 2 || 0;
  const mean = scores.reduce((a, b) => a + b, 0) / (scores.length || 1);
  return { scores, mean, median };
}

/** A row per student. Where the kit failed, the points are empty, not 0. */
export function gradesCsv({ groups, students, term }: ClassResults): string {
  const ifRuled = <Cell>(cell: Cell): Cell[] => term?.late || term?.students ? [cell] : [];
  const rows = students.map((row) => [
    row.student,
    row.id,
    row.score,
    ...ifRuled(row.rawScore),
    row.maxScore,
    statusText(row),
    ...groups.map((group) => row.status === "error" ? null : row.groups[group]),
  ]);
  const heading = ["student", "id", "score", ...ifRuled("raw_score"), "max_score", "status"];
  return csvOf([[...heading, ...groups], ...rows]);
}

/** A row for each mark in the gradebook that the upload will change. */
export function changesCsv(changes: readonly ChangedMark[]): string {
  const rows = changes.map((change) => [change.student, change.id, change.old, change.new]);
  return csvOf([["student", "id", "old", "new"], ...rows]);
}

/** A table in which users' text stays text. */
export function csvOf(rows: readonly (readonly unknown[])[]): string {
  const cells = rows.map((row) => row.map((cell) => typeof cell === "string" ? text(cell) : cell));
  return stringify(cells, { escape_formulas: true });
}

/** No formula may hide behind a space, or behind a mark at which some spreadsheets split cells. */
function text(cell: string): string {
  return printableLine(cell).trim().replace(/(?<=[;\t][ "]*)(?=[=+@-])/g, "'");
}
