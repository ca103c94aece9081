// The champion: best fit, with slabs of header-free slots for the sizes that prove popular.
//
// An allocator loses memory in three places, and each has its remedy here.
//
//  - Inside blocks (internal fragmentation). Only free blocks have footers, and a slot in a slab
//    has no header either.
//  - Between blocks (external fragmentation). A request takes the smallest hole that fits, and the
//    lowest of equals. Slabs keep sizes apart, so when a program frees all blocks of one size,
//    their holes coalesce.
//  - At the end of the heap. It grows last of all, and by no more than is missing.
//
// Read its parts in this order: champion_trees, _blocks, _slabs, _policy and _inspection.

import { load, memcpy, NULL, reserve, sbrk, store } from "heaplab/machine";
import {
  ALIGNMENT,
  allocateBlock,
  ALLOCATED,
  blockOf,
  blockSizeFor,
  epilogue,
  FIRST_BLOCK,
  freeBytesAt,
  freeBytesBelow,
  MIN_BLOCK,
  payloadOf,
  releaseBlock,
  resizeInPlace,
  sizeOf,
  slideDown,
} from "./champion_blocks.ts";
import { forget, slabFor } from "./champion_policy.ts";
import { releaseSlot, slabAround, slotSizeOf, takeSlot } from "./champion_slabs.ts";
import { WORD } from "./champion_trees.ts";

export { checkHeap, freeBlocks, heapBlocks } from "./champion_inspection.ts";

/** Holds the block size of the latest call of malloc. */
const LATEST_SIZE = reserve(WORD);
/** Holds the block that realloc moved last, while it lives. */
const LATEST_MOVED = reserve(WORD);

/** Larger requests would overflow the bit operators, and no heap could serve them. */
const MAX_REQUEST = 2 ** 30;
/** A block slides down only to gain this share of its size, so that copying stays rare. */
const WORTH_SLIDING = 1 / 16;

/** Sets up an empty heap. Returns 0, or -1 if there is no memory for it. */
export function init(): number {
  if (sbrk(ALIGNMENT) === -1) return -1;
  store(epilogue(), ALLOCATED);
  store(FIRST_BLOCK, epilogue());
  return 0;
}

/** Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has slab out. */
export function malloc(size: number): number {
  if (size === 0 || size > MAX_REQUEST) return NULL;
  const needed = blockSizeFor(size);
  const slab = slabFor(size, load(LATEST_SIZE));
  store(LATEST_SIZE, needed);
  if (slab !== NULL) return takeSlot(slab);
  const block = allocateBlock(needed);
  return block === NULL ? NULL : payloadOf(block);
}

/** Gives back a pointer from `malloc` or `realloc`. NULL is ignored. */
export function free(pointer: number): void {
  if (pointer === NULL) return;
  const slab = slabAround(pointer);
  if (slab !== NULL) return releaseSlot(slab, pointer);
  forget();
  if (load(LATEST_MOVED) === blockOf(pointer)) store(LATEST_MOVED, NULL);
  releaseBlock(blockOf(pointer));
}

/** Resizes a block within its free neighbours and the end of the heap. NULL if they are too few. */
function resizeNearby(block: number, size: number): number {
  if (resizeInPlace(block, size, false)) return block;
  const old = sizeOf(block);
  const below = freeBytesBelow(block);
  const isLast = block + old + freeBytesAt(block + old) === epilogue();

  // A block that was moved to the end left a hole, which it wins back before the heap grows. Room
  // for two more of the latest request stays below, or the next one would land after it again.
  const gap = Math.max(MIN_BLOCK, 2 * load(LATEST_SIZE));
  if (isLast && load(LATEST_MOVED) === block && below - gap >= WORTH_SLIDING * old) {
    return slideDown(block, size, gap);
  }
  if (isLast && resizeInPlace(block, size, true)) return block;
  return below === 0 ? NULL : slideDown(block, size, 0);
}

/** Resizes a block, in place if it can. On failure the old block stays as it is. */
export function realloc(pointer: number, size: number): number {
  if (pointer === NULL) return malloc(size);
  if (size > MAX_REQUEST) return NULL;
  if (size === 0) {
    free(pointer);
    return NULL;
  }
  const slab = slabAround(pointer);
  if (slab !== NULL && size <= slotSizeOf(slab)) return pointer;
  let block = slab === NULL ? resizeNearby(blockOf(pointer), blockSizeFor(size)) : NULL;
  if (block === blockOf(pointer)) return pointer;
  if (block === NULL) {
    // What has grown once is likely to grow again, which a slot cannot.
    block = allocateBlock(blockSizeFor(size));
    if (block === NULL) return NULL;
    const kept = slab === NULL ? sizeOf(blockOf(pointer)) - WORD : slotSizeOf(slab);
    memcpy(payloadOf(block), pointer, kept);
    free(pointer);
  }
  store(LATEST_MOVED, block);
  return payloadOf(block);
}
