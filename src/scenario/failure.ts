import { Fault, type FaultKind, type FaultReason, type Frame } from "../machine/fault.ts";
import type { Warning } from "../languages/program.ts";
import type { Recording } from "./recording.ts";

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

/** The first call after which the heap was wrong, and the one place to look. */
export interface Cause {
  /** That call, counted from 1. It may be the one that failed. */
  readonly step: number;
  /** What was wrong, in a sentence: "after step 5, free(#1), the block at 0x10010 …". */
  readonly message: string;
  /** The bad store, or where the missing one belongs. Absent where the evidence is weak. */
  readonly location?: Frame;
  /** The lines that led there, innermost first. */
  readonly callers?: readonly Frame[];
  /** The word that was wrong. */
  readonly address?: number;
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
  /** Set only if another run, or another computer, might not fail. */
  readonly reason?: FaultReason;
  /** For `todo` and `missing`: the function to write. */
  readonly function?: string;
  /** The shortest calls found that fail in the same way. Every other field speaks of these. */
  readonly repro?: readonly string[];
  /** The same calls as data, with the heap that they need. */
  readonly recording?: Recording;
  /** The call that broke the heap, where the evidence is clear. */
  readonly cause?: Cause;
  /** The start of what the allocator printed during the repro. */
  readonly output?: string;
  /** What the compiler or the type checker found in the submission. */
  readonly warnings?: readonly Warning[];
  /** The stored values that it came from, nearest first. */
  readonly origins?: readonly Origin[];
}

/** Turns a fault into plain data, with no empty fields. */
export function failureOf({ kind, message, details }: Fault): Failure {
  const { frames: [location, ...callers] = [], notes = [], step, reason, function: name } = details;
  return {
    kind,
    message,
    ...(location && { location }),
    ...(callers.length > 0 && { callers }),
    ...(notes.length > 0 && { notes }),
    ...(step !== undefined && { step }),
    ...(reason && { reason }),
    ...(name && { function: name }),
  };
}

/** Gives a caught fault back. Any other error is thrown on. */
export function asFault(error: unknown): Fault {
  if (error instanceof Fault) return error;
  throw error;
}

/** Equal for failures of one kind at one line, which are most likely one bug. */
export function causeOf({ kind, location }: Partial<Failure>): string {
  return `${kind} ${location?.file}:${location?.line}`;
}

/** The line that wrote a value, or else the one that read it, and that line's caller. */
export function stackOf({ location, callers = [], readBy = [] }: Origin): Frame[] {
  return (location ? [location, ...callers] : readBy).slice(0, 2);
}
