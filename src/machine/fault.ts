/** A line of a submission. */
export interface Frame {
  /** The file's name inside the submission's folder. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** The function that the line is in, where it has a name. */
  readonly function?: string;
}

/** What went wrong. Two failures of one kind at one line count as the same failure. */
export type FaultKind =
  // The machine stops a call.
  | "bad-address"
  | "bad-value"
  | "payload-write"
  | "misuse"
  | "endless"
  | "too-slow"
  | "todo"
  // The submission's own code gives up, or cannot start.
  | "exception"
  | "load"
  | "missing"
  // The referee rejects what a call did.
  | "bad-result"
  | "null"
  | "misaligned"
  | "outside-heap"
  | "overlap"
  | "lost-data"
  // A check sees behaviour that the assignment rules out.
  | "expectation"
  // The sandbox ends the process.
  | "killed";

/** Why a fault of kind `killed` or `load` came about, where the cause may lie in the computer. */
export type FaultReason = "time-limit" | "memory-limit" | "sandbox-killed" | "compiler-crashed";

/** What is known about a fault besides its kind and message. */
export interface FaultDetails {
  /** The submission's stack, innermost first. */
  readonly frames?: readonly Frame[];
  /** The address that the fault is about. */
  readonly address?: number;
  /** Sentences that explain the fault, or say what to try. */
  readonly notes?: readonly string[];
  /** The call that it happened in, counted from 1 on its heap. */
  readonly step?: number;
  /** Set only if another run, or another computer, might not meet this fault. */
  readonly reason?: FaultReason;
  /** For `todo` and `missing`: the function to write. */
  readonly function?: string;
  /** Set for a full stack, which comes at another depth on another computer. */
  readonly isOverflow?: boolean;
}

/** Something that an allocator did wrong. Every other error is the kit's or the user's. */
export class Fault extends Error {
  /** Tells it from other errors in a log. */
  override readonly name: string = "Fault";
  /** What went wrong. */
  readonly kind: FaultKind;
  /** Where it went wrong, and why. */
  readonly details: FaultDetails;

  /** Describes a fault. */
  constructor(kind: FaultKind, message: string, details: FaultDetails = {}) {
    super(message);
    this.kind = kind;
    this.details = details;
  }
}

/** Names a value from a submission. It never looks inside an object, which could run its code. */
export function describeValue(value: unknown): string {
  switch (typeof value) {
    case "string":
      return `the string ${JSON.stringify(value.slice(0, 40))}`;
    case "bigint":
      return "a BigInt";
    case "object":
      return value === null ? "JavaScript's null" : "an object";
    case "function":
    case "symbol":
      return `a ${typeof value}`;
    default:
      return String(value);
  }
}

/** The first line that repeats in a deep stack. Without one, the stack itself. */
export function cycleIn(frames: readonly Frame[]): readonly Frame[] {
  const repeats = frames.filter((frame, index) =>
    frames.findIndex(({ file, line }) => file === frame.file && line === frame.line) < index
  );
  return repeats.length > 0 ? repeats.sort((a, b) => a.line - b.line).slice(0, 1) : frames;
}
