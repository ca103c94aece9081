import {
  type Allocation,
  type Behaviour,
  type CheckContext,
  expect,
  glibcRand,
  shuffled,
} from "heaplab";
import { expectChoice, type Layout, packed, spacingOf, unitOf, walled } from "./holes.ts";
import { UNIT } from "./units.ts";

const SIZES = [160, 320, 480, 800, 1280, 1600];

/** Holes of `SIZES`, laid out and freed in seeded orders. */
function* scatteredHoles(context: CheckContext): Iterable<Layout> {
  const rand = glibcRand(context.seed);
  for (let trial = 0; trial < 8; trial++) {
    const layout = walled(context, shuffled(SIZES, rand));
    for (const block of shuffled(layout.blocks, rand)) layout.heap.release(block);
    yield layout;
  }
}

function holeOf({ blocks }: Layout, size: number): Allocation[] {
  return blocks.filter((hole) => hole.size === size);
}

/** First fit's choice, which is also quick fit's for a large request. */
export function expectFirstFit(context: CheckContext): void {
  // The last hole to be freed is too small, and lies between two middling ones, as does the lowest.
  // So from each place that first fit may start at, it meets neither the best nor the worst first.
  const layout = walled(context, [640, 1600, 400, 640, 160, 640, 400, 1600, 640]);
  const { heap, blocks } = layout;
  for (const index of [5, 1, 2, 3, 6, 7, 8, 0, 4]) heap.release(blocks[index]);
  expectChoice(
    layout,
    400,
    [blocks[0], blocks[5], blocks[3]],
    "First fit takes the first hole that is large enough, from the lowest address or from where " +
      "the last call left off.",
  );

  // Wherever the search starts, it must go all the way round, and take an exact fit.
  for (const scattered of scatteredHoles(context)) {
    for (const size of SIZES.toReversed()) {
      expectChoice(scattered, size, holeOf(scattered, size), "No other hole is large enough.");
    }
  }
}

export const firstChoice: Behaviour = {
  name: "choice",
  about: "first fit takes the first hole that is large enough",
  hints: [
    "Stop at the first block that is large enough. Is a block of exactly the size large enough?",
    "A search that starts at the rover must go all the way round before it gives up.",
    "The block that the rover rests on is a candidate too: it is the last one that you look at.",
  ],
  run: expectFirstFit,
};

export const bestChoice: Behaviour = {
  name: "choice",
  about: "best fit takes the smallest hole that is large enough",
  hints: [
    "Does your search look at the option strategy? 2 is best fit.",
    "You cannot know the best block before you have seen them all, unless one fits exactly.",
    "Remember the smallest block that fits so far, and the block before it, to unlink it later.",
  ],
  run(context): void {
    const rule = "Best fit takes the smallest hole that is large enough.";
    for (const layout of scatteredHoles(context)) {
      for (const [size, hole] of [[400, 480], [320, 320], [1000, 1280], [700, 800], [1500, 1600]]) {
        expectChoice(layout, size, holeOf(layout, hole), rule);
      }
    }
  },
};

export const worstChoice: Behaviour = {
  name: "choice",
  about: "worst fit takes the largest hole",
  hints: [
    "Does your search look at the option strategy? 3 is worst fit.",
    "Worst fit always looks at every block, even after it has seen an exact fit.",
    "Remember the largest block so far, and the block before it. Then ask if it is large enough.",
  ],
  run(context): void {
    const rule = "Worst fit takes the hole that is largest now, even where another fits exactly.";
    for (const layout of scatteredHoles(context)) {
      for (const [size, hole] of [[480, 1600], [320, 1280], [800, 1600], [928, 1280], [800, 800]]) {
        expectChoice(layout, size, holeOf(layout, hole), rule);
      }
    }
  },
};

// One block alone comes first, so that a missed exact fit is not blamed on merging. In the last
// order, the third block lies below the place where the call before it left off.
const ORDERS = [[0], [0, 1], [1, 0], [0, 2, 1], [2, 0, 1], [1, 3, 0, 2]];
const PIECE = 800;

export const merging: Behaviour = {
  name: "merging",
  about: "a freed block merges with the free block below it, above it, or both",
  hints: [
    "There are two neighbours to think of, and both may be free at once.",
    "A block touches the next when its address plus its size in bytes is the next one's address.",
    "Merge upward first, then downward. The merged size includes the swallowed header.",
  ],
  run(context): void {
    const header = Math.min(unitOf(context), UNIT);
    for (const order of ORDERS) {
      const { heap, blocks } = packed(context, [PIECE, PIECE, PIECE, PIECE]);
      for (const index of order) heap.release(blocks[index]);
      const merged = order.length * (PIECE + header) - header;
      const block = heap.tryAllocate(merged);
      expect(
        block || order.length > 1,
        `malloc(${PIECE}) returned NULL, though a block of exactly that size had just been freed`,
        "The heap was full but for that block. Is an exact fit large enough for your search?",
      );
      const ids = (row: readonly Allocation[], joint: string): string =>
        row.map(({ id }) => `#${id}`).join(joint);
      expect(
        block,
        `malloc(${merged}) returned NULL, though ${order.length} neighbours of ${PIECE} bytes ` +
          `and the headers between them were free`,
        `In a full heap, blocks ${ids(blocks, " ")} lay side by side, lowest address first. The ` +
          `program freed ${ids(order.map((index) => blocks[index]), ", then ")}.`,
        "Each must go into the list at its address, and merge with both of its neighbours there.",
      );
    }
  },
};

export const blockSizes: Behaviour = {
  name: "units",
  uses: ["a unit of 16 bytes"],
  about: "a block is one header unit and its payload rounded up to units",
  hints: [
    "How many units do 16 bytes need? And 17?",
    "Round the payload up to whole units, then add one for the header.",
    "A split hands out exactly that many units, and leaves the rest free.",
  ],
  run({ newHeap }): void {
    for (const size of [1, 16, 17, 100]) {
      const wanted = (Math.ceil(size / UNIT) + 1) * UNIT;
      const found = spacingOf(newHeap({ options: { minGrowth: 1024 } }), size);
      expect(
        found === wanted,
        `blocks for malloc(${size}) lie ${found} bytes apart; they should take ${wanted} each`,
      );
    }
  },
};
