import { grouped } from "../../base/text.ts";
import { hex } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Behaviour } from "../../manifest/lab.ts";

/** NULL and size 0, for allocators with a function like C's `realloc`. */
export const unusualResizes: Behaviour = {
  name: "t5",
  about: "resizing keeps the bytes, allocates from NULL, and frees at size 0",
  hints: [
    "Resizing is allocating when the pointer is NULL, and freeing when the size is 0.",
    "Otherwise get a new block, copy, and free the old one, in that order.",
    "Copy the smaller of the old payload and the new size. A block's size includes its header.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    let block = heap.resize(null, 17);
    for (const size of [4711, 17]) {
      // A live neighbour turns a copy that is too long into a fault.
      heap.allocate(17);
      block = heap.resize(block, size);
    }
    for (const [pointer, shown] of [[block, `#${block.id}`], [null, "NULL"]] as const) {
      const result = heap.tryResize(pointer, 0);
      const call = `${heap.roles.resize}(${shown}, 0)`;
      expect(!result, `${call} returned ${hex(result?.address ?? 0)}, not NULL`);
    }
  },
};

const ROUNDS = 1000;

/** Memory that resizing loses. */
export const resizeLeaks: Behaviour = {
  name: "realloc-leaks",
  about: "neither repeated resizing nor resizing to 0 leaks",
  hints: [
    "After a block has moved, who frees the old one?",
    "A size of 0 must free the block as well as return NULL.",
    "If you shrink a block in place, its tail must stay in the block or become a free block.",
  ],
  run({ newHeap }): void {
    expectSteady(newHeap(), "growing a block, shrinking it and freeing it", (heap) => {
      // Between two live blocks it has to move, whichever end of a free block is handed out.
      const [before, small, after] = [heap.allocate(600), heap.allocate(600), heap.allocate(600)];
      heap.release(heap.resize(heap.resize(small, 3000), 700));
      heap.release(after);
      heap.release(before);
    });
    expectSteady(newHeap(), "allocating a block and resizing it to 0", (heap) => {
      heap.tryResize(heap.allocate(1000), 0);
    });
  },
};

function expectSteady(heap: Heap, what: string, round: (heap: Heap) => void): void {
  for (let count = 0; count < 10; count++) round(heap);
  const settled = heap.heapBytes;
  for (let count = 0; count < ROUNDS; count++) round(heap);
  expect(
    heap.heapBytes <= settled + 32 * 1024,
    `${grouped(ROUNDS)} rounds of ${what} grew the heap from ${grouped(settled)} to ` +
      `${grouped(heap.heapBytes)} bytes, though no block stays live`,
  );
}
