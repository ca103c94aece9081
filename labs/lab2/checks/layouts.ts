// Heaps in a known state, whatever the header's size and whichever end a split hands out.

import {
  type Allocation,
  type Block,
  type CheckContext,
  expect,
  grouped,
  type Heap,
} from "heaplab";

/** The divisors of a page that keep payloads aligned, and leave room for the checks' layouts. */
const HEADER_SIZES = [8, 16, 32, 64, 128, 256, 512];

/** The header's size: two blocks for 1 byte, of a header and one unit each, lie side by side. */
export function headerSize({ newHeap }: CheckContext): number {
  const heap = newHeap();
  const distance = Math.abs(heap.allocate(1).address - heap.allocate(1).address);
  expect(
    HEADER_SIZES.includes(distance / 2),
    `two blocks for memAlloc(1) lie ${distance} bytes apart, which is not two units`,
    "Each takes one unit for its header and one for its payload, cut from the same page.",
    `A unit may have ${HEADER_SIZES.join(", ")} bytes.`,
  );
  return distance / 2;
}

/** A heap whose list holds only the dummy, and blocks that the program owns there. */
export interface Layout {
  readonly heap: Heap;
  readonly unit: number;
  /** In address order. */
  readonly blocks: Allocation[];
}

/** Cuts blocks of so many units, header included, from one free block, and leaves nothing free. */
export function packed(context: CheckContext, unit: number, units: readonly number[]): Layout {
  const heap = context.newHeap();
  const bytes = unit * units.reduce((sum, count) => sum + count, 0);
  const stretch = heap.allocate(bytes - unit);
  const spare = heap.heapBytes - bytes;
  if (spare > unit) heap.allocate(spare - unit);
  heap.release(stretch);
  const blocks = expectRoom(
    heap,
    units.map((count) => (count - 1) * unit),
    `The program had freed a block of ${
      grouped(bytes)
    } bytes, and was cutting it into smaller ones.`,
  );
  return { heap, unit, blocks: blocks.sort((a, b) => a.address - b.address) };
}

const WALL_UNITS = 2;

/** As `packed`, with a small block between each and the next, so that none can coalesce. */
export function walled(context: CheckContext, unit: number, units: readonly number[]): Layout {
  const layout = packed(context, unit, units.flatMap((count) => [count, WALL_UNITS]));
  return { ...layout, blocks: layout.blocks.filter(({ size }) => size > unit) };
}

/** The block around a payload of whole units. */
export function blockAround({ address, size }: Allocation, unit: number): Block {
  return { address: address - unit, size: size + unit };
}

/** The free blocks must serve these requests, in this order. `why` says that they can. */
export function expectRoom(heap: Heap, sizes: readonly number[], ...why: string[]): Allocation[] {
  return sizes.map((size) => {
    const before = heap.heapBytes;
    const block = heap.allocate(size);
    expect(
      heap.heapBytes === before,
      `memAlloc(${size}) grew the heap from ${grouped(before)} to ${grouped(heap.heapBytes)} ` +
        "bytes, though that much free space lay in one piece",
      ...why,
    );
    return block;
  });
}
