import { grouped } from "../../base/text.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Behaviour } from "../../manifest/lab.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { allocateRow, byAddress, clearSpace, fillsGap, ROW_BLOCK, useUpFreeBlocks } from "./row.ts";

const ROUNDS = 500;

/** Freed memory is used again. */
export const reuse: Behaviour = {
  name: "reuse",
  about: "a freed block is used again",
  hints: [
    "After free, how would malloc ever find that block?",
    "free must mark the block as free and put it in a list. malloc searches before it calls sbrk.",
    "Take a block out of its list as you hand it out, or it will be handed out twice.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    // The older of two blocks is freed, so taking back only the latest block does not do.
    const live = [heap.allocate(1000), heap.allocate(1000)];
    const before = heap.heapBytes;
    for (let round = 0; round < ROUNDS; round++) {
      heap.release(live.shift()!);
      live.push(heap.allocate(1000));
    }
    expect(
      heap.heapBytes <= before + 64 * 1024,
      `${ROUNDS} rounds of freeing 1,000 bytes and allocating as many grew the heap from ` +
        `${grouped(before)} to ${grouped(heap.heapBytes)} bytes`,
    );
  },
};

/** A large free block serves many requests. */
export const split: Behaviour = {
  name: "split",
  about: "one large free block serves many small requests",
  after: ["reuse"],
  hints: [
    "A request for 1,000 bytes finds a free block of 60,000. What becomes of the other 59,000?",
    "Cut the block in two. The remainder needs its own boundary tags, and a place in a free list.",
    "Split only if the remainder can hold a whole free block, links included. If not, hand it all out.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    clearSpace(heap, 60_000);
    const before = heap.heapBytes;
    for (let count = 1; count <= 45; count++) {
      heap.allocate(1000);
      expect(
        heap.heapBytes === before,
        `after a block of 60,000 bytes was freed, request ${count} for 1,000 bytes grew the heap ` +
          `from ${grouped(before)} to ${grouped(heap.heapBytes)} bytes`,
      );
    }
    for (const spare of [8, 16, 24]) leaveRest(newHeap(), spare);
  },
};

/** Asks for `spare` bytes less than a hole has. Splitting off too little harms a neighbour. */
function leaveRest(heap: Heap, spare: number): void {
  const [below, hole, above] = byAddress([600, 600, 600].map((size) => heap.allocate(size)));
  heap.release(hole);
  for (const block of [heap.allocate(600 - spare), above, below]) heap.release(block);
  heap.allocate(600);
}

/**
 * A request that is too large for all but the last of these neighbours. In a tight row it is 2,000,
 * 4,000 or 7,000 bytes. A power of two lies between that and the gap, so even an allocator that
 * looks only in classes where every block fits must find the gap.
 */
function requestFor(gap: readonly Allocation[]): number {
  const allButLast = gap.at(-1)!.address - gap[0].address;
  return Math.max(2000, 1000 * Math.ceil((allButLast + 100) / 1000));
}

/**
 * Frees these blocks of five neighbours, in this order, and expects one block in their place. It
 * does so in three places, so that a neighbour must leave the middle of its list as well as an end,
 * and each later place goes on to use the list that the earlier ones left.
 */
function freeing(order: readonly number[], what: string): Behaviour["run"] {
  return ({ newHeap }) => {
    const heap = newHeap();
    const row = allocateRow(heap, 13);
    const places = [0, 4, 8].map((start) => row.slice(start, start + 5));
    for (const five of places) for (const index of order.slice(0, -1)) heap.release(five[index]);
    for (const five of [places[1], places[0], places[2]]) {
      heap.release(five[order.at(-1)!]);
      const size = requestFor(five.slice(1, order.length + 1));
      const ids = (indexes: readonly number[], joint: string): string =>
        indexes.map((index) => `#${five[index].id}`).join(joint);
      expect(
        fillsGap(heap, five[0], five[order.length + 1], size),
        `malloc(${size}) grew the heap, though ${what}`,
        `Blocks ${ids([0, 1, 2, 3, 4], " ")} lay side by side in this order, with ` +
          `${grouped(ROW_BLOCK)} bytes each. The program freed ${ids(order, ", then ")}.`,
      );
    }
    useUpFreeBlocks(heap);
  };
}

