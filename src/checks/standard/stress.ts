import { glibcRand } from "../../traces/random.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Behaviour } from "../../manifest/lab.ts";

const SLOTS = 150;
const SIZE_CEILINGS = [16, 64, 64, 256, 1024, 6000];

/**
 * Makes `steps` random calls with sizes from 1 to 6,000 bytes, mostly small, and frees what is
 * left. `afterStep` can examine the heap between calls.
 */
export function churn(
  heap: Heap,
  seed: number,
  steps: number,
  afterStep?: (step: number) => void,
  { resizes = heap.roles.resize !== undefined }: { resizes?: boolean } = {},
): void {
  const rand = glibcRand(seed);
  const slots = new Array<Allocation | null>(SLOTS).fill(null);
  for (let step = 0; step < steps; step++) {
    const slot = rand() % SLOTS;
    const size = 1 + rand() % SIZE_CEILINGS[rand() % SIZE_CEILINGS.length];
    const block = slots[slot];
    if (!block) slots[slot] = heap.allocate(size);
    else if (resizes && rand() % 3 === 0) slots[slot] = heap.resize(block, size);
    else {
      heap.release(block);
      slots[slot] = null;
    }
    afterStep?.(step);
  }
  for (const block of slots) if (block) heap.release(block);
}

/** A seeded random mix of every call. */
export const stress: Behaviour = {
  name: "stress",
  about: "10,000 random calls keep every payload intact",
  after: ["realloc-copy", "merge-both"],
  hints: [
    "Long runs find the rare cases: an exact fit, a remainder too small to split, a block at either end.",
    "Read the shortest failing sequence, and draw the heap after each of its calls.",
    "After splitting or coalescing, does every pointer still lead to the start of a free block?",
  ],
  run({ newHeap, seed }): void {
    churn(newHeap(), seed, 10_000);
  },
};
