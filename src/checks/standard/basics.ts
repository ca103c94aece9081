import { grouped } from "../../base/text.ts";
import { hex } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Behaviour } from "../../manifest/lab.ts";

/** The check to put first, so that doing nothing earns nothing. */
export const firstBlock: Behaviour = {
  name: "first-block",
  about: "a small allocation succeeds",
  hints: [
    "Start with the simplest case: the heap is empty, and one request comes in.",
    "Get memory from the system, write a header at the start of a block, and hand out the rest.",
    "The pointer to return is the first byte after the header. It must be a multiple of 8.",
  ],
  run({ newHeap }): void {
    newHeap().allocate(8);
  },
};

/** The charge for accesses that hardware forgives. The grader judges it from the other checks. */
export const cleanAccesses: Behaviour = {
  name: "clean-accesses",
  about: "no call makes an access that is wrong, but that real hardware would forgive",
  audits: true,
  hints: [
    "Real hardware often lets this access pass, but it is undefined behaviour all the same.",
    "Just outside the heap: does the first block have one before it, or the last one after it?",
    "Test for the end before you read a neighbour, write every word before you read it, and use " +
    "memmove where two ranges may overlap.",
  ],
  run(): void {},
};

const ROUND_UP = "Round every size up, so that the next block starts on an aligned address too.";

/** Sizes that are no multiple of the alignment. */
export const oddSizes: Behaviour = {
  name: "odd-sizes",
  about: "blocks of odd sizes are aligned, and have room for every byte",
  hints: [
    "Follow a request for 17 bytes. Where does the block after it start?",
    "A block needs room for its header as well as for the bytes that were asked for.",
    ROUND_UP,
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    for (const size of [17, 4711]) heap.release(heap.allocate(size));
    const odd = Array.from({ length: 40 }, (_, index) => heap.allocate(index + 1));
    // Every second block goes first, while both of its neighbours still hold data.
    for (const parity of [1, 0]) {
      for (const block of odd) if (block.id % 2 === parity) heap.release(block);
    }
  },
};

/** NULL and size 0, for allocators in the manner of C's `malloc`. */
export const nullAndZero: Behaviour = {
  name: "null-and-zero",
  about: "size 0 gives NULL, and freeing NULL does nothing",
  hints: [
    "Two arguments mean that there is nothing to do: a size of 0, and a NULL pointer.",
    "Test for them first. NULL has no header in front of it.",
    "Return before you round the size up or look for a header.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    heap.release(null);
    heap.allocate(17);
    heap.release(null);
    const nothing = heap.tryAllocate(0);
    expect(!nothing, `${heap.roles.allocate}(0) returned ${hex(nothing?.address ?? 0)}, not NULL`);
    heap.allocate(17);
  },
};

/** {@linkcode oddSizes} and {@linkcode nullAndZero} as one check. */
export const unusualAllocations: Behaviour = {
  name: "t3",
  about: "odd sizes are aligned, size 0 gives NULL, and freeing NULL does nothing",
  hints: [...nullAndZero.hints.slice(0, 2), ROUND_UP],
  run(context): void {
    oddSizes.run(context);
    nullAndZero.run(context);
  },
};

const HUGE_SIZES = [2 ** 31, 2 ** 32 - 8, 2 ** 32 - 1];
/** On 64 bits. C takes this number, the nearest that JavaScript has, for the greatest size. */
const SIZE_MAX = 2 ** 64;

/** Sizes that wrap around in 32-bit arithmetic. */
export const huge: Behaviour = {
  name: "huge",
  about: "requests of 2 GiB and more give NULL, and harm nothing",
  after: ["reuse"],
  hints: [
    "Follow a size of 2^32 - 1 through all that you compute from it. What comes out?",
    "In 32-bit arithmetic, which &, |, ~, >> and Math.clz32 use, a huge size turns small or negative.",
    "Refuse what can never fit before any arithmetic: no heap holds more than 256 MiB.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const kept = heap.allocate(100);
    // No heap can hold these, so the referee rejects every answer but NULL.
    for (const size of heap.pointerBytes === 8 ? [...HUGE_SIZES, SIZE_MAX] : HUGE_SIZES) {
      heap.tryAllocate(size);
      if (heap.roles.resize) heap.tryResize(kept, size);
      heap.allocate(100);
    }
    heap.release(kept);
  },
};

const SMALL_HEAP = 128 * 1024;

/** Running out of memory. */
export const exhaustion: Behaviour = {
  name: "exhaustion",
  about: "a full heap gives NULL, keeps all live data, and works again after a free",
  after: ["split", "merge-both"],
  hints: [
    "What does your code do when the system has no more memory to give?",
    "sbrk and mmap then return -1. Pass the failure up as NULL, with the free list as it was.",
    "A resize that fails must leave the old block allocated, so free it only after success.",
  ],
  run({ newHeap }): void {
    for (const size of [1000, 40]) {
      const heap = newHeap({ limit: SMALL_HEAP });
      const blocks = [heap.allocate(size)];
      for (let block; (block = heap.tryAllocate(size));) blocks.push(block);
      // Waste is for other checks to judge. This one asks only that NULL did not come early.
      const isFullOfWaste = heap.heapBytes > SMALL_HEAP / 2 && blocks.length >= 10;
      expect(
        heap.liveBytes >= SMALL_HEAP / 8 || isFullOfWaste,
        `${heap.roles.allocate}(${size}) returned NULL with only ${
          grouped(heap.liveBytes)
        } bytes ` +
          `live, on a machine that allows a heap of ${grouped(SMALL_HEAP)}`,
      );
      if (heap.roles.resize) {
        for (const block of [blocks[1], blocks.at(-1)!]) heap.tryResize(block, 2 * SMALL_HEAP);
        // The last block can now grow only downward, if at all.
        heap.release(blocks.splice(-2, 1)[0]);
        const last = blocks.pop()!;
        blocks.push(heap.tryResize(last, 2 * size) ?? last);
      }
      for (const block of blocks.splice(4, 3)) heap.release(block);
      blocks.push(heap.allocate(size));
      for (let block; (block = heap.tryAllocate(size));) blocks.push(block);
      for (const block of blocks) heap.release(block);
      // A request that fails must not cost the free memory that was too little for it.
      heap.tryAllocate(2 * SMALL_HEAP);
      heap.allocate(size);
    }
  },
};
