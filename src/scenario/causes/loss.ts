// How much of its heap can an allocator still give, once a workload has ended?

import { HEAP_BASE } from "../../machine/layout.ts";
import type { Memory } from "../../machine/memory.ts";
import { sizeOf } from "../../referee/call.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Recording } from "../recording.ts";

/** `split`: it has all its memory to give, and has no block in use, but not in one piece. */
export type Loss = "none" | "split" | "leak";

/** What a heap may keep for itself, at its start or between two payloads, besides rounding. */
const OVERHEAD = 240;
const GAP = 96;
/** Tags that take more than this widen the gaps. */
const USUAL_TAGS = 24;
/** Each size may have a growth to itself. */
const GROWTHS = 6;
const MOST_BLOCKS = 200;
const LEAST_UNIT = 16;
const LARGEST_UNIT = 1024;
/** The heads of its lists may lie before its first block. */
const LARGEST_TABLE = 2048;

/** What an allocator is seen to keep for itself, in bytes. */
interface Overheads {
  /** What the distances between its payloads are multiples of. */
  readonly unit: number;
  /** The most at the start of its heap, and between two payloads. */
  readonly start: number;
  readonly gap: number;
}

/** Of the allocator that gave out these payloads, in this order. */
function overheadsOf(payloads: readonly Allocation[]): Overheads {
  const addresses = new Set(payloads.map(({ address }) => address));
  const [first] = addresses;
  let unit = addresses.size > 3 ? LARGEST_UNIT : LEAST_UNIT;
  for (const address of addresses) {
    while (unit > LEAST_UNIT && (address - first) % unit !== 0) unit /= 2;
  }
  const gaps = payloads.slice(1).map((b, at) => {
    const a = payloads[at];
    return Math.max(b.address - a.address - a.size, a.address - b.address - b.size);
  });
  const tags = Math.min(...gaps);
  // Beside a block lie its own tags, and a rest too small to split off, with room for more tags.
  const slack = unit + (tags <= OVERHEAD ? 3 * Math.max(tags - USUAL_TAGS, 0) : 0);
  const table = first - HEAP_BASE;
  const hasTable = table <= LARGEST_TABLE && first === Math.min(...addresses);
  return { unit, start: Math.max(OVERHEAD, hasTable ? table + GAP : 0) + slack, gap: GAP + slack };
}

/** Takes all that a heap has to give. `payloads` are those that the workload got. */
export function lossOf(
  heap: Heap,
  memory: Memory,
  { calls }: Recording,
  payloads: readonly Allocation[],
): Loss {
  const { unit, start, gap } = overheadsOf(payloads);
  const { heapBytes, peakBytes, growths, steps } = heap;
  const largestGrowth = Math.max(0, ...growths.map(({ size }) => size));
  if (heapBytes > 3 * peakBytes + GROWTHS * Math.max(largestGrowth, 2 * unit)) return "leak";
  memory.limit = heapBytes;
  const isEmpty = heap.live.size === 0;
  if (isEmpty && heap.tryAllocate(Math.max(heapBytes - start, 8))) return "none";

  const atBest = isEmpty ? "split" : "none";
  // A list of blocks of one size gives them up only for that size.
  const sizes = new Set(
    calls.map(sizeOf).filter((size): size is number => size! > 0 && size! < 500),
  );
  for (let size = 2 ** Math.ceil(Math.log2(heapBytes)); size >= 32; size /= 2) sizes.add(size - 16);
  for (const size of [...sizes].sort((a, b) => b - a)) {
    while (heap.tryAllocate(size)) if (heap.steps > steps + MOST_BLOCKS) return atBest;
  }
  const blocks = [...heap.live.values()].sort((a, b) => a.address - b.address);
  const ends = [HEAP_BASE + start, ...blocks.map(({ address, size }) => address + size)];
  const gaps = ends.map((end, index) => (blocks[index]?.address ?? memory.break) - end);
  return gaps.some((each) => each > gap) ? "leak" : atBest;
}
