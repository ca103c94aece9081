import { isFailure, roundPoints, totalOf } from "../grading/result.ts";
import type { Grade } from "./grade_hand_in.ts";
import type { ExportFacts } from "./platforms/attempt.ts";

/** Whose a hand-in is, as the export tells it. */
export interface Student {
  readonly student: string;
  readonly id: string;
  /** The name of the student's files among the results. */
  readonly slug: string;
  readonly attempts: number;
  readonly provenance: ExportFacts;
}

/** What the gradebook and the term's rules add to a grade. */
export interface TermFacts {
  /** The name in the gradebook. */
  readonly name?: string;
  /** What the assignment is worth in the gradebook. */
  readonly points?: number;
  /** Canvas's Test Student, who is in no statistic. */
  readonly isTest?: true;
  readonly late?: boolean;
  readonly lateBy?: string;
  /** The checks' score, where the course has rules that may change it. */
  readonly rawScore?: number | null;
  /** Whether staff gave the score. */
  readonly isScoreSet?: true;
  /** The sentences that lead from `rawScore` to `score`. */
  readonly changes?: readonly string[];
  /** What the rules could not settle. */
  readonly doubts?: readonly string[];
}

/** What a student's JSON file holds. */
export type StudentGrade = Student & TermFacts & Grade;

/** What is too large for the class's tables, or the same for every student. */
const BULKY = [
  "checks",
  "summary",
  "schema",
  "lab",
  "title",
  "labNotes",
  "seed",
  "options",
] as const;

/** As much of a grade as the class's tables need. One is kept for every student. */
export interface Row extends Omit<StudentGrade, typeof BULKY[number]> {
  /** The points earned in each group of checks. */
  readonly groups: Readonly<Record<string, number>>;
  /** The names of the checks that failed. */
  readonly failed: readonly string[];
  /** For the leaderboard. */
  readonly performance?: Performance;
}

/** What a passed check named `performance` measured. */
export interface Performance {
  /** The share of its points that it earned, from 0 to 1. */
  readonly share: number;
  readonly utilization: number;
  readonly accessesPerOperation: number;
}

/** Boils a grade down. */
export function rowOf(grade: StudentGrade): Row {
  const { checks } = grade;
  const row = Object.fromEntries(
    Object.entries(grade).filter(([key]) => !(BULKY as readonly string[]).includes(key)),
  );
  const groups = [...Map.groupBy(checks, ({ group }) => group)];
  return {
    ...row as Omit<StudentGrade, typeof BULKY[number]>,
    groups: Object.fromEntries(groups.map(([group, checks]) => [group, totalOf(checks).score])),
    failed: checks.filter(isFailure).map(({ name }) => name),
    performance: performanceOf(grade),
  };
}

/** A grade's figures for a leaderboard, if its lab has one and it earned a place. */
export function performanceOf({ checks }: Grade): Performance | undefined {
  const check = checks.find(({ name, status }) => name === "performance" && status === "passed");
  const { utilization, accessesPerOperation } = check?.metrics ?? {};
  if (!check || utilization === undefined || accessesPerOperation === undefined) return undefined;
  return { share: check.score / (check.maxScore || 1), utilization, accessesPerOperation };
}

/** A score out of `points`, or undefined if there is none. */
export function scaledScore(
  { score, maxScore }: Pick<Grade, "score" | "maxScore">,
  points: number,
): number | undefined {
  return score === null || maxScore === 0 ? undefined : roundPoints(points * score / maxScore);
}

/** Whether staff should look at a row before they upload it. */
export function needsLook({ status, wasChosen, doubts, isScoreSet }: Row): boolean {
  return doubts !== undefined || (!isScoreSet && (status !== "graded" || wasChosen === true));
}

/** The status, its reasons, lateness and attempts: "missing: it is empty; late". */
export function statusText(
  row: Pick<Grade, "status" | "notes"> & Partial<Student> & TermFacts,
): string {
  const { status, notes, late, lateBy, doubts = [], attempts = 1, isTest } = row;
  return [
    notes.length > 0 ? `${status}: ${notes.join("; ")}` : status,
    late && (lateBy ? `late by ${lateBy}` : "late"),
    ...doubts,
    attempts > 1 && `last of ${attempts} attempts`,
    isTest && "Canvas's Test Student, left out of the statistics",
  ].filter(Boolean).join("; ");
}
