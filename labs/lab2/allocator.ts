// Lab 2: a roving pointer. The assignment (README.md) has the steps.
//
//  | header: one unit |  payload: whole units …
//  ^ block            ^ what memAlloc returns
//
// Keep all state in simulated memory. Where you would write a global variable, write
//   const ROVER = reserve(4);
// and use load(ROVER) and store(ROVER, block).

// deno-lint-ignore-file no-unused-vars require-yield
import {
  type Block,
  load,
  NULL,
  option,
  PAGE_SIZE,
  reserve,
  sbrk,
  store,
  todo,
} from "heaplab/machine";

/** The size of a header, and the unit of all sizes. Any power of two from 8 to 512 would do. */
const UNIT = 16;

/** Whether to search by best fit, or else by next fit. */
const USES_BEST_FIT = option("fit") === 1;
/** Whether to keep the list in address order, and coalesce adjacent free blocks. */
const COALESCES = option("coalesce") === 1;

/** The free list in bytes, headers included and the dummy left out, and what `sbrk` has given. */
export interface Stats {
  count: number;
  min: number;
  max: number;
  average: number;
  total: number;
  /** How many times `sbrk` has given memory. */
  sbrkCalls: number;
  /** How many pages it has given in all. */
  pages: number;
}

/**
 * Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has run out. Searches from
 * the rover, and leaves it on the block after the one that was taken or split.
 */
export function memAlloc(size: number): number {
  return todo();
}

/** Frees a block, and leaves the rover on it or on the block that absorbed it. NULL is ignored. */
export function memFree(pointer: number): void {
  todo();
}

/** Yields `{ address, size }` for each block of the list, from the rover, the dummy included. */
export function* memPrint(): Iterable<Block> {
  todo();
}

/** Summarizes the free list. The sizes of an empty one are all 0. */
export function memStats(): Stats {
  return todo();
}
