// Deadlines, late penalties and single students' entries. They apply to a finished grade, so a
// change to them runs no allocator again.

import { counted } from "../base/text.ts";
import { roundPoints } from "../grading/result.ts";
import { DAY, delayText, MINUTE, parseMoment, timeBetween } from "./moment.ts";
import type { ExportFacts } from "./platforms/attempt.ts";
import type { StudentGrade } from "./student_grade.ts";

/** What lateness costs. */
export interface LateRule {
  /** Of the earned score, for each day that has started since the deadline. */
  readonly percentPerDay: number;
  /** A hand-in that is no later than this costs nothing. */
  readonly graceMinutes?: number;
  readonly maxPercent?: number;
}

/** What staff have decided for one student. Points are those of the student's `max_score`. */
export interface StudentRule {
  readonly due?: string;
  /** Stands in for what the export says, or does not say. */
  readonly daysLate?: number;
  /** Replaces the score and its penalty. */
  readonly score?: number;
  /** Is added last. */
  readonly adjustment?: number;
  readonly note?: string;
}

/** The rules of one lab that are for staff alone. */
export interface Term {
  /** The deadline, as {@linkcode parseMoment} reads it. */
  readonly due?: string;
  readonly late?: LateRule;
  /** By id, login, email address or name. */
  readonly students?: Readonly<Record<string, StudentRule>>;
}

/** A grade under the term's rules. What earlier rules made of it does not count. */
export function finalGrade(grade: StudentGrade, term: Term, rule: StudentRule = {}): StudentGrade {
  const raw = grade.rawScore === undefined ? grade.score : grade.rawScore;
  const delay = delayOf(grade.provenance, term, rule);
  const changes: string[] = [];
  const doubts: string[] = [];
  let score = raw;

  if (rule.due) changes.push(`Your deadline was ${rule.due}.`);
  if (rule.score !== undefined) {
    score = rule.score;
    changes.push(`Staff set the score to ${score}.`);
  } else if (score && delay === undefined && (term.late || term.due || rule.due)) {
    doubts.push(`the export does not say how late${term.late ? ", so nothing was taken off" : ""}`);
  } else if (score && delay && term.late) {
    const { percentPerDay, graceMinutes = 0, maxPercent = 100 } = term.late;
    const days = Math.ceil(delay / DAY);
    const percent = roundPoints(Math.min(days * percentPerDay, maxPercent));
    const isForgiven = delay <= graceMinutes * MINUTE;
    const penalty = isForgiven ? 0 : roundPoints(score * percent / 100);
    score -= penalty;
    changes.push(
      isForgiven
        ? "Late, but within the grace period: no penalty."
        : `Late penalty: -${penalty}, which is ${percent}% for ${counted(days, "day")} late.`,
    );
  }
  if (rule.adjustment && score !== null) {
    score = Math.max(score + rule.adjustment, 0);
    changes.push(`Adjustment by staff: ${rule.adjustment > 0 ? "+" : ""}${rule.adjustment}.`);
  }
  if (rule.note) changes.push(`Note from staff: ${rule.note}`);
  score &&= roundPoints(score);
  if (score && score > grade.maxScore) doubts.push(`the score is above ${grade.maxScore}`);

  return {
    ...grade,
    score,
    rawScore: term.late || term.students ? raw : undefined,
    isScoreSet: rule.score === undefined ? undefined : true,
    late: delay !== 0,
    lateBy: delay ? lateText(delay) : undefined,
    changes: changes.length > 0 ? changes : undefined,
    doubts: doubts.length > 0 ? doubts : undefined,
  };
}

/** Why the term's rules cannot tell whether these hand-ins were late, if they cannot. */
export function untimedNote(all: readonly ExportFacts[], { due, late }: Term): string | undefined {
  const untimed = all.filter(({ time, isLate }) => isLate === undefined && !(due && time));
  if (untimed.length === 0 || !(due || late)) return undefined;
  const [{ time, platform }] = untimed;
  const fix = time
    ? "; set `due`"
    : platform === "Moodle"
    ? "; pass --gradebook and set `due`"
    : "";
  return `the export does not say whether ${counted(untimed.length, "hand-in")} came late${fix}`;
}

/** Milliseconds past the student's deadline: 0 if on time, undefined if late by an unknown time. */
function delayOf(provenance: ExportFacts, term: Term, rule: StudentRule): number | undefined {
  if (rule.daysLate !== undefined) return rule.daysLate * DAY;
  const { time, isLate, delay } = provenance;
  const [usual, own] = [term.due, rule.due].map((text) => text ? parseMoment(text) : undefined);
  const due = own ?? usual;
  if (due && time) return Math.max(timeBetween(due, time), 0);
  if (!isLate) return 0;
  if (!own) return delay;
  return usual && delay && Math.max(delay - timeBetween(usual, own), 0);
}

function lateText(delay: number): string {
  const isPartOfADay = delay > DAY && delay % DAY > 0;
  return delayText(delay) + (isPartOfADay ? ` (${Math.ceil(delay / DAY)} days, rounded up)` : "");
}
