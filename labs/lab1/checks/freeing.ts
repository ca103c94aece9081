import {
  type Allocation,
  type Check,
  type CheckContext,
  expect,
  type Heap,
  hex,
  type Inside,
} from "heaplab";
import {
  allocateAll,
  arena,
  expectMinusOne,
  expectRoom,
  fill,
  release,
  unopened,
} from "./arena.ts";
import { checkedDump } from "./dump.ts";

/** Five blocks in a full arena: a middle, a low and a high one, then the two between them. */
function fiveBlocks(heap: Heap): Allocation[] {
  const blocks = allocateAll(heap, [96, 96, 96, 96, 96]);
  fill(heap);
  return [2, 0, 4, 1, 3].map((index) => blocks[index]);
}

export const free: Check = {
  name: "free",
  group: "freeing",
  points: 7,
  after: ["no-space"],
  about: "a freed block can be allocated again",
  hints: [
    "The header lies just before the pointer that memFree gets.",
    "Mark the block free, and link it into the list where its address belongs.",
    "Try the edge cases: an empty list, a block below the first free one, a block above the last.",
  ],
  run(context): void {
    const heap = arena(context);
    const blocks = fiveBlocks(heap);
    for (const block of blocks.slice(0, 3)) release(heap, block);
    expectRoom(
      heap,
      [96, 96, 96],
      "The arena was full. The program freed three blocks of 96 bytes, and asked for them again.",
      "A block of exactly the right size fits.",
    );
    // Taking those must have left their neighbours' headers alone.
    for (const block of blocks.slice(3)) release(heap, block);
    expectRoom(heap, [96, 96], "The program had just freed two more blocks of 96 bytes.");
    fill(heap);
  },
};

export const freeResult: Check = {
  name: "free-result",
  group: "freeing",
  points: 1,
  after: ["free"],
  about: "memFree returns 0 for a live block, and for NULL",
  hints: [
    "NULL has no header in front of it, so test for it before you load anything.",
    "Freeing NULL is no error: memFree does nothing, and returns 0.",
  ],
  run(context): void {
    const heap = arena(context);
    for (const block of [heap.allocate(96), null]) {
      const result = heap.release(block);
      const call = `memFree(${block ? `#${block.id}` : "NULL"})`;
      expect(result === 0, `${call} returned ${result ?? "no number"}, not 0`);
    }
  },
};

export const dumpFreed: Check = {
  name: "dump-freed",
  group: "freeing",
  points: 2,
  after: ["dump", "free"],
  about: "memDump shows which blocks have been freed, and which were allocated again",
  hints: [
    "How does memDump tell a free block from an allocated one?",
    "memFree must leave something in the header that says so, and memAlloc must change it back.",
  ],
  run(context): void {
    const heap = arena(context);
    const blocks = fiveBlocks(heap).slice(0, 3);
    checkedDump(heap);
    for (const block of blocks) {
      release(heap, block);
      checkedDump(heap);
    }
    heap.allocate(96);
    checkedDump(heap);
  },
};

const HOLE = 256;

/** An arena that is full except for one freed payload of `HOLE` bytes. */
function withOneHole(context: CheckContext): Heap {
  const heap = arena(context);
  const hole = heap.allocate(HOLE);
  fill(heap);
  release(heap, hole);
  return heap;
}

export const split: Check = {
  name: "split",
  group: "freeing",
  points: 4,
  after: ["free"],
  about: "a hole is split when a block fits in the remainder, and a smaller remainder is not lost",
  hints: [
    "What is the smallest block that your design can make? When is a remainder that large?",
    "A remainder that is at least that large becomes a free block, even if it is exactly that large.",
    "If it is smaller, hand out the whole block, and leave the size in its header as it is.",
  ],
  run(context): void {
    const [tiny, next] = allocateAll(arena(context), [8, 8]);
    const smallest = next.address - tiny.address;
    for (let spare = 0; spare < Math.min(smallest, HOLE); spare += 8) {
      const heap = withOneHole(context);
      release(heap, heap.allocate(HOLE - spare));
      const why = `The program took ${HOLE - spare} bytes from a hole of ${HOLE}, and freed them.`;
      expectRoom(heap, [HOLE], why);
    }

    const heap = withOneHole(context);
    heap.allocate(HOLE - smallest);
    expect(
      heap.tryAllocate(8),
      `memAlloc(8, 2) returned NULL, after memAlloc(${HOLE - smallest}, 2) had left ` +
        `${smallest} bytes of a hole of ${HOLE}`,
      `Your smallest block takes ${smallest} bytes, so one fits in that remainder.`,
    );
  },
};

/** `memFree` must refuse this pointer. */
function expectRefused(heap: Heap, pointer: number | Inside, what: string): void {
  // Another error first, so that a code left from the last refusal cannot pass for this one's.
  heap.tryAllocate(2 * heap.heapBytes);
  expectMinusOne(heap, ["memFree", pointer], "E_BAD_POINTER", `memFree of ${what}`);
}

export const badPointer: Check = {
  name: "bad-pointer",
  group: "freeing",
  points: 5,
  // It is easy to refuse a pointer if nothing is ever freed.
  needs: ["free"],
  after: ["no-space"],
  about: "memFree refuses a pointer that was never handed out, and changes nothing",
  hints: [
    "How can memFree tell a real header from some bytes that happen to lie before the pointer?",
    "memAlloc writes a magic number into the header, and memFree looks for it.",
    "Before you load it, be sure that you can: is the pointer aligned, and its header in the arena?",
  ],
  run(context): void {
    expectMinusOne(unopened(context), ["memFree", 8], "E_BAD_ARGS", "memFree(8) before memInit");

    const heap = arena(context);
    const [, block] = allocateAll(heap, [64, 64, 64]);
    for (const offset of [8, 1, 4, 32]) {
      expectRefused(heap, { block, offset }, `#${block.id} + ${offset} (inside a live payload)`);
    }
    const start = heap.growths[0].address;
    const end = start + heap.heapBytes;
    expectRefused(heap, start + 2048, `${hex(start + 2048)} (in the middle of free space)`);
    expectRefused(heap, start, `${hex(start)} (the arena's first byte)`);
    for (const address of [8, start - 64, end, end + 64, 2 ** 31, 2 ** 32 - 8]) {
      expectRefused(heap, address, `${hex(address)} (outside the arena)`);
    }
    expectRoom(heap, [3072], "Finish every test of the pointer before the first store.");
    fill(heap);
    release(heap, block);
  },
};

export const doubleFree: Check = {
  name: "double-free",
  group: "freeing",
  points: 5,
  needs: ["free"],
  after: ["bad-pointer", "merge-both"],
  about: "memFree refuses a block that is already free, even one that has been coalesced since",
  hints: [
    "After a free, what is different about the block's header?",
    "Erase the magic number when the block is freed.",
    "A block that coalesces with the one below leaves its old header behind. Erase it there too.",
  ],
  run(context): void {
    for (const order of [[1], [1, 2], [2, 1], [0, 2, 1], [3]]) {
      const heap = arena(context);
      const blocks = allocateAll(heap, [64, 64, 64, 64]);
      const freed = order.map((index) => blocks[index]);
      for (const block of freed) release(heap, block);
      for (const block of freed) {
        expectRefused(heap, { block, offset: 0 }, `#${block.id} (already free)`);
      }
      allocateAll(heap, [64, 64, 64, 64]);
    }
  },
};
