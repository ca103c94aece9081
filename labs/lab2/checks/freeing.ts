// What the list holds after blocks are freed, and what memStats says of it.

import { type Allocation, type Behaviour, type Block, churn, expect, PAGE_SIZE } from "heaplab";
import { DEFAULT_WORKLOAD, equilibrium } from "./equilibrium_workload.ts";
import {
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
import { blockAround, headerSize, type Layout, packed } from "./layouts.ts";

const byAddress = (a: Block, b: Block): number => a.address - b.address;

/** Makes one block of each run of blocks that touch. */
function merged(sorted: readonly Block[]): Block[] {
  const runs: Block[] = [];
  for (const block of sorted) {
    const below = runs.length > 0 && endOf(runs.at(-1)!) === block.address ? runs.pop() : undefined;
    runs.push(below ? { address: below.address, size: below.size + block.size } : block);
  }
  return runs;
}

/** Frees the layout's blocks in this order. After each, the list must hold just those so far. */
function expectFreed({ heap, unit, blocks }: Layout, order: number[], coalesces: boolean): void {
  const freed: Allocation[] = [];
  for (const index of order) {
    heap.release(blocks[index]);
    freed.push(blocks[index]);
    const apart = freed.map((block) => blockAround(block, unit)).sort(byAddress);
    const wanted = coalesces ? merged(apart) : apart;
    const found = withoutDummy(freeList(heap)).sort(byAddress);
    expect(
      JSON.stringify(found, ["address", "size"]) === JSON.stringify(wanted),
      `after memFree(#${blocks[index].id}), the free blocks are ${listText(found) || "none"}, ` +
        `not ${listText(wanted)}`,
      `The list was empty. Then the program freed ${
        listText(freed.map((block) => blockAround(block, unit)))
      }.`,
      coalesces
        ? "The option coalesce is 1, so free blocks that touch become one."
        : "The option coalesce is 0, so no blocks merge.",
    );
    if (coalesces) expectCoalesced(heap);
  }
}

export const emptyList: Behaviour = {
  name: "empty-list",
  about: "the list can shrink to the dummy alone, and grow again",
  hints: [
    "When the last real block is taken, what does the dummy point at? Where is the rover?",
    "The dummy has size 0, so it never fits, and needs no special case in the search.",
    "A block that fits exactly is unlinked. The rover must not stay on it.",
  ],
  run(context): void {
    const unit = headerSize(context);
    const heap = context.newHeap();
    const expectEmpty = (): void => {
      const list = freeList(heap);
      expect(list.length === 1, `all memory is allocated, but the list is ${listText(list)}`);
    };
    const fillPage = (): Allocation[] =>
      [4, 2, 4].map((share) => heap.allocate(PAGE_SIZE / share - unit));
    const [block] = fillPage();
    expectEmpty();
    heap.release(block);
    heap.allocate(block.size);
    expectEmpty();
    fillPage();
    expectEmpty();
  },
};

export const hole: Behaviour = {
  name: "hole",
  about: "freeing blocks 1 and 3 leaves block 2 alone between them, until it is freed too",
  hints: [
    "The header lies one unit before the pointer that memFree gets, and still has the size.",
    "Link the block in with two stores: its own link first, and then that of the block before it.",
    "Being neighbours in the list does not make two blocks neighbours in memory.",
  ],
  run(context): void {
    const layout = packed(context, headerSize(context), [4, 16, 12]);
    expectFreed(layout, [0, 2, 1], context.options.coalesce === 1);
  },
};

// Between them: no free neighbour, one below, one above and both, at each end and in the middle.
const ORDERS = [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [1, 3, 2, 0, 4], [4, 0, 2, 3, 1], [
  2,
  0,
  4,
  1,
  3,
]];

export const merging: Behaviour = {
  name: "merging",
  about: "with coalescing a freed block merges below, above or both; without it, never",
  hints: [
    "Does memFree look at the option coalesce? With it, the list must be in address order.",
    "The dummy lies below the heap. Walk from it to the last free block below the freed one.",
    "Link the block in, merge it with the next if they touch, then do the same for the one below.",
    "A merge swallows a block. Is the rover, or the block before it, still in the list after that?",
  ],
  run(context): void {
    const unit = headerSize(context);
    const coalesces = context.options.coalesce === 1;
    for (const order of ORDERS) {
      expectFreed(packed(context, unit, [5, 5, 5, 5, 5]), order, coalesces);
    }

    // Fresh pages beside a free block, whichever end of them is handed out.
    const heap = context.newHeap();
    heap.release(heap.allocate(PAGE_SIZE - unit));
    heap.release(heap.allocate(PAGE_SIZE + unit));
    if (coalesces) return expectCoalesced(heap);
    const list = freeList(heap);
    expect(
      list.some(({ address, size }) => address === heap.growths[0].address && size === PAGE_SIZE),
      `with coalesce 0, the first page did not stay a block of its own: ${listText(list)}`,
    );
  },
};

export const stats: Behaviour = {
  name: "stats",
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

    const starved = context.newHeap({ limit: PAGE_SIZE });
    starved.allocate(100);
    starved.tryAllocate(2 * PAGE_SIZE);
    const { pages } = reportedStats(starved);
    expect(pages === 1, `after sbrk gave one page and refused more, memStats() has ${pages} pages`);
  },
};

export const noLeak: Behaviour = {
  name: "no-leak",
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
