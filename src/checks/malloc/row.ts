// Ways to arrange a heap that assume no header size, search order, end to split at or growth step.

import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";

/** The payload of each block in a row: too large for slabs and caches of small blocks. */
export const ROW_BLOCK = 3000;
/** Payloads of a row whose addresses differ by less than this are neighbours. */
const MAX_STRIDE = 3400;
/** Enough to find a row even if blocks come from both ends of a free one in turn. */
const CANDIDATES = 12;

/** Leaves a free block of `size` bytes, so that the next blocks are cut from one piece. */
export function clearSpace(heap: Heap, size: number): void {
  heap.release(heap.allocate(size));
}

/** A copy of `blocks`, lowest address first. */
export function byAddress(blocks: readonly Allocation[]): Allocation[] {
  return blocks.toSorted((a, b) => a.address - b.address);
}

/** Allocates blocks of {@linkcode ROW_BLOCK} bytes, and gives five neighbours in address order. */
export function rowOfFive(heap: Heap): Allocation[] {
  clearSpace(heap, 20 * ROW_BLOCK);
  const blocks = byAddress(Array.from({ length: CANDIDATES }, () => heap.allocate(ROW_BLOCK)));
  let row: Allocation[] = [];
  for (const block of blocks) {
    if (row.length > 0 && block.address - row.at(-1)!.address >= MAX_STRIDE) row = [];
    if (row.push(block) === 5) return row;
  }
  // The allocator does not split, which is for `split` to say. Its blocks are large, but in a row.
  return blocks.slice(-5);
}

/** Allocates `size` bytes until they land between two blocks; false if the heap grows first. */
export function fillsGap(heap: Heap, below: Allocation, above: Allocation, size: number): boolean {
  const before = heap.heapBytes;
  while (heap.heapBytes === before) {
    const { address } = heap.allocate(size);
    if (below.address < address && address < above.address) return true;
  }
  return false;
}
