import { Operation, type Trace } from "./trace.ts";
import { demandOf } from "./trace_file.ts";

/** A first line below this would be taken for a later dialect's weight. */
const LEAST_SUGGESTED_HEAP = 4;

/**
 * Writes a trace as a `.rep` file in the classic dialect, which the original driver reads.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { TraceBuilder } from "heaplab";
 *
 * const builder = new TraceBuilder();
 * builder.release(builder.allocate(24));
 * assert.equal(formatRep(builder.build("tiny")), "24\n1\n2\n1\na 0 24\nf 0\n");
 * ```
 */
export function formatRep(trace: Trace): string {
  const { operations, slots, sizes, slotCount } = trace;
  const suggestedHeap = Math.max(demandOf(trace).peakBytes, LEAST_SUGGESTED_HEAP);
  const lines = Array.from(operations, (operation, index) => {
    if (operation === Operation.release) return `f ${slots[index]}\n`;
    return `${operation === Operation.allocate ? "a" : "r"} ${slots[index]} ${sizes[index]}\n`;
  });
  return `${suggestedHeap}\n${slotCount}\n${operations.length}\n1\n${lines.join("")}`;
}
