import { roundUp } from "../machine/layout.ts";
import { NO_SLOT, Operation, type Trace } from "./trace.ts";

/** What a trace counts for in a total. */
export type Weight = "none" | "both" | "utilization" | "speed";

/** A trace as a file gave it. */
export interface TraceFile extends Trace {
  /** The kind of header that the file has. CS107's scripts have none. */
  readonly dialect: "classic" | "2015" | "2019" | "script";
  /** What the header says that it counts for. */
  readonly weight: Weight;
  /** Each operation's line in the file. */
  readonly lines: Uint32Array;
}

/** The requested bytes that a trace has live. */
export interface Demand {
  /** The most at once. */
  readonly peakBytes: number;
  /** The operation that first gets there. */
  readonly peakIndex: number;
  /** Those that are left at the end. */
  readonly liveBytes: number;
}

/** What the first `count` operations of a trace ask for, or else all of them. */
export function demandOf(trace: Trace, count: number = trace.operations.length): Demand {
  const { operations, slots, sizes } = trace;
  const held = new Uint32Array(trace.slotCount);
  let [peakBytes, peakIndex, liveBytes] = [0, 0, 0];
  for (let index = 0; index < count; index++) {
    const slot = slots[index];
    if (slot === NO_SLOT) continue;
    // Allocating into a slot that is in use leaves the old block live.
    liveBytes += sizes[index] - (operations[index] === Operation.allocate ? 0 : held[slot]);
    held[slot] = sizes[index];
    if (liveBytes <= peakBytes) continue;
    peakBytes = liveBytes;
    peakIndex = index;
  }
  return { peakBytes, peakIndex, liveBytes };
}

/**
 * The utilization that alignment allows any allocator, in percent: the peak of the requests over
 * the peak of the same requests rounded up.
 */
export function ceilingOf(trace: Trace, alignment: number): number {
  const sizes = trace.sizes.map((size) => roundUp(size, alignment));
  const rounded = demandOf({ ...trace, sizes }).peakBytes;
  return rounded === 0 ? 100 : 100 * demandOf(trace).peakBytes / rounded;
}
