// Each check does the same on a small heap and on a large one, and compares the work. Each presumes
// `reuse`, since an allocator that never reuses memory has no work to do.

import { grouped } from "../../base/text.ts";
import { glibcRand, shuffled } from "../../traces/random.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Behaviour } from "../../manifest/lab.ts";
import { byAddress, clearSpace } from "./row.ts";

// Room for bounded searches and for trees. A scan of the large heap costs hundreds more.
const FACTOR = 2;
const SLACK = 20;

type Counts = readonly [few: number, many: number];

function expectFlat(call: string, among: string, counts: Counts, work: readonly number[]): void {
  const limit = FACTOR * work[0] + SLACK;
  expect(
    work[1] <= limit,
    `${call} took ${grouped(work[0])} accesses among ${grouped(counts[0])} ${among}, but ` +
      `${grouped(work[1])} among ${grouped(counts[1])}; ${grouped(limit)} is the limit`,
  );
}

/** The mean work of doing `action` to each item. */
function meanWork<Item>(heap: Heap, items: readonly Item[], action: (item: Item) => void): number {
  const before = heap.accesses;
  for (const item of items) action(item);
  return (heap.accesses - before) / items.length;
}

function everySecond(blocks: readonly Allocation[], first: 0 | 1): Allocation[] {
  return byAddress(blocks).filter((_, index) => index % 2 === first);
}

/** `free` neither searches the heap nor a list. */
export const freeWork: Behaviour = {
  name: "free-work",
  about: "free takes constant work, however many blocks there are",
  after: ["merge-both"],
  presumes: ["reuse"],
  hints: [
    "Is there a loop in free, or in anything that it calls?",
    "Footers find the previous block without a search. Put a freed block at one end of the list.",
    "With a link to the previous block of the list as well as the next, unlinking needs no search.",
  ],
  run({ newHeap, seed }): void {
    const counts: Counts = [80, 2000];
    const work = counts.map((count) => {
      const heap = newHeap();
      const rand = glibcRand(seed);
      const blocks = Array.from({ length: count }, () => heap.allocate(24 + rand() % 400));
      // The first half of the frees makes holes, and the second half coalesces them.
      const order = [0 as const, 1 as const].flatMap((first) =>
        shuffled(everySecond(blocks, first), rand)
      );
      return meanWork(heap, order, (block) => void heap.release(block));
    });
    expectFlat("the average free", "blocks", counts, work);
  },
};

/** `malloc` never visits allocated blocks. */
export const mallocWork: Behaviour = {
  name: "malloc-work",
  about: "malloc's work does not grow with the number of allocated blocks",
  after: ["split"],
  presumes: ["reuse"],
  hints: [
    "Which blocks does your search look at? Which of them could ever serve a request?",
    "Stepping from a block to its neighbour in memory visits the allocated ones too.",
    "Follow the links of the free list, and see that allocated blocks are not in it.",
  ],
  run({ newHeap }): void {
    const counts: Counts = [100, 3000];
    const work = counts.map((count) => {
      const heap = newHeap();
      // The smallest size leaves no free scraps behind, which a search would rightly visit.
      for (let made = 0; made < count; made++) heap.allocate(8);
      // The large requests fit nowhere, so even a search that resumes must go all the way round.
      const sizes = [8, 8, 70_000, 8, 8, 70_000];
      return meanWork(heap, sizes, (size) => void heap.allocate(size));
    });
    expectFlat("the average malloc", "allocated blocks", counts, work);
  },
};

const HOLE_COUNTS: Counts = [10, 250];
/** Free bytes beside the holes: so many that what a request leaves never shares their class. */
const SPARE = 80_000;

function heapWithHoles(heap: Heap, count: number, size: number): Heap {
  clearSpace(heap, (2 * count + 1) * (size + 32) + SPARE);
  const blocks = Array.from({ length: 2 * count + 1 }, () => heap.allocate(size));
  for (const block of everySecond(blocks, 1)) heap.release(block);
  // An allocator that files freed blocks only at the next request does so here, unmeasured.
  heap.allocate(size / 2);
  return heap;
}

/** `malloc` never visits free blocks that are far too small. */
export const smallHoles: Behaviour = {
  name: "small-holes",
  about: "malloc's work does not grow with the number of free blocks under half the request's size",
  after: ["merge-both"],
  // A search that gives up early is quick too.
  presumes: ["reuse", "merge-none"],
  hints: [
    "How many blocks that are far too small does your search look at before it finds one that fits?",
    "Keep a list per size class, and start the search at the class of the request.",
    "No class but the last may span more than a factor of two. Start the last at 4,096 or above.",
  ],
  run({ newHeap }): void {
    for (const [hole, request] of [[32, 100], [400, 1000], [2400, 6000]]) {
      const work = HOLE_COUNTS.map((count) => {
        const heap = heapWithHoles(newHeap(), count, hole);
        return meanWork(heap, [request, request, request], (size) => void heap.allocate(size));
      });
      expectFlat(`malloc(${request})`, `holes of ${grouped(hole)} bytes`, HOLE_COUNTS, work);
    }
    // A search that resumes where it stopped meets the holes only when nothing fits. The cheapest
    // try counts, since what is left of the new memory may happen to be sorted in among the holes.
    const work = HOLE_COUNTS.map((count) => {
      const heap = heapWithHoles(newHeap(), count, 32);
      return Math.min(...[150_000, 151_000, 152_000].map((size) => {
        heap.allocate(size);
        return heap.lastAccesses;
      }));
    });
    expectFlat("a malloc that had to grow the heap", "holes of 32 bytes", HOLE_COUNTS, work);
  },
};
