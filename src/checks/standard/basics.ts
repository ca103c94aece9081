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

/** Odd sizes, NULL and size 0, for allocators in the manner of C's `malloc`. */
export const unusualAllocations: Behaviour = {
  name: "t3",
  about: "odd sizes are aligned, size 0 gives NULL, and freeing NULL does nothing",
  hints: [
    "Two arguments mean that there is nothing to do: a size of 0, and a NULL pointer.",
    "Test for them first. NULL has no header in front of it.",
    "Round every size up, so that the next block starts on an aligned address too.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    heap.release(null);
    for (const size of [17, 4711]) heap.release(heap.allocate(size));
    heap.release(null);
    const nothing = heap.tryAllocate(0);
    expect(!nothing, `${heap.roles.allocate}(0) returned ${hex(nothing?.address ?? 0)}, not NULL`);
    heap.release(nothing);
    const odd = Array.from({ length: 40 }, (_, index) => heap.allocate(index + 1));
    // Every second block goes first, while both of its neighbours still hold data.
    for (const parity of [1, 0]) {
      for (const block of odd) if (block.id % 2 === parity) heap.release(block);
    }
  },
};

const HUGE_SIZES = [2 ** 31, 2 ** 32 - 8, 2 ** 32 - 1];

/** Sizes that wrap around in 32-bit arithmetic. */
export const huge: Behaviour = {
  name: "huge",
  about: "requests of 2 GiB and more give NULL, and harm nothing",
  hints: [
    "Follow a size of 2^32 - 1 through all that you compute from it. What comes out?",
    "In 32-bit arithmetic, which &, |, ~, >> and Math.clz32 use, a huge size turns small or negative.",
    "Refuse what can never fit before any arithmetic: no heap holds more than 256 MiB.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const kept = heap.allocate(100);
    // No heap can hold these, so the referee rejects every answer but NULL.
    for (const size of HUGE_SIZES) {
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
      // A design with very large headers fills the heap with few bytes, but many blocks.
      const isFullOfHeaders = heap.heapBytes > SMALL_HEAP / 2 && blocks.length >= 100;
      expect(
        heap.liveBytes >= SMALL_HEAP / 8 || isFullOfHeaders,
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
