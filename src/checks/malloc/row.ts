// Ways to arrange a heap that assume no header size, search order, end to split at or growth step.

import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";

/** The payload of each block in a row: too large for slabs and caches of small blocks. */
export const ROW_BLOCK = 3000;
/** Payloads of a row whose addresses differ by less than this are neighbours. */
const MAX_STRIDE = 3400;

/** Leaves a free block of `size` bytes, so that the next blocks are cut from one piece. */
export function clearSpace(heap: Heap, size: number): void {
  heap.release(heap.allocate(size));
}

/** A copy of `blocks`, lowest address first. */
export function byAddress(blocks: readonly Allocation[]): Allocation[] {
  return blocks.toSorted((a, b) => a.address - b.address);
}

/** Allocates blocks of {@linkcode ROW_BLOCK} bytes, and gives `length` neighbours in address order. */
export function allocateRow(heap: Heap, length: number): Allocation[] {
  // Enough to find a row even if blocks come from both ends of a free one in turn.
  const count = 2 * length + 2;
  clearSpace(heap, (count + 8) * ROW_BLOCK);
  const blocks = byAddress(Array.from({ length: count }, () => heap.allocate(ROW_BLOCK)));
  let row: Allocation[] = [];
  for (const block of blocks) {
    if (row.length > 0 && block.address - row.at(-1)!.address >= MAX_STRIDE) row = [];
    if (row.push(block) === length) return row;
  }
  // The allocator does not split, which is for `split` to say. Its blocks are large, but in a row.
  return blocks.slice(-length);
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

/** Allocates all the free blocks, so that the referee sees any that a list holds by mistake. */
export function useUpFreeBlocks(heap: Heap): void {
  for (const size of [1000, 100]) {
    const before = heap.heapBytes;
    while (heap.heapBytes === before) heap.allocate(size);
  }
}
