import { NO_SLOT, Operation, type Trace } from "./trace.ts";

/** What a trace counts for in a total. */
export type Weight = "none" | "both" | "utilization" | "speed";

/** A trace as a `.rep` file gave it. */
export interface TraceFile extends Trace {
  /** The kind of header that the file has. */
  readonly dialect: "classic" | "2015" | "2019";
  /** What the header says that it counts for. */
  readonly weight: Weight;
  /** Each operation's line in the file. */
  readonly lines: Uint32Array;
}

/** The most bytes that a trace has live at once, and the operation that first gets there. */
export function peakOf(trace: Trace): { bytes: number; index: number } {
  const { operations, slots, sizes } = trace;
  const held = new Uint32Array(trace.slotCount);
  const peak = { bytes: 0, index: 0 };
  let live = 0;
  for (let index = 0; index < operations.length; index++) {
    const slot = slots[index];
    if (slot === NO_SLOT) continue;
    // Allocating into a slot that is in use leaves the old block live.
    live += sizes[index] - (operations[index] === Operation.allocate ? 0 : held[slot]);
    held[slot] = sizes[index];
    if (live > peak.bytes) {
      peak.bytes = live;
      peak.index = index;
    }
  }
  return peak;
}
