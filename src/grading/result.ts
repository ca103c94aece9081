import { Fault, type FaultKind, type Frame } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { Metrics } from "../manifest/lab.ts";
import type { Recording } from "../scenario/shrinking/recording.ts";

/** A word of memory that a failure came from, and who last wrote it. */
export interface Origin {
  /** The word's address. */
  readonly address: number;
  /** What the allocator read there. */
  readonly value?: number;
  /** The program writes only into its payloads. */
  readonly writer: "allocator" | "program" | "nobody";
  /** The step of the repro in which it was last written. */
  readonly step?: number;
  /** The allocator's line that wrote it. */
  readonly location?: Frame;
  /** The lines that led there, innermost first. */
  readonly callers?: readonly Frame[];
  /** Where the allocator read a word that was not its own, innermost first. */
  readonly readBy?: readonly Frame[];
  /** All of this but the lines, in a sentence or two. */
  readonly text: string;
}

/** A fault as plain data. */
export interface Failure {
  /** What went wrong. */
  readonly kind: FaultKind;
  /** What happened, in one sentence. */
  readonly message: string;
  /** The line to look at. */
  readonly location?: Frame;
  /** The lines of the submission that led there, innermost first. */
  readonly callers?: readonly Frame[];
  /** Sentences that explain it, or say what to try. */
  readonly notes?: readonly string[];
  /** The call that it happened in, counted from 1. */
  readonly step?: number;
  /** The shortest calls found that fail in the same way. Every other field speaks of these. */
  readonly repro?: readonly string[];
  /** The same calls as data, with the heap that they need. */
  readonly recording?: Recording;
  /** The stored values that it came from, nearest first. */
  readonly origins?: readonly Origin[];
}

/** The outcome of one check. */
export interface CheckResult extends Partial<Failure> {
  /** The check's name. */
  readonly name: string;
  /** The heading that it is summed under. */
  readonly group: string;
  /** A check is skipped when one that it depends on did not pass. */
  readonly status: "passed" | "failed" | "skipped";
  /** Set where the submission's language lacks a function that the check needs. */
  readonly leftOut?: true;
  /** The points earned. */
  readonly score: number;
  /** The points on offer; 0 for a check that ran only as a prerequisite. */
  readonly maxScore: number;
  /** The failure, the reason for a skip, or the sentence that held. */
  readonly message: string;
  /** What the check measured. */
  readonly metrics: Metrics;
  /** The start of what the allocator printed. */
  readonly output?: string;
}

/** The grade of one submission: what `--json` prints. */
export interface LabResult {
  /** The version of this format. */
  readonly schema: 1;
  /** The lab's name. */
  readonly lab: string;
  /** The seed of the workloads. */
  readonly seed: number;
  /** The options, where a check does not fix its own. */
  readonly options: Options;
  /** The points earned. */
  readonly score: number;
  /** The points on offer. */
  readonly maxScore: number;
  /** Every check that was selected, in the lab's order. */
  readonly checks: readonly CheckResult[];
}

/** Turns a fault into plain data, with no empty fields. */
export function failureOf({ kind, message, details }: Fault): Failure {
  const { frames: [location, ...callers] = [], notes = [], step } = details;
  return {
    kind,
    message,
    ...(location && { location }),
    ...(callers.length > 0 && { callers }),
    ...(notes.length > 0 && { notes }),
    ...(step !== undefined && { step }),
  };
}

/** A task's reply for a run that a fault ended. Any other error is thrown on. */
export function failedReply(error: unknown): { readonly failure: Failure } {
  if (!(error instanceof Fault)) throw error;
  return { failure: failureOf(error) };
}

/** Equal for failures of one kind at one line, which are most likely one bug. */
export function causeOf({ kind, location }: Partial<Failure>): string {
  return `${kind} ${location?.file}:${location?.line}`;
}

/** The failed checks, with those of one cause together. */
export function failuresByCause<Check extends CheckResult>(
  { checks }: { readonly checks: readonly Check[] },
): Check[][] {
  const failed = checks.filter(({ status }): boolean => status === "failed");
  return [...Map.groupBy(failed, (check) => check.location ? causeOf(check) : check.name).values()];
}

/** The line that wrote a value, or else the one that read it, and that line's caller. */
export function stackOf({ location, callers = [], readBy = [] }: Origin): Frame[] {
  return (location ? [location, ...callers] : readBy).slice(0, 2);
}

/** Rounds to hundredths, so that sums of points print as they should. */
export function roundPoints(points: number): number {
  return Math.round(points * 100) / 100;
}

/** The points of some checks, added up. */
export function totalOf(checks: readonly CheckResult[]): { score: number; maxScore: number } {
  const sum = (field: "score" | "maxScore"): number =>
    roundPoints(checks.reduce((total, check): number => total + check[field], 0));
  return { score: sum("score"), maxScore: sum("maxScore") };
}
