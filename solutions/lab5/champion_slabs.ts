// Slabs: allocated blocks that are divided into equal slots. A slot has no header.
//
//  | header | left | right | slot size | left | right | stock | pad | slot | slot | … | pad |
//  ^ node of ALL_SLABS     ^ node of OPEN_SLABS
//
// The stock is two half words: how many slots are in use, and the offset of the first free one.
// Each free slot holds the offset of the next. A slab is open until malloc finds it full and cannot
// enlarge it. Freeing a slot opens it again.

import { load, NULL, reserve, store } from "heaplab/machine";
import {
  aligned,
  bestHole,
  blockSizeFor,
  cut,
  MIN_BLOCK,
  releaseBlock,
  resizeInPlace,
  sizeOf,
} from "./champion_blocks.ts";
import {
  addressAlone,
  firstFrom,
  firstWord,
  insert,
  lastBelow,
  remove,
  WORD,
} from "./champion_trees.ts";

/** Holds the root of the tree of all slabs by address, which tells free if a pointer is a slot. */
export const ALL_SLABS = reserve(WORD);
/** Holds the root of the tree of the open slabs by slot size, which tells malloc where one is. */
export const OPEN_SLABS = reserve(WORD);

// Fields

export const SIZE_NODE = 3 * WORD;
const STOCK = 6 * WORD;
export const FIRST_SLOT = WORD + aligned(STOCK);
const OVERHEAD = aligned(FIRST_SLOT);
/** In place of an offset: there is no free slot. */
export const FULL = 0;
/** In place of an offset: there is no free slot, and the slab has left OPEN_SLABS. */
export const CLOSED = 1;

/** Offsets must fit in half a word, even if the slab gets a remainder too small to split off. */
export const MAX_SLAB = 2 ** 16 - MIN_BLOCK;
/** A slab starts with, and grows by, at least this many bytes of slots. */
export const SLAB_STEP = 8 * OVERHEAD;

export const usedIn = (stock: number): number => stock >>> 16;
export const offsetIn = (stock: number): number => stock & 0xffff;
export const stockOf = (slab: number): number => load(slab + STOCK);
const setStock = (slab: number, used: number, offset: number): void =>
  store(slab + STOCK, used << 16 | offset);
export const slotSizeOf = (slab: number): number => load(slab + SIZE_NODE);
export const slabSizeFor = (slots: number, slotSize: number): number => OVERHEAD + slots * slotSize;
export const slotsIn = (size: number, slotSize: number): number =>
  Math.floor((size - OVERHEAD) / slotSize);
/** About a quarter in use. What `breakUp` leaves is not sparse, even after growing by a step. */
const isSparse = (slab: number, used: number): boolean =>
  sizeOf(slab) >= used * (4 * slotSizeOf(slab) + 2 * OVERHEAD) + SLAB_STEP;

/** The slab that holds `pointer`, or NULL. */
export function slabAround(pointer: number): number {
  const slab = lastBelow(ALL_SLABS, pointer);
  return slab !== NULL && pointer < slab + sizeOf(slab) ? slab : NULL;
}

// Starting and ending

/** Makes the slab's free list of its slots from number `first` on, except those `inUse`. */
function restock(slab: number, slotSize: number, first: number, inUse?: Set<number>): void {
  let used = slotsIn(sizeOf(slab), slotSize);
  let next = FULL;
  for (let index = used - 1; index >= first; index--) {
    const offset = FIRST_SLOT + index * slotSize;
    if (inUse?.has(slab + offset)) continue;
    store(slab + offset, next);
    next = offset;
    used--;
  }
  setStock(slab, used, next);
}

/** Turns an allocated block into an open slab. */
export function startSlab(slab: number, slotSize: number, inUse?: Set<number>): void {
  store(slab + SIZE_NODE, slotSize);
  insert(ALL_SLABS, slab, addressAlone);
  insert(OPEN_SLABS, slab + SIZE_NODE, firstWord);
  restock(slab, slotSize, 0, inUse);
}

