// Blocks, placed by best fit. A free block is called a hole.
//
//  allocated  | header | payload …                            |
//  hole       | header | left | right | …            | footer |
//
//  the heap   | padding | blocks … | epilogue: a header of size 0 |
//
// A header holds the block's size and two flags. Only a hole has a footer, with the size alone.
// Holes are always coalesced, so a hole's header has no flag set, and is the key of its tree node.
// There is a tree for each size class, or bin. The hole at the end of the heap, the wilderness, is
// in no tree: it is the only one that can grow, so it is used last.

import { alignment, load, memmove, NULL, reserve, sbrk, store } from "heaplab/machine";
import { firstFrom, firstWord, insert, remove, WORD } from "./champion_trees.ts";

/** At least 8, which leaves a size's low bits free for the flags. */
export const ALIGNMENT = Math.max(8, alignment());
export const aligned = (size: number): number => (size + ALIGNMENT - 1) & -ALIGNMENT;

/** A header, two links and a footer. */
export const MIN_BLOCK = aligned(4 * WORD);
/** One for each bit of a word. */
export const BINS = 32;

/** Holds the lowest block. */
export const FIRST_BLOCK = reserve(WORD);
/** Holds the root of each bin's tree of holes. */
const BIN_ROOTS = reserve(BINS * WORD);
/** Holds a bit for each bin that is not empty. */
export const FILLED_BINS = reserve(WORD);

// Fields

export const ALLOCATED = 1;
/** Says that there is a footer under this header. */
export const BELOW_IS_FREE = 2;

const sizeIn = (header: number): number => header & -ALIGNMENT;
export const sizeOf = (block: number): number => sizeIn(load(block));
export const payloadOf = (block: number): number => block + WORD;
export const blockOf = (pointer: number): number => pointer - WORD;
export const blockSizeFor = (size: number): number => Math.max(MIN_BLOCK, aligned(WORD + size));
export const epilogue = (): number => sbrk(0) - WORD;
const freeBytesIn = (header: number): number => header & ALLOCATED ? 0 : header;
export const freeBytesAt = (block: number): number => freeBytesIn(load(block));
export const freeBytesBelow = (block: number): number =>
  load(block) & BELOW_IS_FREE ? load(block - WORD) : 0;

// Bins

const highestBit = (bits: number): number => 31 - Math.clz32(bits);
const lowestBit = (bits: number): number => highestBit(bits & -bits);

/** Two bins for each power of two: from 16, 24, 32, 48, 64, … The last takes all the rest. */
export function binFor(size: number): number {
  const power = highestBit(size);
  const isUpperHalf = size >> (power - 1) & 1;
  return Math.min(2 * (power - highestBit(MIN_BLOCK)) + isUpperHalf, BINS - 1);
}

export const rootOf = (bin: number): number => BIN_ROOTS + bin * WORD;

/** Makes a free block of these bytes, which lie between two allocated blocks. */
function addHole(block: number, size: number): void {
  const end = block + size;
  store(block, size);
  store(end - WORD, size);
  store(end, load(end) | BELOW_IS_FREE);
  if (end === epilogue()) return;
  const bin = binFor(size);
  insert(rootOf(bin), block, firstWord);
  store(FILLED_BINS, load(FILLED_BINS) | 1 << bin);
}

/** Takes a free block out of its bin. With a size of 0, there is no block and nothing to do. */
function removeHole(block: number, size: number): void {
  if (size === 0 || block + size === epilogue()) return;
  const bin = binFor(size);
  remove(rootOf(bin), block, firstWord);
  if (load(rootOf(bin)) === NULL) store(FILLED_BINS, load(FILLED_BINS) & ~(1 << bin));
}

/** The lowest of the smallest holes of at least `size` bytes, or NULL. Never the wilderness. */
export function bestHole(size: number): number {
  for (let bins = load(FILLED_BINS) & -1 << binFor(size); bins !== 0; bins &= bins - 1) {
    const hole = firstFrom(rootOf(lowestBit(bins)), size);
    if (hole !== NULL) return hole;
  }
  return NULL;
}

// Allocating, freeing and resizing

/** Allocates the low `size` of `room` bytes that are in no bin, and frees a usable remainder. */
function place(block: number, room: number, size: number, flags: number = ALLOCATED): number {
  if (room - size >= MIN_BLOCK) {
    store(block, size | flags);
    addHole(block + size, room - size);
  } else {
    store(block, room | flags);
    store(block + room, load(block + room) & ~BELOW_IS_FREE);
  }
  return block;
}

export function placeInHole(hole: number, size: number): number {
  const room = sizeOf(hole);
  removeHole(hole, room);
  return place(hole, room, size);
}

/**
 * Takes the free bytes from `start` on, if any, and grows the heap if that is what it takes to reach
 * `wanted`. Returns where the taken bytes end, or NULL, with nothing changed, if they fall short.
 */
function claim(start: number, wanted: number, mayGrow: boolean): number {
  const spare = freeBytesAt(start);
  const end = start + spare;
  if (end >= wanted) {
    removeHole(start, spare);
    return end;
  }
  if (!mayGrow || end !== epilogue() || sbrk(wanted - end) === -1) return NULL;
  store(wanted, ALLOCATED);
  return wanted;
}

/** Allocates from the wilderness and beyond. NULL if memory has run out. */
export function placeAtEnd(size: number): number {
  const block = epilogue() - freeBytesBelow(epilogue());
  const end = claim(block, block + size, true);
  return end === NULL ? NULL : place(block, end - block, size);
}

export function allocateBlock(size: number): number {
  const hole = bestHole(size);
  return hole === NULL ? placeAtEnd(size) : placeInHole(hole, size);
}

export function releaseBlock(block: number): void {
  const size = sizeOf(block);
  const above = freeBytesAt(block + size);
  const below = freeBytesBelow(block);
  removeHole(block + size, above);
  removeHole(block - below, below);
  addHole(block - below, below + size + above);
}

/** Gives a block another size where it is. False, with nothing changed, if there is no room. */
export function resizeInPlace(block: number, size: number, mayGrow: boolean): boolean {
  const header = load(block);
  const end = claim(block + sizeIn(header), block + size, mayGrow);
  if (end !== NULL) place(block, end - block, size, header - sizeIn(header));
  return end !== NULL;
}

/** Enlarges a block and moves it down, leaving `gap` bytes of the hole below. NULL if no room. */
export function slideDown(block: number, size: number, gap: number): number {
  const old = sizeOf(block);
  const below = freeBytesBelow(block);
  const moved = block - below + gap;
  const end = claim(block + old, moved + size, true);
  if (end === NULL) return NULL;
  removeHole(block - below, below);
  memmove(payloadOf(moved), payloadOf(block), old - WORD);
  place(moved, end - moved, size);
  if (gap > 0) addHole(moved - gap, gap);
  return moved;
}

/** Cuts an allocated block into two, the second of which starts at `at`. */
export function cut(block: number, at: number): void {
  const header = load(block);
  const upper = block + sizeIn(header) - at;
  store(block, header - upper);
  store(at, upper | ALLOCATED);
}