/** Freeing between two allocated blocks. */
export const mergeNone: Behaviour = {
  name: "merge-none",
  about: "a block freed between two allocated ones becomes a hole that malloc uses",
  after: ["split"],
  hints: [
    "Both neighbours are allocated here. Does your free leave them alone?",
    "Mark the block as free in its header and its footer, and put it in a list.",
    "malloc may call sbrk only once it has searched to the end of every list that could serve it.",
  ],
  run(context): void {
    freeing([1], "a freed block between two allocated ones had room for it")(context);

    const heap = context.newHeap();
    const row = allocateRow(heap, 5);
    const [, small] = byAddress([1600, 1600, 1600].map((size) => heap.allocate(size)));
    for (const block of [row[1], small]) heap.release(block);
    expect(
      fillsGap(heap, row[0], row[2], 2000),
      `malloc(2000) grew the heap, though #${row[1].id}, of ${grouped(ROW_BLOCK)} bytes, was free`,
      `#${small.id}, of 1,600 bytes, was freed after it. Does your search go on past a block ` +
        "that is too small?",
    );
  },
};

/** A hole of just the size. Searches that look only in classes where every block fits miss it. */
export const exactFit: Behaviour = {
  name: "exact-fit",
  about: "a free block of exactly the size that is needed is used before the heap grows",
  after: ["merge-none"],
  hints: [
    "The hole was made by a request of the same size. Why does your search pass it by?",
    "Compare like with like, both sizes with their boundary tags. Equal is large enough.",
    "An exact fit leaves no remainder: take the block out of its list, and do not split it.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const row = allocateRow(heap, 5);
    heap.release(row[1]);
    expect(
      fillsGap(heap, row[0], row[2], ROW_BLOCK),
      `malloc(${ROW_BLOCK}) grew the heap, though #${row[1].id}, of exactly that size, was free`,
    );
  },
};

/** Freeing below a free block. */
export const mergeNext: Behaviour = {
  name: "merge-next",
  about: "a freed block coalesces with a free block after it",
  after: ["merge-none"],
  hints: [
    "Where does the next block in memory start, and how can you tell that it is free?",
    "Its header is at this block's address plus this block's size. It is not the next in the list.",
    "Take the neighbour out of its list, then write the sum of both sizes at the two outer ends.",
  ],
  run: freeing([2, 1], "a freed block and the free block after it had room for it together"),
};

/** Freeing above a free block. */
export const mergePrevious: Behaviour = {
  name: "merge-previous",
  about: "a freed block coalesces with a free block before it",
  after: ["merge-none"],
  hints: [
    "A header tells where the next block starts. What tells where the previous one starts?",
    "The word just before this block's header is the previous block's footer, with its size.",
    "The coalesced block starts where the previous one did, and must be in a list exactly once.",
  ],
  run: freeing([1, 2], "a freed block and the free block before it had room for it together"),
};

/** Freeing between two free blocks. */
export const mergeBoth: Behaviour = {
  name: "merge-both",
  about: "a block freed between two free ones coalesces with both",
  after: ["merge-next", "merge-previous"],
  hints: [
    "Three blocks become one. Does your code stop after the first neighbour?",
    "Both neighbours leave their lists, and one block joins. Read all sizes before you write any.",
    "A block may now leave the middle of a list. That changes a link in both of its list neighbours.",
    "Treat the sides one after the other, each adding to a start and a size. Write the header and footer last.",
  ],
  run: freeing([1, 3, 2], "a freed block and its two free neighbours had room for it together"),
};
