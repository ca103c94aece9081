import { NO_SLOT, Operation, type Trace } from "../traces/trace.ts";
import type { Heap } from "./heap.ts";
import type { Allocation } from "./payloads.ts";

/**
 * Makes a trace's calls on a heap. Only a request for 0 bytes may give NULL. `afterEach` hears how
 * many operations are done.
 */
export function playTrace(heap: Heap, trace: Trace, afterEach?: (done: number) => void): void {
  const { operations, slots, sizes } = trace;
  const blocks = new Array<Allocation | null>(trace.slotCount).fill(null);
  for (let index = 0; index < operations.length; index++) {
    const slot = slots[index];
    const size = sizes[index];
    if (slot === NO_SLOT) heap.release(null);
    else if (operations[index] === Operation.allocate) {
      blocks[slot] = size === 0 ? heap.tryAllocate(0) : heap.allocate(size);
    } else if (operations[index] === Operation.resize) {
      blocks[slot] = size === 0 ? heap.tryResize(blocks[slot], 0) : heap.resize(blocks[slot], size);
    } else {
      heap.release(blocks[slot]);
      blocks[slot] = null;
    }
    afterEach?.(index + 1);
  }
}
