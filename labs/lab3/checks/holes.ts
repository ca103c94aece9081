import { type Allocation, type CheckContext, expect, type Heap, hex } from "heaplab";
import { STRATEGIES, UNIT } from "./units.ts";

/** Larger than any quick block of these heaps, so that it lies between the holes. */
const WALL = 48;
const FULL_HEAP = 64 * 1024;

/** A heap that is full and cannot grow, and some blocks of it, in address order. */
export interface Layout {
  readonly heap: Heap;
  readonly blocks: Allocation[];
}

/**
 * Allocates blocks of these sizes side by side, between walls, and then takes all other memory.
 * Whatever is freed next is all that the allocator has to choose from.
 */
export function packed({ newHeap, options }: CheckContext, sizes: readonly number[]): Layout {
  const oneList = options.strategy === STRATEGIES.quick && { quickLists: 1 };
  const heap = newHeap({ limit: FULL_HEAP, options: { minGrowth: 1024, ...oneList } });
  heap.allocate(WALL);
  const blocks = sizes.map((size) => heap.allocate(size));
  heap.allocate(WALL);
  for (const size of [4096, 256, WALL, 2 * UNIT, UNIT]) while (heap.tryAllocate(size));
  return { heap, blocks: blocks.sort((a, b) => a.address - b.address) };
}

/** As `packed`, with a wall between each block and the next, so that none can merge. */
export function walled(context: CheckContext, sizes: readonly number[]): Layout {
  const { heap, blocks } = packed(context, sizes.flatMap((size) => [size, WALL]));
  return { heap, blocks: blocks.filter(({ size }) => size !== WALL) };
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
    `malloc(${size}) chose ${chosen ? shown(chosen) : hex(address)}, not ${shown(wanted[0])}`,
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

/** The allocator's unit, which a file in C chooses itself: half of its smallest block. */
export function unitOf({ newHeap }: CheckContext): number {
  return spacingOf(newHeap({ options: { minGrowth: 1024 } }), 1) / 2;
}
