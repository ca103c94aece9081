import { type Allocation, type CheckContext, expect, type Heap, hex } from "heaplab";
import { STRATEGIES } from "./units.ts";

/** A live block between holes. It is smaller than any of them, and too large for one quick list. */
export const WALL = 112;
/** More than any design's header and rounding. */
const OVERHEAD = 64;
const MOST_HEAP = 1024 * 1024;

/** A heap with no room for another wall, and some blocks of it, in address order. */
export interface Layout {
  readonly heap: Heap;
  readonly blocks: Allocation[];
}

/** Allocates blocks of this size until one does not fit in the heap as it is. Returns those that did. */
export function allocateUntilGrowth(heap: Heap, size: number): Allocation[] {
  const before = heap.heapBytes;
  const blocks: Allocation[] = [];
  for (let block; (block = heap.tryAllocate(size)) && heap.heapBytes === before;) {
    blocks.push(block);
  }
  return blocks;
}

/**
 * Turns a way to make a layout into one that also fills its free space with walls. A trial run
 * counts them, so that the layout does not depend on how the allocator meets a full heap.
 */
function filled(make: () => Layout): () => Layout {
  const walls = allocateUntilGrowth(make().heap, WALL).length;
  return () => {
    const layout = make();
    for (let count = 0; count < walls; count++) layout.heap.allocate(WALL);
    return layout;
  };
}

/**
 * Allocates blocks of these sizes side by side, between walls, and then takes all other memory.
 * Whatever is freed next is all that the allocator has to choose from.
 */
export function packed({ newHeap, options }: CheckContext, sizes: readonly number[]): Layout {
  const oneList = options.strategy === STRATEGIES.quick && { quickLists: 1 };
  const row = [WALL, ...sizes, WALL];
  // The row is cut from one freed block, since the heap may grow in steps that are too small for it.
  const withStretch = filled(() => {
    const heap = newHeap({ limit: MOST_HEAP, options: { minGrowth: 1024, ...oneList } });
    return { heap, blocks: [heap.allocate(row.reduce((sum, size) => sum + size + OVERHEAD, 0))] };
  });
  return filled(() => {
    const { heap, blocks: [stretch] } = withStretch();
    heap.release(stretch);
    const blocks = row.map((size) => heap.allocate(size)).filter(({ size }) => size !== WALL);
    return { heap, blocks: blocks.sort((a, b) => a.address - b.address) };
  })();
}

/** As `packed`, with a wall between each block and the next, so that none can coalesce. */
export function walled(context: CheckContext, sizes: readonly number[]): Layout {
  return packed(context, sizes.flatMap((size) => [size, WALL]));
}

/** Allocates `size` bytes, and expects them in one of the `wanted` holes. */
export function expectChoice(
  { heap, blocks }: Layout,
  size: number,
  wanted: readonly Allocation[],
  rule: string,
): void {
  const { address } = heap.allocate(size);
  const chosen = blocks.find((hole) =>
    hole.address <= address && address < hole.address + hole.size
  );
  const shown = (hole: Allocation): string => `the hole of ${hole.size} at ${hex(hole.address)}`;
  expect(
    chosen && wanted.includes(chosen),
    `malloc(${size}) chose ${chosen ? shown(chosen) : `${hex(address)}, in no hole`}, not ${
      shown(wanted[0])
    }`,
    `The freed payloads, by address: ${blocks.map((hole) => hole.size).join(", ")} bytes.`,
    rule,
  );
}

/** Allocates several blocks of one size, and gives the least distance between two of them. */
export function spacingOf(heap: Heap, size: number): number {
  const addresses = Array.from({ length: 8 }, () => heap.allocate(size).address)
    .sort((a, b) => a - b);
  return Math.min(
    ...addresses.slice(1).map((address, index) => address - addresses[index]),
  );
}
