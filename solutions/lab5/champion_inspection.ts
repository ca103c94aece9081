// Looking at the heap. The checker follows no size and no link before it has checked it.

import { type Block, load, NULL } from "heaplab/machine";
import {
  aligned,
  ALLOCATED,
  BELOW_IS_FREE,
  binFor,
  BINS,
  epilogue,
  FILLED_BINS,
  FIRST_BLOCK,
  freeBytesAt,
  freeBytesBelow,
  MIN_BLOCK,
  rootOf,
  sizeOf,
} from "./champion_blocks.ts";
import {
  ALL_SLABS,
  CLOSED,
  FIRST_SLOT,
  FULL,
  offsetIn,
  OPEN_SLABS,
  SIZE_NODE,
  slotsIn,
  slotSizeOf,
  stockOf,
  usedIn,
} from "./champion_slabs.ts";
import {
  addressAlone,
  firstWord,
  type Key,
  leftOf,
  precedes,
  rightOf,
  WORD,
} from "./champion_trees.ts";

/** Every block in address order. A slab is one allocated block. */
export function* heapBlocks(): Iterable<Block> {
  for (let block = load(FIRST_BLOCK); block < epilogue(); block += sizeOf(block)) {
    yield { address: block, size: sizeOf(block), free: freeBytesAt(block) > 0 };
  }
}

function* nodesUnder(link: number): Iterable<number> {
  const node = load(link);
  if (node === NULL) return;
  yield* nodesUnder(leftOf(node));
  yield node;
  yield* nodesUnder(rightOf(node));
}

/** The free blocks, bin by bin and each bin by size. The wilderness comes last. */
export function* freeBlocks(): Iterable<Block> {
  for (let list = 0; list < BINS; list++) {
    for (const address of nodesUnder(rootOf(list))) yield { address, size: sizeOf(address), list };
  }
  const size = freeBytesBelow(epilogue());
  if (size > 0) yield { address: epilogue() - size, size, list: BINS };
}

const blockAt = (block: number): string => `the block at 0x${block.toString(16)}`;

/** True if the heap is consistent, and else the first invariant that broke. */
export function checkHeap(): true | string {
  const holes = new Set<number>();
  const allocated = new Set<number>();
  return problemInBlocks(holes, allocated) ?? problemInBins(holes) ?? problemInSlabs(allocated) ??
    true;
}

/** Checks the blocks in address order, and collects all but the wilderness. */
function problemInBlocks(holes: Set<number>, allocated: Set<number>): string | undefined {
  const end = epilogue();
  let flagForNext = 0;
  for (let block = load(FIRST_BLOCK); block < end; block += sizeOf(block)) {
    const size = sizeOf(block);
    const isFree = load(block) === size;
    const name = blockAt(block);
    if (size < MIN_BLOCK || block + size > end) return `${name} has an impossible size`;
    if (isFree) {
      if (flagForNext === BELOW_IS_FREE) return `${name} was not coalesced`;
      if (load(block + size - WORD) !== size) return `${name} has a footer unlike its header`;
      if (block + size < end) holes.add(block);
    } else {
      if (load(block) !== (size | ALLOCATED | flagForNext)) return `${name} has wrong flags`;
      allocated.add(block);
    }
    flagForNext = isFree ? BELOW_IS_FREE : 0;
  }
  return load(end) === (ALLOCATED | flagForNext) ? undefined : "the epilogue is overwritten";
}

function problemInBins(holes: Set<number>): string | undefined {
  for (let bin = 0; bin < BINS; bin++) {
    const members = checkedTree(rootOf(bin), holes, firstWord);
    if (!members) return `bin ${bin} is not a sorted tree of free blocks`;
    const stray = members.find((hole) => binFor(sizeOf(hole)) !== bin);
    if (stray) return `${blockAt(stray)} is in the wrong bin`;
    const isMarked = (load(FILLED_BINS) & 1 << bin) !== 0;
    if (isMarked !== members.length > 0) return `the bit of bin ${bin} is wrong`;
  }
  const [lost] = holes;
  return lost === undefined ? undefined : `${blockAt(lost)} is free, but in no bin`;
}

function problemInSlabs(allocated: Set<number>): string | undefined {
  const slabs = checkedTree(ALL_SLABS, allocated, addressAlone);
  if (!slabs) return "the slabs are not a sorted tree of allocated blocks";
  const damaged = slabs.find((slab) => !hasTrueStock(slab));
  if (damaged) return `${blockAt(damaged)} is a slab whose free slots disagree with its stock`;
  const open = slabs.filter((slab) => offsetIn(stockOf(slab)) !== CLOSED);
  const listed = checkedTree(OPEN_SLABS, new Set(open.map((slab) => slab + SIZE_NODE)), firstWord);
  return listed?.length === open.length
    ? undefined
    : "the tree of open slabs does not hold them all";
}

/** A tree's nodes, if they are sorted and all among `candidates`, from which they are taken out. */
function checkedTree(root: number, candidates: Set<number>, keyOf: Key): number[] | undefined {
  const nodes: number[] = [];
  const visit = (link: number): boolean => {
    const node = load(link);
    if (node === NULL) return true;
    if (!candidates.delete(node) || !visit(leftOf(node))) return false;
    if (nodes.length > 0 && !precedes(nodes.at(-1)!, node, keyOf(node), keyOf)) return false;
    nodes.push(node);
    return visit(rightOf(node));
  };
  return visit(root) ? nodes : undefined;
}

/** Whether a slab's free slots are slots, and as many as its stock leaves over. */
function hasTrueStock(slab: number): boolean {
  const slotSize = slotSizeOf(slab);
  if (slotSize === 0 || slotSize !== aligned(slotSize)) return false;
  const slots = slotsIn(sizeOf(slab), slotSize);
  let missing = slots - usedIn(stockOf(slab));
  let offset = offsetIn(stockOf(slab));
  if (offset === CLOSED) return missing === 0;
  for (; offset !== FULL; offset = load(slab + offset)) {
    const index = (offset - FIRST_SLOT) / slotSize;
    if (--missing < 0 || !Number.isInteger(index) || index < 0 || index >= slots) return false;
  }
  return missing === 0;
}
