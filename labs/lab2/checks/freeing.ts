// What becomes of freed blocks, and what memStats says of them.

import {
  type Allocation,
  type Behaviour,
  type Block,
  type CheckContext,
  churn,
  expect,
  type Heap,
  PAGE_SIZE,
} from "heaplab";
import { DEFAULT_WORKLOAD, equilibrium } from "./equilibrium_workload.ts";
import {
  blockText,
  countedStats,
  endOf,
  expectCoalesced,
  expectNoLeak,
  expectTrueStats,
  freeList,
  listText,
  reportedStats,
  withoutDummy,
} from "./free_list.ts";
import { blockAround, expectRoom, headerSize, packed } from "./layouts.ts";

const byAddress = (a: Block, b: Block): number => a.address - b.address;

/** The free blocks that these freed payloads must leave, in address order. */
function blocksLeft(freed: readonly Allocation[], unit: number, coalesces: boolean): Block[] {
  const blocks: Block[] = [];
  for (const block of freed.map((one) => blockAround(one, unit)).sort(byAddress)) {
    const below = blocks.at(-1);
    if (!coalesces || !below || endOf(below) !== block.address) blocks.push(block);
    else blocks.splice(-1, 1, { address: below.address, size: below.size + block.size });
  }
  return blocks;
}

const freedNote = (freed: readonly Allocation[], unit: number): string =>
  `The list was empty. Then the program freed these blocks, in this order: ${
    freed.map((block) => blockText(blockAround(block, unit))).join(", ")
  }.`;

const ruleNote = (coalesces: boolean): string =>
  coalesces
    ? "The option coalesce is 1, so adjacent free blocks become one."
    : "The option coalesce is 0, so free blocks stay separate.";

export const emptyList: Behaviour = {
  name: "empty-list",
  after: ["page-multiples/"],
  about: "the list can shrink to the dummy alone, and grow again",
  hints: [
    "When the last real block is taken, what does the dummy point at? Where is the rover?",
    "The dummy has size 0, so it never fits, and needs no special case in the search.",
    "A block that fits exactly is unlinked. The rover must not stay on it.",
  ],
  run(context): void {
    const { heap, unit, blocks } = packed(context, headerSize(context), [4, 16, 12]);
    for (const block of blocks) {
      heap.release(block);
      expectRoom(heap, [block.size], freedNote([block], unit), "An exact fit is large enough.");
    }
    heap.allocate(unit);
  },
};

export const hole: Behaviour = {
  name: "hole",
  after: ["print", "merging/"],
  about: "freeing blocks 1 and 3 leaves block 2 alone between them, until it is freed too",
  hints: [
    "The header lies one unit before the pointer that memFree gets, and still has the size.",
    "Link the block in with two stores: its own link first, and then that of the block before it.",
    "Being neighbours in the list does not make two blocks neighbours in memory.",
  ],
  run(context): void {
    const coalesces = context.options.coalesce === 1;
    const { heap, unit, blocks } = packed(context, headerSize(context), [4, 16, 12]);
    const freed: Allocation[] = [];
    for (const block of [blocks[0], blocks[2], blocks[1]]) {
      heap.release(block);
      freed.push(block);
      const found = withoutDummy(freeList(heap)).sort(byAddress);
      const wanted = blocksLeft(freed, unit, coalesces);
      expect(
        JSON.stringify(found, ["address", "size"]) === JSON.stringify(wanted),
        `after memFree(#${block.id}), the free blocks are ${listText(found) || "none"}, ` +
          `not ${listText(wanted)}`,
        freedNote(freed, unit),
        ruleNote(coalesces),
      );
    }
  },
};

const PIECE_UNITS = 5;

/** Frees some of five neighbours in a full heap. */
function afterFreeing(
  context: CheckContext,
  unit: number,
  order: readonly number[],
): { heap: Heap; freed: Allocation[] } {
  const { heap, blocks } = packed(context, unit, Array(5).fill(PIECE_UNITS));
  const freed = order.map((index) => blocks[index]);
  for (const block of freed) heap.release(block);
  return { heap, freed };
}

/** Whether a request was served without growing the heap. */
function hasRoom(heap: Heap, size: number): boolean {
  const before = heap.heapBytes;
  heap.allocate(size);
  return heap.heapBytes === before;
}

export const coalescing: Behaviour = {
  name: "coalescing",
  after: ["merging/first"],
  about: "with the option coalesce, two freed neighbours become one block, in one order at least",
  hints: [
    "Does memFree look at the option coalesce? With it, the list must be in address order.",
    "The dummy lies below the heap. Walk from it to the last free block below the freed one.",
    "Link the block in there. If it ends where the next one starts, make one block of the two.",
  ],
  run(context): void {
    const unit = headerSize(context);
    const size = (PIECE_UNITS + 1) * unit;
    expect(
      [[1, 2], [2, 1]].some((order) => hasRoom(afterFreeing(context, unit, order).heap, size)),
      `memAlloc(${size}) grew the heap, though two adjacent blocks of ${PIECE_UNITS * unit} ` +
        "bytes had just been freed",
      ruleNote(true),
    );
  },
};

