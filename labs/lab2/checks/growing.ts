// How sizes are rounded, and how the heap grows.

import { type Behaviour, churn, counted, expect, grouped, type Heap, PAGE_SIZE } from "heaplab";
import { countedStats, freeList } from "./free_list.ts";
import { expectRoom, headerSize } from "./layouts.ts";

export const units: Behaviour = {
  name: "units",
  about: "a block is one header unit, and its payload rounded up to units",
  hints: [
    "With units of 16 bytes, how many does a request for 16 need? And one for 17?",
    "Round the payload up to whole units, then add one for the header.",
    "A split hands out exactly that many units, and the next request is cut from the remainder.",
  ],
  run(context): void {
    const unit = headerSize(context);
    context.measure({ headerBytes: unit });
    for (const size of [unit, unit + 1, 3 * unit - 1, 3 * unit]) {
      const heap = context.newHeap();
      const found = Math.abs(heap.allocate(size).address - heap.allocate(size).address);
      const wanted = (Math.ceil(size / unit) + 1) * unit;
      expect(
        found === wanted,
        `two blocks for memAlloc(${size}) lie ${found} bytes apart; each should take ${wanted}`,
        `Blocks for 1 byte lie ${2 * unit} apart, so the kit takes your unit to be ${unit} bytes.`,
      );
    }
  },
};

export const print: Behaviour = {
  name: "print",
  after: ["units"],
  about: "memPrint yields the dummy and every free block, once each",
  hints: [
    "The list is a circle, so no NULL ends it. Stop when you are back where you started.",
    "A do … while loop yields the first block before it tests for that. Sizes are in bytes here.",
    "Before the first allocation, static data is all zeros. The list is then the dummy alone.",
  ],
  run(context): void {
    const unit = headerSize(context);
    const heap = context.newHeap();
    freeList(heap);
    for (const count of [3, 1, 5]) {
      heap.allocate(count * unit);
      const { total } = countedStats(heap);
      const wanted = heap.heapBytes - heap.liveBytes - heap.live.size * unit;
      expect(
        total === wanted,
        `the blocks of memPrint() add up to ${grouped(total)} bytes, but ${
          grouped(wanted)
        } are free`,
        "A size is in bytes, not in units, and includes the header.",
      );
    }
  },
};

/** Allocates `size` bytes, for which the heap must grow by one `sbrk` of so many pages. */
function expectGrowth(heap: Heap, size: number, pages: number, why: string): void {
  const before = heap.growths.length;
  heap.allocate(size);
  const calls = heap.growths.slice(before).map(({ source, size }) => `${source}(${size})`);
  const found = calls.join(" and ") || "nothing";
  const wanted = pages === 0 ? "nothing" : `sbrk(${pages * PAGE_SIZE})`;
  expect(found === wanted, `memAlloc(${size}) asked the system for ${found}, not ${wanted}`, why);
}

export const pageMultiples: Behaviour = {
  name: "page-multiples",
  after: ["whole-page/"],
  about: "the heap grows only when nothing fits, by the fewest whole pages that do",
  hints: [
    "Call sbrk only after the search has been all the way round the list.",
    "Work out the block's size in bytes, header included, and round that up to pages.",
    "The fresh pages are one free block. Put it into the list, and cut the request from it.",
  ],
  run(context): void {
    const unit = headerSize(context);
    for (const size of [1, 3000, 5000, 3 * PAGE_SIZE + 1, 100_000]) {
      const heap = context.newHeap();
      const bytes = (Math.ceil(size / unit) + 1) * unit;
      const pages = Math.ceil(bytes / PAGE_SIZE);
      const why = `With its header the block has ${grouped(bytes)} bytes, which take ` +
        `${counted(pages, "page")}.`;
      expectGrowth(heap, size, pages, why);
      const rest = pages * PAGE_SIZE - bytes;
      if (rest < 2 * unit) continue;
      expectGrowth(heap, rest - unit, 0, `The last request left exactly enough: ${rest} bytes.`);
      expectGrowth(heap, size, pages, why);
    }
  },
};

export const wholePage: Behaviour = {
  name: "whole-page",
  after: ["units"],
  about: "a page less one header takes one page, and a whole page takes two",
  hints: [
    "The header needs room in the pages too.",
    "Dividing and adding 1 gives a page too many when the size is a multiple already.",
    "A block that fits exactly leaves no remainder: unlink it, and make no block of size 0.",
  ],
  run(context): void {
    const unit = headerSize(context);
    for (const pages of [1, 2]) {
      const bytes = pages * PAGE_SIZE;
      const exact = `With its header of ${unit}, that is exactly ${counted(pages, "page")}.`;
      const heap = context.newHeap();
      expectGrowth(heap, bytes - unit, pages, exact);
      expectGrowth(heap, bytes - unit, pages, exact);
      for (const size of [bytes - unit + 1, bytes]) {
        const why = `With its header of ${unit}, that is more than ${counted(pages, "page")}.`;
        expectGrowth(context.newHeap(), size, pages + 1, why);
      }
    }
  },
};

export const gaps: Behaviour = {
  name: "gaps",
  after: ["page-multiples/", "merging/"],
  about: "pages that are not adjacent to earlier ones are used, and never coalesced with them",
  hints: [
    "Other code may call sbrk too, so fresh pages need not start where your last ones ended.",
    "Use the address that sbrk returns. Never work it out from the count of pages.",
    "Neighbours in the list may coalesce only if one ends exactly where the other starts.",
  ],
  run({ newHeap, seed }): void {
    const heap = newHeap({ gaps: true });
    const sizes = [3000, 3000, 3000];
    for (const block of sizes.map((size) => heap.allocate(size))) heap.release(block);
    expectRoom(heap, sizes, "Three blocks of that size had just been freed.")
      .forEach((block) => heap.release(block));
    expectGrowth(heap, 5000, 2, "Three pages are free, but there are gaps between them.");
    churn(newHeap({ gaps: true }), seed, 400);
  },
};
