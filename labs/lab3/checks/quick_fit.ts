import { type Allocation, type Behaviour, type CheckContext, expect, grouped, hex } from "heaplab";
import { expectFirstFit } from "./fits.ts";
import { spacingOf, unitOf } from "./holes.ts";
import { payloadIn, quickUnits, UNIT } from "./units.ts";

function expectBlockUnits(
  context: CheckContext,
  quickLists: number,
  size: number,
  units: number,
  reason: string,
): void {
  const unit = unitOf(context);
  const heap = context.newHeap({ options: { quickLists, minGrowth: 1024 } });
  const found = spacingOf(heap, size) / unit;
  expect(
    found === units,
    `with quickLists=${quickLists}, blocks for malloc(${size}) lie ${found} units apart; ` +
      `they should take ${units} each`,
    reason,
  );
}

export const quickChoice: Behaviour = {
  name: "choice",
  about:
    "quick fit serves small requests from 1 to 8 lists of fixed sizes, and others by first fit",
  hints: [
    "Does your code look at the options strategy (4 is quick fit) and quickLists?",
    "Work out the units first, header included. Then find the first list whose blocks are enough.",
    "free can tell a quick block by its size alone, since first fit serves only larger ones.",
  ],
  run(context): void {
    const unit = unitOf(context);
    for (let quickLists = 1; quickLists <= 8; quickLists++) {
      const units = quickUnits(quickLists - 1);
      const inList = `List ${quickLists - 1} serves it, with blocks of ${units} units.`;
      expectBlockUnits(context, quickLists, payloadIn(units / 2, unit) + 1, units, inList);
      expectBlockUnits(context, quickLists, payloadIn(units, unit), units, inList);
      const tooLarge = "It is too large for every quick list, so first fit serves it unrounded.";
      expectBlockUnits(context, quickLists, payloadIn(units, unit) + 1, units + 1, tooLarge);
    }
    expectReuse(context, unit);
    expectFirstFit(context);
  },
};

function expectReuse({ newHeap }: CheckContext, unit: number): void {
  const heap = newHeap({ options: { quickLists: 8 } });
  for (let list = 0; list < 8; list++) {
    const units = quickUnits(list);
    const fill = (size: number): Allocation[] =>
      Array.from({ length: 1024 / units }, () => heap.allocate(size));
    for (const block of fill(payloadIn(units / 2, unit) + 1)) heap.release(block);
    const before = heap.heapBytes;
    fill(payloadIn(units, unit));
    expect(
      heap.heapBytes === before,
      `malloc(${
        payloadIn(units, unit)
      }) grew the heap, though enough blocks of list ${list} were freed`,
      "A quick block goes back to the list that it came from.",
    );
  }
}

const REFILL_UNITS = 512;

export const quickRefill: Behaviour = {
  name: "quick-refill",
  uses: ["the option minGrowth"],
  about: `a quick list is refilled from ${REFILL_UNITS} fresh units, which then serve it alone`,
  hints: [
    "What does malloc do when the request's quick list is empty? minGrowth plays no part there.",
    `Get ${REFILL_UNITS} units from the system, or one block if that is more, and cut them all up.`,
    "A block of the last list's size is a quick block too. Does free put it back in that list?",
  ],
  run({ newHeap }): void {
    for (const quickLists of [1, 5, 10]) {
      const heap = newHeap({ options: { quickLists, mmap: 0, minGrowth: 1 } });
      const units = quickUnits(quickLists - 1);
      const fresh = Math.max(units, REFILL_UNITS);
      const blocks = Array.from({ length: fresh / units }, (): Allocation => {
        const block = heap.allocate(payloadIn(units));
        expect(
          heap.heapBytes === fresh * UNIT,
          `with quickLists=${quickLists}, the heap has ${grouped(heap.heapBytes)} bytes after ` +
            `malloc(${block.size}), not the ${grouped(fresh * UNIT)} of one refill`,
          `Its block has ${units} units, so it belongs to list ${quickLists - 1}, the last. An ` +
            `empty list is refilled from ${REFILL_UNITS} units, or one block if that is larger.`,
        );
        return block;
      });
      for (const block of blocks) heap.release(block);
      const { address, size } = heap.allocate(payloadIn(units + 1));
      expect(
        address >= heap.growths[0].address + fresh * UNIT,
        `with quickLists=${quickLists}, malloc(${size}) returned ${hex(address)}, where blocks ` +
          `of list ${quickLists - 1} had been freed`,
        "Quick blocks return to their own list, and never merge.",
      );
    }
  },
};

/** The most work of a small request, with `holes` free blocks of each of three sizes. */
function dearestRequest({ newHeap }: CheckContext, holes: number): number {
  const heap = newHeap({ options: { quickLists: 5 } });
  const blocks = Array.from(
    { length: 6 * holes },
    (_, index) => heap.allocate([16, 100, 600][index % 3]),
  );
  for (const block of blocks.filter((_, index) => index % 2 === 0)) heap.release(block);
  let dearest = 0;
  for (let count = 0; count < 10; count++) {
    heap.allocate(100);
    dearest = Math.max(dearest, heap.lastAccesses);
  }
  return dearest;
}

export const quickWork: Behaviour = {
  name: "quick-work",
  about: "quick fit serves a small request in constant work",
  hints: [
    "Every block in a quick list fits. Is there anything to search for?",
    "Treat each list as a stack: take from the front, and give back to the front.",
  ],
  run(context): void {
    const few = dearestRequest(context, 20);
    const many = dearestRequest(context, 400);
    context.measure({ accesses: many });
    expect(
      many <= few + 8,
      `malloc(100) took ${few} accesses among 60 free blocks, but ${many} among 1,200`,
    );
  },
};
