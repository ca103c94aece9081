import {
  type Allocation,
  type Behaviour,
  type CheckContext,
  expect,
  type Heap,
  hex,
  type Inside,
} from "heaplab";
import { allocateAll, arena, expectMinusOne, fill, release, unopened } from "./arena.ts";
import { checkedDump, freeSpace } from "./dump.ts";

export const free: Behaviour = {
  name: "free",
  about: "memFree returns 0, accepts NULL, and makes the block available again",
  hints: [
    "The header lies just before the pointer that memFree gets. NULL has no header.",
    "Mark the block free, and link it into the list where its address belongs.",
    "Try the edges: an empty list, a block below the first free one, a block above the last.",
  ],
  run(context): void {
    const heap = arena(context);
    release(heap, null);
    const blocks = allocateAll(heap, [96, 96, 96, 96, 96]);
    fill(heap);
    const freed = [blocks[2], blocks[0], blocks[4]];
    for (const block of freed) {
      release(heap, block);
      checkedDump(heap);
    }
    for (let left = freed.length; left > 0; left--) {
      expect(
        heap.tryAllocate(96),
        `memAlloc(96, 2) returned NULL, with ${left} of 3 freed blocks of 96 not yet used again`,
        "The arena is full but for those. A block of exactly the right size fits.",
      );
      checkedDump(heap);
    }
  },
};

const HOLE = 256;

/** An arena that is full but for one freed payload of `HOLE` bytes. */
function withOneHole(context: CheckContext): Heap {
  const heap = arena(context);
  const hole = heap.allocate(HOLE);
  fill(heap);
  release(heap, hole);
  return heap;
}

function freeBytes(heap: Heap): number {
  return freeSpace(checkedDump(heap)).bytes;
}

export const split: Behaviour = {
  name: "split",
  about: "a hole is split when a block fits in the rest, and a smaller rest is not lost",
  hints: [
    "What is the smallest block that your design can make? When is a rest that large?",
    "If the rest is at least that large, it becomes a free block, even if it is exactly that large.",
    "If it is smaller, hand out the whole block, and leave the size in its header as it is.",
  ],
  run(context): void {
    const [tiny, next] = allocateAll(arena(context), [1, 1]);
    const smallest = next.address - tiny.address;
    for (let spare = 0; spare < smallest; spare += 8) {
      const heap = withOneHole(context);
      const before = freeBytes(heap);
      const block = heap.allocate(HOLE - spare);
      checkedDump(heap);
      release(heap, block);
      const after = freeBytes(heap);
      expect(
        after === before,
        `allocating ${block.size} bytes from a hole of ${HOLE} and freeing them changed the free ` +
          `space from ${before} bytes to ${after}`,
      );
    }

    const heap = withOneHole(context);
    heap.allocate(HOLE - smallest);
    expect(
      heap.tryAllocate(1),
      `memAlloc(1, 2) returned NULL, after memAlloc(${HOLE - smallest}, 2) had left ` +
        `${smallest} bytes of a hole of ${HOLE}`,
      `Your block for 1 byte takes ${smallest} bytes, so one fits in that rest.`,
    );
  },
};

/** `memFree` must refuse this pointer, and leave every block as it was. */
function expectRefused(heap: Heap, pointer: number | Inside, what: string): void {
  const before = JSON.stringify(heap.walk("memDump"));
  const call = `memFree of ${what}`;
  // Another error first, so that a code left from the last refusal cannot pass for this one's.
  heap.tryAllocate(heap.heapBytes + 1);
  expectMinusOne(heap, ["memFree", pointer], "E_BAD_POINTER", call);
  expect(
    JSON.stringify(heap.walk("memDump")) === before,
    `${call} returned -1, but changed what memDump() yields`,
    "Finish every test of the pointer before the first store.",
  );
}

