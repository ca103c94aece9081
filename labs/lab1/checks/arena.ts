// The assignment's constants, and what checks and drivers do with an arena.

import {
  type Allocation,
  type CheckContext,
  expect,
  grouped,
  type Heap,
  type Inside,
  PAGE_SIZE,
} from "heaplab";

export const STYLES = { best: 0, worst: 1, first: 2 } as const;
export type Style = keyof typeof STYLES;

const ERRORS = {
  E_NO_SPACE: 1,
  E_CORRUPT_FREESPACE: 2,
  E_PADDING_OVERWRITTEN: 3,
  E_BAD_ARGS: 4,
  E_BAD_POINTER: 5,
} as const;
export type ErrorName = keyof typeof ERRORS;

/** The most bytes that a block may take besides its rounded payload. */
export const MAX_HEADER = 16;
/** The most bytes of the arena that may belong to no block. */
export const MAX_RESERVED = 32;
/** The payload that must fit in an empty arena of one page. */
export const WHOLE_PAGE = PAGE_SIZE - MAX_RESERVED - MAX_HEADER;

/** Calls `memInit`, which must succeed. */
export function open(heap: Heap, size: number): Heap {
  expect(heap.call("memInit", size) !== -1, `memInit(${size}) returned -1, which means failure`);
  return heap;
}

/** An allocator whose `memInit` has not been called. */
export function unopened({ newHeap }: Pick<CheckContext, "newHeap">): Heap {
  return newHeap({ unprepared: true });
}

/** An empty arena of `size` bytes, on a machine that could give more. */
export function arena(context: Pick<CheckContext, "newHeap">, size: number = PAGE_SIZE): Heap {
  return open(unopened(context), size);
}

/** Allocates blocks of these sizes by first fit, so in an empty arena they lie side by side. */
export function allocateAll(heap: Heap, sizes: readonly number[]): Allocation[] {
  return sizes.map((size) => heap.allocate(size));
}

/** Allocates until not even one byte is left. */
export function fill(heap: Heap): void {
  for (const size of [1024, 128, 32, 8]) {
    while (heap.tryAllocate(size)) expectOneMapping(heap);
  }
}

/** The arena is all the memory that the allocator may ever ask for. */
export function expectOneMapping({ growths }: Heap): void {
  const calls = growths.map(({ source, size }) => `${source}(${grouped(size)})`);
  expect(
    growths.length === 1 && growths[0].source === "mmap",
    `the allocator got its memory from ${calls.join(" and ") || "nowhere"}, not from one mmap`,
    "memInit calls mmap once. After that, the arena is all that there is.",
  );
}

/** Frees a live block, which `memFree` must not refuse. */
export function release(heap: Heap, block: Allocation): void {
  expect(
    heap.release(block) !== -1,
    `memFree(#${block.id}) returned -1, which means failure`,
    "That pointer came from memAlloc, and had not been freed.",
  );
}

/** The free blocks must serve these requests by first fit, in this order. `why` says that they can. */
export function expectRoom(heap: Heap, sizes: readonly number[], ...why: string[]): void {
  for (const size of sizes) {
    expect(
      heap.tryAllocate(size),
      `memAlloc(${size}, 2) returned NULL, though that much free space lay in one piece`,
      ...why,
    );
  }
}

/** After `call` has failed, `memError` must give this code. */
function expectError(heap: Heap, call: string, wanted: ErrorName): void {
  const code = heap.call("memError");
  const name = Object.entries(ERRORS).find(([, value]) => value === code)?.[0];
  expect(
    name === wanted,
    `after ${call}, memError() returned ${name ?? code}, not ${wanted} (${ERRORS[wanted]})`,
  );
}

/** `memAlloc` must give NULL and this error. `why` completes "…, though". */
export function expectNull(
  heap: Heap,
  [size, style]: readonly [size: number, style: number],
  error: ErrorName,
  why: string,
): void {
  const call = `memAlloc(${size}, ${style})`;
  expect(!heap.tryAllocate(size, style), `${call} returned a block, though ${why}`);
  expectError(heap, call, error);
}

/** `memInit` or `memFree` must give -1 and this error. `call` describes the call. */
export function expectMinusOne(
  heap: Heap,
  [name, argument]: readonly [name: string, argument: number | Inside],
  error: ErrorName,
  call: string,
): void {
  const result = heap.call(name, argument);
  expect(result === -1, `${call} returned ${result}, not -1`);
  expectError(heap, call, error);
}
