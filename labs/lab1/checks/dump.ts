import { type Allocation, type Block, counted, expect, grouped, type Heap, hex } from "heaplab";
import { MAX_RESERVED } from "./arena.ts";

const shown = ({ address, size, free }: Block): string =>
  `the ${free ? "free" : "allocated"} block of ${size} at ${hex(address)}`;

/** The blocks of `memDump`, which must tile the arena and agree with the live payloads. */
export function checkedDump(heap: Heap): Block[] {
  const blocks = heap.walk("memDump");
  expectTiling(heap, blocks);
  const payloads = [...heap.live.values()].sort((a, b) => a.address - b.address);
  let next = 0;
  for (const [index, block] of blocks.entries()) {
    const first = next;
    while (payloads[next]?.address < block.address + block.size) next++;
    const isAtEdge = index === 0 || index === blocks.length - 1;
    expectContents(block, payloads.slice(first, next), isAtEdge && block.size <= MAX_RESERVED);
  }
  expect(next === payloads.length, `memDump() leaves out block #${payloads[next]?.id}`);
  return blocks;
}

function expectTiling(heap: Heap, blocks: readonly Block[]): void {
  const start = heap.growths[0].address;
  let end = start;
  let covered = 0;
  for (const block of blocks) {
    expect(
      block.size >= 0 && block.address >= end &&
        block.address + block.size <= start + heap.heapBytes,
      `memDump() yields ${shown(block)}, which is not between ${hex(end)} and the arena's end, ` +
        hex(start + heap.heapBytes),
      "Blocks come in address order and do not overlap. An address is the header's, and a size " +
        "includes the header.",
    );
    end = block.address + block.size;
    covered += block.size;
  }
  expect(
    covered >= heap.heapBytes - MAX_RESERVED,
    `the ${counted(blocks.length, "block")} of memDump() cover ${grouped(covered)} of the ` +
      `arena's ${grouped(heap.heapBytes)} bytes`,
    "Yield every block, free or allocated, with a size that includes its header.",
  );
}

/** `mayBeMarker`: a design may close the arena with small allocated blocks that hold nothing. */
function expectContents(block: Block, payloads: readonly Allocation[], mayBeMarker: boolean): void {
  const [payload, another] = payloads;
  if (!payload) {
    return expect(
      block.free || mayBeMarker,
      `memDump() yields ${shown(block)}, but the program owns nothing there`,
      "A block that was never handed out, or has been freed, has free: true.",
    );
  }
  const owned = `block #${payload.id}, the ${payload.size} bytes at ${hex(payload.address)}`;
  expect(!block.free, `memDump() yields ${shown(block)}, but the program owns ${owned}`);
  expect(!another, `memDump() yields ${shown(block)}, which holds more than one live payload`);
  expect(
    block.address <= payload.address &&
      payload.address + payload.size <= block.address + block.size,
    `memDump() yields ${shown(block)}, which does not hold all of ${owned}`,
  );
}

/** As `checkedDump`, and no free block may follow another. */
export function coalescedDump(heap: Heap): Block[] {
  const blocks = checkedDump(heap);
  const index = blocks.findIndex(({ free }, at) => Boolean(free && blocks[at + 1]?.free));
  if (index === -1) return blocks;
  expect(false, `${shown(blocks[index])} was not coalesced with ${shown(blocks[index + 1])}`);
}

/** The free blocks of a dump, summed up. */
export interface FreeSpace {
  readonly count: number;
  readonly bytes: number;
  /** The share of the free bytes that lies outside the largest free block, in percent. */
  readonly fragmentation: number;
}

export function freeSpace(blocks: readonly Block[]): FreeSpace {
  const sizes = blocks.filter(({ free }) => Boolean(free)).map(({ size }) => size);
  const bytes = sizes.reduce((sum, size) => sum + size, 0);
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  return { count: sizes.length, bytes, fragmentation: bytes && 100 * (1 - largest / bytes) };
}
