import { type Allocation, type Behaviour, type CheckContext, expect, grouped, hex } from "heaplab";
import { expectFirstFit } from "./fits.ts";
import { allocateUntilGrowth, spacingOf } from "./holes.ts";
import { payloadIn, quickUnits, UNIT } from "./units.ts";

// A file in C chooses its own size classes. With five lists, any choice has these two on its sides.
const SMALL = 8;
const LARGE = 3000;
const SMALL_COUNT = 1000;

const overlap = (a: Allocation, b: Allocation): boolean =>
  a.address < b.address + b.size && b.address < a.address + a.size;

export const quickChoice: Behaviour = {
  name: "choice",
  about: "quick fit keeps freed small blocks in lists of their own, and uses them again",
  hints: [
    "Does your code look at the options strategy (4 is quick fit) and quickLists?",
    "Work out the units first, header included. Then find the first list whose blocks are enough.",
    "free can tell a quick block by its size alone, since first fit serves only larger ones.",
  ],
  run({ newHeap }): void {
    const heap = newHeap({ limit: 1024 * 1024, options: { quickLists: 5, minGrowth: 1024 } });
    const allocateSmall = (): Allocation[] =>
      Array.from({ length: SMALL_COUNT }, () => heap.allocate(SMALL));
    const small = allocateSmall();
    const large = [heap.allocate(LARGE)];
    for (const block of small) heap.release(block);
    large.push(...allocateUntilGrowth(heap, LARGE));
    const intruder = large.find((block) => small.some((freed) => overlap(block, freed)));
    expect(
      !intruder,
      `malloc(${LARGE}) returned ${hex(intruder?.address ?? 0)}, where blocks of ${SMALL} bytes ` +
        "had been freed",
      "Under quick fit, a small block returns to its own list, and is never coalesced.",
    );

    for (const block of large) heap.release(block);
    const again = allocateSmall();
    const freed = new Set(small.map(({ address }) => address));
    const reused = again.filter(({ address }) => freed.has(address)).length;
    expect(
      reused > SMALL_COUNT / 2 && !again.some((block) => large.some((one) => overlap(block, one))),
      `malloc(${SMALL}) took other memory, though ${grouped(SMALL_COUNT)} blocks of that size ` +
        "had been freed",
      "Under quick fit, a small request takes a block from its own list while that has any.",
    );
  },
};

export const quickLarge: Behaviour = {
  name: "quick-large",
  after: ["choice/first", "exact-fit/"],
  about: "quick fit serves a large request by first fit",
  hints: [
    "Which search does strategy 4 use for a request that is too large for every quick list?",
    "Such a block goes back to the ordinary list when it is freed.",
  ],
  run: expectFirstFit,
};

export const quickSizes: Behaviour = {
  name: "quick-sizes",
  uses: ["a unit of 16 bytes"],
  after: ["units"],
  about: "with 1 to 8 quick lists, list i holds blocks of 2 × 2^i units",
  hints: [
    "Does your code look at the option quickLists? Which is the largest block that a list holds?",
    "A request goes to the first list whose blocks have at least its units, header included.",
    "malloc and free must agree on which list a size belongs to.",
  ],
  run(context): void {
    for (let quickLists = 1; quickLists <= 8; quickLists++) {
      const expectUnits = (size: number, units: number, reason: string): void => {
        const heap = context.newHeap({ options: { quickLists, minGrowth: 1024 } });
        const found = spacingOf(heap, size) / UNIT;
        expect(
          found === units,
          `with quickLists=${quickLists}, blocks for malloc(${size}) lie ${found} units apart; ` +
            `they should take ${units} each`,
          reason,
        );
      };
      const units = quickUnits(quickLists - 1);
      const inList = `List ${quickLists - 1} serves it, with blocks of ${units} units.`;
      expectUnits(payloadIn(units / 2) + 1, units, inList);
      expectUnits(payloadIn(units), units, inList);
      const tooLarge = "It is too large for every quick list, so first fit serves it unrounded.";
      expectUnits(payloadIn(units) + 1, units + 1, tooLarge);
    }
    expectReuse(context);
  },
};

function expectReuse({ newHeap }: CheckContext): void {
  const heap = newHeap({ options: { quickLists: 8 } });
  for (let list = 0; list < 8; list++) {
    const units = quickUnits(list);
    const fill = (size: number): Allocation[] =>
      Array.from({ length: 1024 / units }, () => heap.allocate(size));
    for (const block of fill(payloadIn(units / 2) + 1)) heap.release(block);
    const before = heap.heapBytes;
    const [{ size }] = fill(payloadIn(units));
    expect(
      heap.heapBytes === before,
      `malloc(${size}) grew the heap, though enough blocks of list ${list} were freed`,
      "A quick block goes back to the list that it came from.",
    );
  }
}

const REFILL_UNITS = 512;

export const quickRefill: Behaviour = {
  name: "quick-refill",
  after: ["quick-sizes", "sources/"],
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
        "Quick blocks return to their own list, and are never coalesced.",
      );
    }
  },
};

/** The most work of a small request, with `holes` free blocks of each of three sizes. */
function mostWork({ newHeap }: CheckContext, holes: number): number {
  const heap = newHeap({ options: { quickLists: 5 } });
  const blocks = Array.from(
    { length: 6 * holes },
    (_, index) => heap.allocate([SMALL, 24, 600][index % 3]),
  );
  for (const block of blocks.filter((_, index) => index % 2 === 0)) heap.release(block);
  let most = 0;
  for (let count = 0; count < 10; count++) {
    heap.allocate(24);
    most = Math.max(most, heap.lastAccesses);
  }
  return most;
}

export const quickWork: Behaviour = {
  name: "quick-work",
  after: ["t2/"],
  about: "quick fit serves a small request in constant work",
  hints: [
    "Every block in a quick list fits. Is there anything to search for?",
    "Treat each list as a stack: take from the front, and give back to the front.",
  ],
  run(context): void {
    const few = mostWork(context, 20);
    const many = mostWork(context, 400);
    context.measure({ accesses: many });
    expect(
      many <= few + 8,
      `malloc(24) took ${few} accesses among 60 free blocks, but ${many} among 1,200`,
    );
  },
};
