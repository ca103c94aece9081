/**
 * The computer that an allocator runs on. Pointers are whole numbers, and memory is reached only
 * through these functions. A bad access stops the call and names its line.
 *
 * This file is what an editor sees. When the kit loads an allocator, it binds the same names to a
 * running machine.
 *
 * @module
 */

export { NULL, PAGE_SIZE } from "./layout.ts";

/** A block, as the walking functions yield it. */
export interface Block {
  /** Where the block starts, header included. */
  readonly address: number;
  /** Its size in bytes, header included. */
  readonly size: number;
  /** In a walk of the heap: whether the block is free. */
  readonly free?: boolean;
  /** In a walk of several free lists: the number of the one that holds the block. */
  readonly list?: number;
}

function noMachine(): never {
  throw new Error(
    "An allocator needs a machine to run on. Run its lab (deno task list shows them), " +
      'or load it with loadAllocator from "heaplab".',
  );
}

/** Reads the unsigned 32-bit little-endian word at `address`, a multiple of 4. One access. */
export const load: (address: number) => number = noMachine;

/** Writes a whole number from -2^31 to 2^32 - 1 to `address`, a multiple of 4. One access. */
export const store: (address: number, value: number) => void = noMachine;

/** Reads the byte at `address`. One access. */
export const load8: (address: number) => number = noMachine;

/** Writes the low byte of `value` to `address`. One access. */
export const store8: (address: number, value: number) => void = noMachine;

/** Copies `size` bytes between ranges that do not overlap. Two accesses per started 64 bytes. */
export const memcpy: (to: number, from: number, size: number) => number = noMachine;

/** Copies `size` bytes between ranges that may overlap. Two accesses per started 64 bytes. */
export const memmove: (to: number, from: number, size: number) => number = noMachine;

/** Sets `size` bytes to `byte`. One access per started 64 bytes. */
export const memset: (to: number, byte: number, size: number) => number = noMachine;

/**
 * Grows the heap by `size` bytes, which hold junk. Returns their address, or -1 if there is no more
 * memory. `sbrk(0)` gives the end of the heap.
 */
export const sbrk: (size: number) => number = noMachine;

/**
 * Grows the heap by `size` bytes rounded up to whole pages, which hold junk. Returns their
 * page-aligned address, or -1 if there is no more memory.
 */
export const mmap: (size: number) => number = noMachine;

/**
 * The address of `size` zeroed, 8-aligned bytes of static data: the place for what would be a
 * global variable in C. Only for the top level of a file; there are 256 bytes in all.
 */
export const reserve: (size: number) => number = noMachine;

/** A number that the run chose, like `-DSTRATEGY=2` in C. It costs nothing, and works anywhere. */
export const option: (name: string) => number = noMachine;

/**
 * What every payload's address must be a multiple of: 8, unless the run or the course says
 * otherwise. It costs nothing, and works anywhere.
 */
export const alignment: () => number = noMachine;

/** Marks a function that is not written yet. */
export const todo: () => never = noMachine;
