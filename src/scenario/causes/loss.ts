// How much of its heap can an allocator still give, once a workload has ended?

import { HEAP_BASE } from "../../machine/layout.ts";
import type { Memory } from "../../machine/memory.ts";
import { sizeOf } from "../../referee/call.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Recording } from "../recording.ts";
import type { Baseline } from "./baseline.ts";

/** `split`: it has all its memory to give, and has no block in use, but not in one piece. */
export type Loss = "none" | "split" | "leak";

/** What a heap may keep for itself, at its start or between two payloads, besides rounding. */
const OVERHEAD = 240;
const GAP = 96;
/** Each size may have a growth to itself. */
const GROWTHS = 6;
const MOST_BLOCKS = 200;
const LARGEST_UNIT = 1024;

/** What the distances between an allocator's payloads are seen to be multiples of. */
export function unitOf(runs: readonly Baseline[]): number {
  const addresses = new Set(
    runs.flatMap(({ events }) =>
      events.flatMap(({ kind, address }) => kind === "payload" ? address : [])
    ),
  );
  const [first] = addresses;
  let unit = addresses.size > 3 ? LARGEST_UNIT : 16;
  for (const address of addresses) while ((address - first) % unit !== 0) unit /= 2;
  return Math.max(unit, 16);
}

/** Takes all that a heap has to give. */
export function lossOf(heap: Heap, memory: Memory, { calls }: Recording, unit: number): Loss {
  const { heapBytes, peakBytes, growths, steps } = heap;
  const largestGrowth = Math.max(0, ...growths.map(({ size }) => size));
  if (heapBytes > 3 * peakBytes + GROWTHS * Math.max(largestGrowth, 2 * unit)) return "leak";
  memory.limit = heapBytes;
  const isEmpty = heap.live.size === 0;
  if (isEmpty && heap.tryAllocate(Math.max(heapBytes - OVERHEAD - unit, 8))) return "none";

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
  const ends = [HEAP_BASE + OVERHEAD + unit, ...blocks.map(({ address, size }) => address + size)];
  const gaps = ends.map((end, index) => (blocks[index]?.address ?? memory.break) - end);
  return gaps.some((gap) => gap > GAP + unit) ? "leak" : atBest;
}
