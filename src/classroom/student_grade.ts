import { isFailure, totalOf } from "../grading/result.ts";
import type { HandIn } from "./platforms/roster.ts";
import type { Grade } from "./grade_hand_in.ts";
import { delayText, type Moment, timeBetween } from "./moment.ts";

/** Whose a grade is, and when it was handed in. */
export interface Student {
  readonly student: string;
  readonly id: string;
  /** The name of the student's files among the results. */
  readonly slug: string;
  readonly attempts: number;
  readonly late: boolean;
  /** Known where there is a deadline and the export has times. */
  readonly lateBy?: string;
}

/** What a student's JSON file holds. */
export type StudentGrade = Student & Grade;

/** As much of a grade as the class's tables need. One is kept for every student. */
export interface Row
  extends Student, Pick<Grade, "status" | "notes" | "file" | "score" | "maxScore"> {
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

/** A hand-in's student. It is late if the platform says so, or if its time is past `due`. */
export function studentOf(handIn: HandIn, due: Moment | undefined): Student {
  const { student, id, slug, attempts, time, isLate = false } = handIn;
  const delay = due && time ? timeBetween(due, time) : 0;
  const lateness = delay > 0 ? { late: true, lateBy: delayText(delay) } : { late: isLate };
  return { student, id, slug, attempts, ...lateness };
}

/** Boils a grade down. */
export function rowOf(grade: StudentGrade): Row {
  const { student, id, slug, attempts, late, lateBy, status, notes, file, score, maxScore } = grade;
  const groups = [...Map.groupBy(grade.checks, ({ group }) => group)];
  return {
    ...{ student, id, slug, score, maxScore, status, notes, file, attempts, late, lateBy },
    groups: Object.fromEntries(groups.map(([group, checks]) => [group, totalOf(checks).score])),
    failed: grade.checks.filter(isFailure).map(({ name }) => name),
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

/** The status, its reasons, lateness and attempts: "missing: it is empty; late". */
export function statusText(row: Pick<Grade, "status" | "notes"> & Partial<Student>): string {
  const { status, notes, late, lateBy, attempts = 1 } = row;
  return [
    notes.length > 0 ? `${status}: ${notes.join("; ")}` : status,
    ...late ? [lateBy ? `late by ${lateBy}` : "late"] : [],
    ...attempts > 1 ? [`last of ${attempts} attempts`] : [],
  ].join("; ");
}
