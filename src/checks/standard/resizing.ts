import { grouped } from "../../base/text.ts";
import { hex } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Behaviour } from "../../manifest/lab.ts";
import { exhaustion, huge } from "./basics.ts";

/** A check as it is in a lab with no resizing function, so that a bug in that cannot fail it. */
export function withoutResizing(behaviour: Behaviour): Behaviour {
  const narrowed = (heap: Heap): Heap =>
    Object.assign(heap, { roles: { ...heap.roles, resize: undefined } });
  return {
    ...behaviour,
    run: (context) =>
      behaviour.run({ ...context, newHeap: (setup) => narrowed(context.newHeap(setup)) }),
  };
}

/** The plain case of resizing. */
export const resizeKeepsBytes: Behaviour = {
  name: "realloc-copy",
  about: "realloc keeps a block's data as it grows and shrinks",
  after: ["reuse"],
  hints: [
    "The simplest realloc is three calls to functions that you already have.",
    "Allocate the new block, copy with memcpy, and only then free the old one.",
    "Copy the smaller of the new size and the old payload. A block's size includes its header.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    let block = heap.allocate(100);
    for (const size of [300, 301, 5000, 200, 24]) {
      // A live neighbour turns a copy that is too long into a fault.
      heap.allocate(24);
      block = heap.resize(block, size);
    }
    heap.release(block);
  },
};

/** NULL and size 0, for allocators with a function like C's `realloc`. */
export const resizeNullAndZero: Behaviour = {
  name: "realloc-null-and-zero",
  about: "resizing allocates from NULL, and frees at size 0",
  after: ["realloc-copy"],
  hints: [
    "Resizing is allocating when the pointer is NULL, and freeing when the size is 0.",
    "Test for both before you look for a header: NULL has none.",
    "With a size of 0, return NULL, whether or not the pointer is NULL too.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const block = heap.resize(null, 17);
    for (const [pointer, shown] of [[block, `#${block.id}`], [null, "NULL"]] as const) {
      const result = heap.tryResize(pointer, 0);
      const call = `${heap.roles.resize}(${shown}, 0)`;
      expect(!result, `${call} returned ${hex(result?.address ?? 0)}, not NULL`);
    }
  },
};

/** Resizing between odd sizes, and {@linkcode resizeNullAndZero}, as one check. */
export const unusualResizes: Behaviour = {
  name: "t5",
  about: "resizing keeps the bytes, allocates from NULL, and frees at size 0",
  after: ["realloc-copy"],
  hints: [resizeNullAndZero.hints[0], ...resizeKeepsBytes.hints.slice(1)],
  run(context): void {
    const heap = context.newHeap();
    let block = heap.allocate(17);
    for (const size of [4711, 17]) {
      heap.allocate(17);
      block = heap.resize(block, size);
    }
    resizeNullAndZero.run(context);
  },
};

/** The resizing in `huge` and `exhaustion`, for a lab that has those {@linkcode withoutResizing}. */
export const resizeFailure: Behaviour = {
  name: "realloc-failure",
  about: "a resize to a huge size, or in a full heap, gives NULL and keeps the block",
  after: ["realloc-copy", "huge", "exhaustion"],
  hints: [
    "What does your realloc do when there is no room for the new size?",
    "The program still owns the old block after a failure, so free it only after success.",
    "Change no header and no list until you know that the memory is there.",
  ],
  run(context): void {
    huge.run(context);
    exhaustion.run(context);
  },
};

const ROUNDS = 1000;

/** Memory that resizing loses. */
export const resizeLeaks: Behaviour = {
  name: "realloc-leaks",
  about: "neither repeated resizing nor resizing to 0 leaks",
  after: ["t5", "merge-both"],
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
  heap.repeat(ROUNDS, () => round(heap));
  expect(
    heap.heapBytes <= settled + 32 * 1024,
    `${grouped(ROUNDS)} rounds of ${what} grew the heap from ${grouped(settled)} to ` +
      `${grouped(heap.heapBytes)} bytes, though no block stays live`,
  );
}
