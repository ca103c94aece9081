import type { Failure } from "../scenario/failure.ts";
import type { Options } from "../machine/machine.ts";
import type { TraceFigures, TraceTotals } from "../traces/classic_table.ts";

/** A failure, and the line of the trace's file whose call it happened in. */
export interface TraceFailure extends Failure {
  readonly traceLine?: number;
}

/** How one trace went. A failed one has its failure's fields, and a skipped one a `message`. */
export interface TraceResult extends TraceFigures, Partial<TraceFailure> {
  /** The most requested bytes that were live at once. */
  readonly peakBytes?: number;
  /** How far the heap had grown at the end. */
  readonly heapBytes?: number;
  /** How `seconds` was measured. A stopwatch around each call counts the machine's checks too. */
  readonly timing?: "bare" | "stopwatch";
  /** The first access that hardware would forgive. It leaves the trace valid. */
  readonly forgiven?: TraceFailure;
  /** The start of what the allocator printed. */
  readonly output?: string;
}

/** How a set of traces went: what `trace --json` prints. */
export interface TracesResult extends TraceTotals {
  /** The version of this format. */
  readonly schema: 1;
  /** The lab's name. */
  readonly lab: string;
  /** The value of every option. */
  readonly options: Options;
  /** What every payload's address had to be a multiple of. */
  readonly alignment: number;
  /** Each trace, in the order given. */
  readonly traces: readonly TraceResult[];
}
