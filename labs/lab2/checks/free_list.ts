// What memPrint and memStats say, held against what the kit knows for itself.

import { type Block, counted, expect, grouped, type Heap, hex, PAGE_SIZE } from "heaplab";

/** What `memStats` returns. */
export interface Stats {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly average: number;
  readonly total: number;
  readonly sbrkCalls: number;
  readonly pages: number;
}

const FIELDS = ["count", "min", "max", "average", "total", "sbrkCalls", "pages"] as const;
const BLOCKS_SHOWN = 8;

export const isDummy = ({ size }: Block): boolean => size === 0;
export const endOf = ({ address, size }: Block): number => address + size;

export function blockText(block: Block): string {
  return isDummy(block) ? "the dummy" : `the block of ${block.size} at ${hex(block.address)}`;
}

/** A list on one line, for a message. */
export function listText(list: readonly Block[]): string {
  const shown = list.slice(0, BLOCKS_SHOWN).map((block) =>
    isDummy(block) ? "dummy" : `${block.size} at ${hex(block.address)}`
  );
  return [...shown, ...list.length > BLOCKS_SHOWN ? ["…"] : []].join(" → ");
}

/** The list from the rover. It must hold one dummy, and blocks of the heap that nobody else has. */
export function freeList(heap: Heap): Block[] {
  const list = heap.walk("memPrint");
  const dummies = list.filter(isDummy);
  expect(
    dummies.length === 1,
    `memPrint() yields ${counted(dummies.length, "block")} of size 0, not one dummy`,
    `It yields: ${listText(list) || "nothing"}.`,
    "The dummy is always in the list, even before the first allocation, and is yielded once.",
    "If memPrint is right, a link has left the circle: see how the last block was put in.",
  );
  const { address } = dummies[0];
  expect(
    address > 0 && address < (heap.growths[0]?.address ?? Infinity),
    `the dummy is at ${hex(address)}, which is not static data; get its header from reserve`,
  );
  expectApart(heap, withoutDummy(list));
  return list;
}

export function withoutDummy(list: readonly Block[]): Block[] {
  return list.filter((block) => !isDummy(block));
}

function expectApart(heap: Heap, blocks: readonly Block[]): void {
  const isMapped = (address: number): boolean =>
    heap.growths.some((growth) => growth.address <= address && address < endOf(growth));
  for (const block of blocks) {
    if (block.size > 0 && isMapped(block.address) && isMapped(endOf(block) - 1)) continue;
    expect(
      false,
      `memPrint() yields ${blockText(block)}, which reaches outside the heap`,
      "An address is the header's. A size is in bytes, and includes the header.",
    );
  }
  const named = (range: Block): string =>
    "id" in range
      ? `block #${range.id}, which the program owns`
      : `${blockText(range)}, a free one`;
  const ranges = [...blocks, ...heap.live.values()].sort((a, b) => a.address - b.address);
  for (let index = 1; index < ranges.length; index++) {
    if (endOf(ranges[index - 1]) <= ranges[index].address) continue;
    expect(
      false,
      `as reported by memPrint(), ${named(ranges[index - 1])}, overlaps ${named(ranges[index])}`,
    );
  }
}

/** The statistics by the kit's own count, of the list and of the memory that `sbrk` gave. */
export function countedStats(heap: Heap): Stats {
  const sizes = withoutDummy(freeList(heap)).map(({ size }) => size)
    .sort((a, b) => a - b);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return {
    count: sizes.length,
    min: sizes[0] ?? 0,
    max: sizes.at(-1) ?? 0,
    average: total / (sizes.length || 1),
    total,
    sbrkCalls: heap.growths.length,
    pages: heap.heapBytes / PAGE_SIZE,
  };
}

/** What `memStats` returns, which must have a number in every field. */
export function reportedStats(heap: Heap): Stats {
  const result = Object(heap.inspect("memStats"));
  for (const field of FIELDS) {
    expect(
      typeof result[field] === "number",
      `memStats() gives ${result[field] ?? "nothing"} for ${field}, which is not a number`,
      `It returns { ${FIELDS.join(", ")} }. The sizes of an empty list are 0.`,
    );
  }
  return result;
}

/** `memStats` must agree with the kit's count. The average may be rounded either way. */
export function expectTrueStats(heap: Heap): void {
  const reported = reportedStats(heap);
  const wanted = countedStats(heap);
  for (const field of FIELDS) {
    const error = Math.abs(reported[field] - wanted[field]);
    if (field === "average" ? error < 1 : error === 0) continue;
    expect(
      false,
      `memStats() gives ${reported[field]} for ${field}, but the kit counts ${wanted[field]}`,
      `The list: ${listText(freeList(heap))}.`,
      "Sizes are in bytes and include the header. The dummy does not count.",
    );
  }
}

/** With no block live, every byte from `sbrk` must be in the list. */
export function expectNoLeak(heap: Heap): void {
  const { total } = countedStats(heap);
  expect(
    total === heap.heapBytes,
    `with every block freed, the list holds ${grouped(total)} of the ${grouped(heap.heapBytes)} ` +
      "bytes that sbrk gave",
  );
}

/** With coalescing, the circle must rise in address, and no two of its blocks may be adjacent. */
export function expectCoalesced(heap: Heap): void {
  const list = freeList(heap);
  const blocks = withoutDummy(list);
  const after = (index: number): Block => blocks[(index + 1) % blocks.length];
  const falls = blocks.filter(({ address }, index) => after(index).address < address);
  expect(falls.length <= 1, `the list is not in address order: ${listText(list)}`);
  const index = blocks.findIndex((block, at) => endOf(block) === after(at).address);
  if (index === -1) return;
  expect(
    false,
    `${blockText(blocks[index])} is adjacent to ${
      blockText(after(index))
    }, but they were not coalesced`,
    "All memory is coalesced as it enters the list, fresh pages included.",
  );
}