export const badPointer: Behaviour = {
  name: "bad-pointer",
  about: "memFree refuses a pointer that was never handed out, and changes nothing",
  hints: [
    "How can memFree tell a real header from some bytes that happen to lie before the pointer?",
    "memAlloc writes a magic number into the header, and memFree looks for it.",
    "Before you load it, be sure that you can: is the pointer aligned, and its header in the arena?",
  ],
  run(context): void {
    expectMinusOne(unopened(context), ["memFree", 8], "E_BAD_ARGS", "memFree(8) before memInit");

    const heap = arena(context);
    const blocks = allocateAll(heap, [64, 64, 64]);
    const block = blocks[1];
    for (const offset of [8, 1, 4, 32]) {
      expectRefused(heap, { block, offset }, `#${block.id} + ${offset}, inside a live payload,`);
    }
    const start = heap.growths[0].address;
    const end = start + heap.heapBytes;
    expectRefused(heap, start + 2048, `${hex(start + 2048)}, in the middle of free space,`);
    expectRefused(heap, start, `${hex(start)}, the arena's first byte,`);
    for (const address of [8, start - 64, end, end + 64, 2 ** 31, 2 ** 32 - 8]) {
      expectRefused(heap, address, `${hex(address)}, outside the arena,`);
    }
    for (const block of blocks) release(heap, block);
  },
};

function expectFreedOnce(heap: Heap, freed: readonly Allocation[]): void {
  for (const block of freed) release(heap, block);
  for (const block of freed) {
    expectRefused(heap, { block, offset: 0 }, `#${block.id}, which was freed already,`);
  }
}

export const doubleFree: Behaviour = {
  name: "double-free",
  about: "memFree refuses a block that is freed already, even one that has merged since",
  hints: [
    "After a free, what is different about the block's header?",
    "Wipe the magic number when the block is freed.",
    "A block that merges into the one below leaves its old header behind. Wipe it there too.",
  ],
  run(context): void {
    for (const order of [[1], [1, 2], [2, 1], [0, 2, 1], [3]]) {
      const heap = arena(context);
      const blocks = allocateAll(heap, [64, 64, 64, 64]);
      expectFreedOnce(heap, order.map((index) => blocks[index]));
      allocateAll(heap, [64, 64, 64, 64]);
    }
  },
};

interface Merge {
  /** The size of each of four blocks. */
  readonly size: number;
  /** The ones to free, in order. */
  readonly order: readonly number[];
  /** The request that only the merged block can serve. */
  readonly room: number;
}

function merging(name: string, about: string, hints: string[], merge: Merge): Behaviour {
  const { size, order, room } = merge;
  return {
    name,
    about,
    hints,
    run(context): void {
      const heap = arena(context);
      const blocks = allocateAll(heap, [size, size, size, size]);
      for (const index of order) release(heap, blocks[index]);
      checkedDump(heap);
      const freed = order.map((index) => `#${index}`).join(", then ");
      expect(
        heap.tryAllocate(room),
        `memAlloc(${room}, 2) returned NULL, though that much free space lay in one stretch`,
        `Blocks #0 to #3, of ${size} bytes each, lie side by side. The program freed ${freed}.`,
      );
      checkedDump(heap);
      fill(heap);
    },
  };
}

export const mergeAbove: Behaviour = merging(
  "merge-above",
  "a freed block merges with the free block above it",
  [
    "In a list in address order, where is the free block above the one that you just put in?",
    "Two blocks touch when the lower one's address plus its size is the higher one's address.",
    "The lower block grows by all of the higher one, header included, and takes over its link.",
  ],
  { size: 800, order: [2, 1], room: 1600 },
);

export const mergeBelow: Behaviour = merging(
  "merge-below",
  "a freed block merges with the free block below it",
  [
    "You passed the free block below on the way to the freed block's place in the list.",
    "Merging with the block below is the same step as merging above, started one block earlier.",
    "There may be no free block below. A header of size 0 in static data can stand in for it.",
  ],
  { size: 800, order: [1, 2], room: 1600 },
);

export const mergeBoth: Behaviour = merging(
  "merge-both",
  "a freed block merges with both neighbours at once",
  [
    "Both neighbours can be free. Does an else, or an early return, skip the second merge?",
    "Merge above first. Then the freed block's header is still the right one for the second step.",
    "The second merge must use the size and the link that the first one wrote.",
  ],
  { size: 800, order: [1, 3, 2], room: 2400 },
);

export const mergeEnd: Behaviour = merging(
  "merge-end",
  "the last block merges with the rest of the arena",
  [
    "The part of the arena that was never handed out is a free block like any other.",
    "Its link is NULL. After the merge, whose link must be NULL?",
    "Check the size of the rest after each split: the two parts must add up to the old block.",
  ],
  { size: 880, order: [3], room: 1360 },
);
