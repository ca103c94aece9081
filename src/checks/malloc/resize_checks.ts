import { grouped } from "../../base/text.ts";
import { hex } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Behaviour } from "../../manifest/lab.ts";
import { allocateRow, useUpFreeBlocks } from "./row.ts";

function resizeInPlace(heap: Heap, block: Allocation, size: number, though: string): Allocation {
  const resized = heap.resize(block, size);
  expect(
    resized.address === block.address,
    `realloc(#${block.id}, ${size}) moved a block of ${grouped(block.size)} bytes from ` +
      `${hex(block.address)} to ${hex(resized.address)}, though ${though}`,
  );
  return resized;
}

/** Shrinking never moves. */
export const shrinkInPlace: Behaviour = {
  name: "realloc-shrink",
  about: "realloc shrinks a block in place",
  after: ["realloc-copy", "merge-both", "stress"],
  hints: [
    "The block is large enough already. Why copy it?",
    "Compare the block size that the request needs with the size in the header, before all else.",
    "Cut off the tail as a split does. It is a freed block, so it coalesces with a free neighbour.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const row = allocateRow(heap, 5);
    // Sliding down into this one would make room, but is a move.
    heap.release(row[1]);
    let block = row[2];
    for (const size of [3000, 2999, 2990, 2400]) {
      block = resizeInPlace(heap, block, size, "it was large enough");
    }
    heap.release(row[3]);
    block = resizeInPlace(heap, block, 1500, "it was large enough");
    useUpFreeBlocks(heap);
  },
};

/** Growing into the next block. */
export const growIntoNeighbour: Behaviour = {
  name: "realloc-neighbour",
  about: "realloc grows a block in place into a free block after it",
  after: ["realloc-copy", "merge-both", "stress"],
  hints: [
    "Look at the next block in memory before you call malloc. Would the two together be enough?",
    "Take the neighbour out of its list while its header still has the old size.",
    "Treat both as one block, and split off what the request does not need.",
  ],
  run({ newHeap }): void {
    for (const sizes of [[5900], [3500, 4000, 5000]]) {
      const heap = newHeap();
      const row = allocateRow(heap, 5);
      heap.release(row[2]);
      let block = row[1];
      for (const size of sizes) {
        block = resizeInPlace(heap, block, size, "the free block after it had room");
      }
      useUpFreeBlocks(heap);
    }
  },
};

/** No free block fits in fewer bytes than this. */
const SMALLEST_BLOCK = 16;

/** Growing with the heap. */
export const growAtEnd: Behaviour = {
  name: "realloc-end",
  about: "realloc grows the last block of the heap in place",
  after: ["realloc-copy", "merge-both", "stress"],
  hints: [
    "Nothing lies after this block but the epilogue. Where would new memory from sbrk go?",
    "Ask sbrk for the missing bytes, add them to the block, and write a new epilogue.",
    "If sbrk fails, the block must be as it was. Change no header and no list until it has succeeded.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    heap.allocate(100);
    // Larger than the heap so far, so that it must lie in new memory, after all else.
    let block = heap.allocate(heap.heapBytes + 100_000);
    const growBy = (bytes: number): void => {
      block = resizeInPlace(heap, block, block.size + bytes, "no allocated block lay after it");
    };
    const bytesAfter = (): number => {
      const { address, size } = heap.growths.at(-1)!;
      return address + size - (block.address + block.size);
    };
    for (let round = 0; round < 3; round++) {
      // Free bytes after the block are used up first, so that no call needs both them and sbrk.
      const before = heap.heapBytes;
      if (bytesAfter() > 256) growBy(bytesAfter() - 256);
      while (heap.heapBytes === before && bytesAfter() >= SMALLEST_BLOCK) growBy(8);
      if (bytesAfter() < SMALLEST_BLOCK) growBy(10_000);
    }
    useUpFreeBlocks(heap);
    heap.release(block);
  },
};