/** Turns an open slab back into an allocated block. */
function endSlab(slab: number): void {
  remove(ALL_SLABS, slab, addressAlone);
  remove(OPEN_SLABS, slab + SIZE_NODE, firstWord);
}

// Taking and freeing slots

/** Adds slots to a full slab. It grows the heap only if no hole could take the request instead. */
function enlargeSlab(slab: number, slotSize: number, slots: number): boolean {
  const size = slabSizeFor(slots + Math.ceil(SLAB_STEP / slotSize), slotSize);
  const isEnlarged = size <= MAX_SLAB && (
    resizeInPlace(slab, size, false) ||
    bestHole(blockSizeFor(slotSize)) === NULL && resizeInPlace(slab, size, true)
  );
  if (isEnlarged) restock(slab, slotSize, slots);
  return isEnlarged;
}

/**
 * An open slab with a free slot of this size, or else NULL. `outgrown` is then the most slots of a
 * slab that it found full and had to close, or 0.
 */
export function findSlab(slotSize: number): { slab: number; outgrown: number } {
  for (let outgrown = 0;;) {
    const node = firstFrom(OPEN_SLABS, slotSize);
    if (node === NULL || load(node) !== slotSize) return { slab: NULL, outgrown };
    const slab = node - SIZE_NODE;
    const stock = stockOf(slab);
    const used = usedIn(stock);
    if (offsetIn(stock) !== FULL || enlargeSlab(slab, slotSize, used)) return { slab, outgrown };
    remove(OPEN_SLABS, node, firstWord);
    setStock(slab, used, CLOSED);
    outgrown = Math.max(outgrown, used);
  }
}

export function takeSlot(slab: number): number {
  const stock = stockOf(slab);
  const slot = slab + offsetIn(stock);
  setStock(slab, usedIn(stock) + 1, load(slot));
  return slot;
}

/** Frees a slot. That reopens a closed slab, frees an empty one, and breaks up a sparse one. */
export function releaseSlot(slab: number, slot: number): void {
  const stock = stockOf(slab);
  const wasClosed = offsetIn(stock) === CLOSED;
  if (wasClosed) insert(OPEN_SLABS, slab + SIZE_NODE, firstWord);
  store(slot, wasClosed ? FULL : offsetIn(stock));
  const used = usedIn(stock) - 1;
  setStock(slab, used, slot - slab);
  if (used === 0) {
    endSlab(slab);
    releaseBlock(slab);
  } else if (isSparse(slab, used)) breakUp(slab);
}

/** The slots of an open slab that are in use, lowest first. */
function slotsInUse(slab: number, slotSize: number): Set<number> {
  const length = slotsIn(sizeOf(slab), slotSize);
  const slots = new Set(Array.from({ length }, (_, index) => slab + FIRST_SLOT + index * slotSize));
  for (let offset = offsetIn(stockOf(slab)); offset !== FULL; offset = load(slab + offset)) {
    slots.delete(slab + offset);
  }
  return slots;
}

/**
 * Keeps a few live slots from holding a whole slab. Each cluster of them becomes a slab of its own,
 * whose fields take the free slots beside it, and what lies between the clusters is freed.
 */
function breakUp(slab: number): void {
  const slotSize = slotSizeOf(slab);
  const inUse = slotsInUse(slab, slotSize);
  const end = slab + sizeOf(slab);
  endSlab(slab);

  // `piece` is an allocated block up to `end`. Its bytes below `needed` must stay in a slab.
  let piece = slab;
  let needed = slab;
  const freeUpTo = (next: number): void => {
    if (next - needed < MIN_BLOCK) {
      if (next === end) startSlab(piece, slotSize, inUse);
      return;
    }
    if (next < end) cut(piece, next);
    if (needed > piece) {
      cut(piece, needed);
      startSlab(piece, slotSize, inUse);
    }
    releaseBlock(needed);
    piece = next;
  };
  for (const slot of inUse) {
    freeUpTo(slot - FIRST_SLOT);
    needed = slot - FIRST_SLOT + slabSizeFor(1, slotSize);
  }
  freeUpTo(end);
}