// Together they have no free neighbour, one below, one above and both, at each end and in between.
const ORDERS = ["01234", "43210", "13204", "40231", "20413"].map((order) => [...order].map(Number));

export const merging: Behaviour = {
  name: "merging",
  after: ["empty-list/"],
  about: "with coalescing, a freed block joins the one below, above or both; without it, neither",
  hints: [
    "Does memFree look at the option coalesce? With it, the list must be in address order.",
    "Link the block in, and coalesce it with the next if they are adjacent. Then do the same for " +
    "the one below.",
    "Coalescing removes a block. Is the rover, or the block before it, still in the list after that?",
  ],
  run(context): void {
    const unit = headerSize(context);
    const coalesces = context.options.coalesce === 1;
    for (const order of ORDERS) {
      for (let count = 1; count <= order.length; count++) {
        const { heap, freed } = afterFreeing(context, unit, order.slice(0, count));
        const sizes = blocksLeft(freed, unit, coalesces).map(({ size }) => size - unit);
        // Largest first, so that each request takes a whole block under either fit.
        expectRoom(heap, sizes.sort((a, b) => b - a), freedNote(freed, unit), ruleNote(coalesces));
        // The list is empty again. One that still leads to a block hands it out twice.
        heap.allocate(unit);
      }
    }

    // Fresh pages beside a free block, whichever end of them is handed out.
    const heap = context.newHeap();
    heap.release(heap.allocate(PAGE_SIZE - unit));
    const large = heap.allocate(PAGE_SIZE + unit);
    if (coalesces) {
      heap.release(large);
      const why = "Every block is free. Fresh pages coalesce with a free block below them too.";
      return void expectRoom(heap, [heap.heapBytes - unit], why);
    }
    expect(
      !hasRoom(heap, large.size) &&
        !hasRoom(afterFreeing(context, unit, ORDERS[2]).heap, (PIECE_UNITS + 1) * unit),
      "with coalesce 0, memAlloc served a request that was larger than every free block",
      ruleNote(false),
    );
  },
};

export const stats: Behaviour = {
  name: "stats",
  after: ["print", "merging/"],
  about: "memStats agrees with the kit's own count",
  hints: [
    "Walk the list as memPrint does, but leave the dummy out: it would be the minimum.",
    "With no free block, min, max and average are 0, not Infinity or NaN.",
    "The list cannot tell you sbrkCalls and pages. Count them in static data as the heap grows.",
  ],
  run(context): void {
    const unit = headerSize(context);
    const heap = context.newHeap();
    expectTrueStats(heap);
    for (const size of [PAGE_SIZE - unit, 100, 3 * PAGE_SIZE]) {
      heap.allocate(size);
      expectTrueStats(heap);
    }
    churn(heap, context.seed, 200, (step) => {
      if (step % 40 === 0) expectTrueStats(heap);
    });
    expectTrueStats(heap);
  },
};

export const statsAfterFailure: Behaviour = {
  name: "stats-after-failure",
  after: ["stats/first", "exhaustion"],
  about: "memStats does not count the pages that sbrk refused",
  hints: [
    "When sbrk returns -1, the heap has not grown.",
    "Add to the counts only after you have tested what sbrk returned.",
  ],
  run({ newHeap }): void {
    const heap = newHeap({ limit: PAGE_SIZE });
    heap.allocate(96);
    heap.tryAllocate(2 * PAGE_SIZE);
    const { pages } = reportedStats(heap);
    expect(pages === 1, `after sbrk gave one page and refused more, memStats() has ${pages} pages`);
  },
};

export const noLeak: Behaviour = {
  name: "no-leak",
  after: ["hole/"],
  about: "after a short equilibrium run, all memory is back in the list",
  hints: [
    "Every unit is in a free block or in an allocated one. Which step could drop one?",
    "Look at a split that leaves one unit: keep it as a block, or hand it out with the size to match.",
    "Watch it happen: deno task drive lab2 equilibrium -w 5 -t 20 -v",
  ],
  run({ newHeap, seed, options, measure }): void {
    const heap = newHeap();
    const workload = { ...DEFAULT_WORKLOAD, seed, warmUp: 100, trials: 1200 };
    for (const { name } of equilibrium(heap, workload)) {
      if (options.coalesce) expectCoalesced(heap);
      if (name !== "equilibrium") continue;
      const { count, average } = countedStats(heap);
      const { heapBytes, accesses, steps } = heap;
      measure({ heapBytes, freeBlocks: count, meanFreeBytes: average, work: accesses / steps });
    }
    expectNoLeak(heap);
  },
};
