// Which requests get a slot, and how large a new slab is.

import { load, NULL, reserve, store } from "heaplab/machine";
import {
  aligned,
  ALIGNMENT,
  bestHole,
  blockSizeFor,
  epilogue,
  FIRST_BLOCK,
  freeBytesBelow,
  placeAtEnd,
  placeInHole,
  sizeOf,
} from "./champion_blocks.ts";
import {
  findSlab,
  MAX_SLAB,
  SLAB_STEP,
  slabSizeFor,
  slotsIn,
  startSlab,
} from "./champion_slabs.ts";
import { WORD } from "./champion_trees.ts";

/** Beyond this, a header costs next to nothing, and an unused slot costs much. */
const MAX_SLOT = 1400;
const MIN_SLOTS = 4;
/** A size is popular once it is this many of the eight in the history. */
const POPULAR = 3;
/** A block that follows one larger by this much would keep a valuable hole from coalescing. */
const MUCH_LARGER = 64;

/** Holds the latest sizes that found no slab, a byte each, less those freed since. */
const HISTORY = reserve(2 * WORD);

/** Adds a slot size to the history, and says how often it was there already. */
function remember(slotSize: number): number {
  const entry = slotSize / ALIGNMENT;
  const newer = load(HISTORY);
  const older = load(HISTORY + WORD);
  store(HISTORY, newer << 8 | entry);
  store(HISTORY + WORD, older << 8 | newer >>> 24);
  let count = 0;
  for (let shift = 0; shift < 32; shift += 8) {
    if ((newer >>> shift & 0xff) === entry) count++;
    if ((older >>> shift & 0xff) === entry) count++;
  }
  return count;
}

/** Drops the newest entry, so that blocks that are freed at once never seem popular. */
export function forget(): void {
  const older = load(HISTORY + WORD);
  store(HISTORY, load(HISTORY) >>> 8 | older << 24);
  store(HISTORY + WORD, older >>> 8);
}

/**
 * A new slab of `wanted` slots, or fewer where that fills a hole. NULL if it would grow the heap
 * though a plain block would not, or if memory has slab out.
 */
function newSlab(slotSize: number, wanted: number): number {
  const least = Math.max(MIN_SLOTS, Math.ceil(SLAB_STEP / slotSize));
  const sizeWithin = (room: number): number =>
    slabSizeFor(Math.min(Math.max(wanted, least), slotsIn(room, slotSize)), slotSize);
  const hole = bestHole(slabSizeFor(least, slotSize));
  const wilderness = freeBytesBelow(epilogue());
  const plainSize = blockSizeFor(slotSize);

  let slab = NULL;
  if (hole !== NULL) slab = placeInHole(hole, sizeWithin(Math.min(sizeOf(hole), MAX_SLAB)));
  else if (bestHole(plainSize) !== NULL) return NULL;
  else if (wilderness < plainSize) slab = placeAtEnd(sizeWithin(MAX_SLAB));
  else if (wilderness >= slabSizeFor(least, slotSize)) {
    slab = placeAtEnd(sizeWithin(Math.min(wilderness, MAX_SLAB)));
  }
  if (slab !== NULL) startSlab(slab, slotSize);
  return slab;
}

/**
 * A slab with a free slot for `size` bytes, or NULL if a plain block is the better choice.
 * `previous` is the block size of the request before.
 */
export function slabFor(size: number, previous: number): number {
  if (size > MAX_SLOT) return NULL;
  const slotSize = aligned(size);
  const { slab, outgrown } = findSlab(slotSize);
  if (slab !== NULL) return slab;

  // A new slab must pay for its overhead: by saving headers, or by keeping sizes apart. Where the
  // alignment leaves room for the header anyway, a slot saves nothing.
  const blockSize = blockSizeFor(size);
  if (blockSize === slotSize && previous < blockSize + MUCH_LARGER) return NULL;
  // Filling a slab of some length is proof of popularity too.
  if (remember(slotSize) < POPULAR && outgrown < 2 * MIN_SLOTS) return NULL;
  if (outgrown === 0 || previous <= blockSize) return newSlab(slotSize, 0);
  // Larger blocks will keep this slab from growing too, so it needs all of its slots now. Few slots
  // mean many slabs, and many leave much unused. A square root balances the two losses.
  const heapSize = epilogue() - load(FIRST_BLOCK);
  return newSlab(slotSize, Math.floor(Math.sqrt(heapSize / slotSize)));
}
