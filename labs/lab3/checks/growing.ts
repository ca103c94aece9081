import { type Behaviour, churn, expect, grouped, type Heap } from "heaplab";
import { UNIT } from "./units.ts";

/** Random calls of `malloc` and `free` alone, so that a broken `realloc` costs nothing here. */
export function allocateAndFree(heap: Heap, seed: number, steps: number): void {
  churn(heap, seed, steps, undefined, { resizes: false });
}

export const sources: Behaviour = {
  name: "sources",
  after: ["t0/"],
  uses: ["the option mmap"],
  about: "the heap grows by mmap or by sbrk, as the option mmap says",
  hints: [
    "Does the function that grows the heap look at the option mmap?",
    "sbrk gives exactly the bytes that you ask for, but mmap rounds up to whole pages.",
    "Round up to pages yourself before mmap, so that you know how large the new block is.",
  ],
  run({ newHeap, seed }): void {
    for (const [mmap, wanted] of ["sbrk", "mmap"].entries()) {
      const heap = newHeap({ options: { mmap } });
      allocateAndFree(heap, seed, 1500);
      heap.release(heap.allocate(50_000));
      const other = heap.growths.find(({ source }) => source !== wanted);
      expect(!other, `with the option mmap=${mmap}, the heap grew by ${other?.source}`);
    }
  },
};

export const gaps: Behaviour = {
  name: "gaps",
  after: ["t0/"],
  about: "the allocator works when new memory is not adjacent to the old",
  hints: [
    "Here the system leaves a gap before each new piece of memory. What do you assume of it?",
    "Use the address that mmap or sbrk returns, never the end of the previous piece.",
    "Neighbours in the list need not be adjacent. Compare addresses before you coalesce.",
  ],
  run({ newHeap, seed }): void {
    for (const mmap of [0, 1]) {
      allocateAndFree(newHeap({ gaps: true, options: { mmap } }), seed, 1500);
    }
  },
};

export const minGrowth: Behaviour = {
  name: "min-growth",
  after: ["sources/"],
  uses: ["the option minGrowth"],
  about: "the heap grows by at least minGrowth units at a time",
  hints: [
    "Does the function that grows the heap look at the option minGrowth? It counts units.",
    "Take the larger of minGrowth and the request, header included, and only then round to pages.",
  ],
  run({ newHeap, seed }): void {
    for (const mmap of [0, 1]) {
      for (const units of [1, 300, 65_536]) {
        const heap = newHeap({ options: { mmap, minGrowth: units } });
        allocateAndFree(heap, seed, 300);
        const least = Math.min(...heap.growths.map(({ size }) => size));
        expect(
          least >= units * UNIT,
          `with minGrowth=${units}, the heap grew by ${grouped(least)} bytes; ` +
            `that is less than ${grouped(units * UNIT)}`,
        );
      }
    }
  },
};
