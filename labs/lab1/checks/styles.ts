import {
  type Allocation,
  type Check,
  type CheckContext,
  expect,
  glibcRand,
  type Heap,
  hex,
  shuffled,
} from "heaplab";
import { allocateAll, arena, fill, release, type Style, STYLES } from "./arena.ts";

const RULES: Record<Style, string> = {
  first: "First fit takes the hole with the lowest address that is large enough.",
  best: "Best fit takes the smallest hole that is large enough.",
  worst: "Worst fit takes the largest hole, even where another fits exactly.",
};

const CLASSIC_HOLES = [40, 56, 256, 128, 32, 512, 32];
/** Far enough apart that no header size or rounding changes which is the right one. */
const SPREAD_HOLES = [64, 160, 256, 384, 512, 704];
/** A live block between two holes, so that they cannot coalesce. */
const WALL = 24;

interface Layout {
  readonly heap: Heap;
  /** In address order. */
  readonly holes: readonly Allocation[];
}

/** The hole that `style` must choose, of holes in address order. */
function rightHole(holes: readonly Allocation[], size: number, style: Style): Allocation {
  const fitting = holes.filter((hole) => hole.size >= size);
  if (style === "first") return fitting[0];
  return fitting.sort((a, b) => a.size - b.size).at(style === "best" ? 0 : -1)!;
}

/** An arena that is full except for holes of these sizes, which were freed in a seeded order. */
function withHoles(context: CheckContext, sizes: readonly number[], rand: () => number): Layout {
  const heap = arena(context);
  const holes = sizes.map((size) => allocateAll(heap, [size, WALL])[0]);
  fill(heap);
  for (const hole of shuffled(holes, rand)) release(heap, hole);
  return { heap, holes };
}

function expectChoice({ heap, holes }: Layout, size: number, style: Style): void {
  const wanted = rightHole(holes, size, style);
  const block = heap.allocate(size, STYLES[style]);
  const chosen = holes.findLast(({ address }) => address <= block.address);
  const shown = (hole: Allocation): string => `the hole of ${hole.size} at ${hex(hole.address)}`;
  expect(
    chosen === wanted,
    `memAlloc(${size}, ${STYLES[style]}) chose ${chosen ? shown(chosen) : hex(block.address)}, ` +
      `not ${shown(wanted)}`,
    `The freed payloads, by address: ${holes.map((hole) => hole.size).join(", ")} bytes.`,
    RULES[style],
  );
  expect(
    block.address === wanted.address,
    `memAlloc(${size}, ${STYLES[style]}) returned ${hex(block.address)}, which is not the low ` +
      `end of ${shown(wanted)}`,
  );
}

function expectNoFit(heap: Heap, size: number, style: Style, why: string): void {
  const block = heap.tryAllocate(size, STYLES[style]);
  expect(!block, `memAlloc(${size}, ${STYLES[style]}) returned a block, though ${why}`);
}

/** Serves `sizes` from holes of 400, 1,000 and 400 bytes and the arena's tail. */
function servedFromThreeHoles(context: CheckContext, style: Style, sizes: number[]): Heap {
  const heap = arena(context);
  const blocks = allocateAll(heap, [400, 400, 1000, 1000, 400, 400]);
  for (const index of [0, 2, 4]) release(heap, blocks[index]);
  for (const size of sizes) {
    expect(
      heap.tryAllocate(size, STYLES[style]),
      `${style} fit could not serve ${sizes.join(", ")} bytes from holes of 400, 1000 and 400`,
      RULES[style],
    );
  }
  return heap;
}

function expectChoices(context: CheckContext, style: Style): void {
  const rand = glibcRand(context.seed);
  expectChoice(withHoles(context, CLASSIC_HOLES, rand), 128, style);
  // In the sorted orders, the right hole is the list's first or last.
  const orders = [SPREAD_HOLES, SPREAD_HOLES.toReversed()];
  for (let count = 0; count < 4; count++) orders.push(shuffled(SPREAD_HOLES, rand));
  for (const order of orders) {
    // Each choice gets a fresh arena, since putting a block back would test coalescing too.
    for (const size of [704, 8, 200, 256, 400, 104]) {
      expectChoice(withHoles(context, order, rand), size, style);
    }
    expectNoFit(withHoles(context, order, rand).heap, 768, style, "the largest hole has 704 bytes");
  }
}

export const firstFit: Check = {
  name: "first-fit",
  group: "styles",
  points: 4,
  after: ["free"],
  about: "style 2 takes the lowest hole that is large enough",
  hints: [
    "First means the lowest address, whatever the order in which the holes were freed.",
    "If memFree keeps the list in address order, the first that fits is also the lowest.",
    "Start each search at the head of the list. A hole of exactly the right size fits.",
  ],
  run(context): void {
    expectChoices(context, "first");
    servedFromThreeHoles(context, "first", [360, 960, 360]);
  },
};

export const bestFit: Check = {
  name: "best-fit",
  group: "styles",
  points: 6,
  after: ["first-fit"],
  about: "style 0 takes the smallest hole that is large enough",
  hints: [
    "You cannot know the best hole before you have seen them all, unless one fits exactly.",
    "Remember the smallest so far, among those that are large enough.",
    "To unlink it afterwards you need the block before it, so remember that one too.",
  ],
  run(context): void {
    expectChoices(context, "best");
    servedFromThreeHoles(context, "best", [360, 360, 960]);
  },
};

export const worstFit: Check = {
  name: "worst-fit",
  group: "styles",
  points: 6,
  after: ["first-fit"],
  about: "style 1 takes the largest hole",
  hints: [
    "Worst fit looks at every hole, even after it has seen an exact fit.",
    "Remember the largest so far, and the block before it.",
    "The largest hole may still be too small. That is E_NO_SPACE.",
  ],
  run(context): void {
    expectChoices(context, "worst");
    const heap = servedFromThreeHoles(context, "worst", [360]);
    const why = "worst fit should have cut 360 bytes from the only hole that was large enough";
    expectNoFit(heap, 960, "worst", why);
  },
};
