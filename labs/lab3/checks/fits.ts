import {
  type Allocation,
  type Behaviour,
  type CheckContext,
  expect,
  glibcRand,
  grouped,
  shuffled,
} from "heaplab";
import {
  allocateUntilGrowth,
  expectChoice,
  type Layout,
  packed,
  spacingOf,
  WALL,
  walled,
} from "./holes.ts";
import { UNIT } from "./units.ts";

const SIZES = [160, 320, 480, 800, 1280, 1600];

/** Holes of `SIZES`, laid out and freed in seeded orders. */
function* scatteredHoles(context: CheckContext): Iterable<Layout> {
  const rand = glibcRand(context.seed);
  for (let trial = 0; trial < 6; trial++) {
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
    352,
    [blocks[0], blocks[5], blocks[3]],
    "First fit takes the first hole that is large enough, from the lowest address or from where " +
      "the last call ended (next fit).",
  );
}

export const exactFit: Behaviour = {
  name: "exact-fit",
  about: "the search finds a hole of exactly the right size, wherever it is in the list",
  hints: [
    "Is a block of exactly the right size large enough for your search?",
    "A search that starts at the rover must go all the way round, and look at the rover's block too.",
    "An exact fit leaves no remainder. Unlink the block, and do not leave the rover on it.",
  ],
  run(context): void {
    for (const layout of scatteredHoles(context)) {
      for (const size of SIZES.toReversed()) {
        expectChoice(layout, size, holeOf(layout, size), "No other hole is large enough.");
      }
      // The holes are gone. A list that still leads to one hands it out twice.
      layout.heap.allocate(SIZES[0]);
    }
  },
};

export const firstChoice: Behaviour = {
  name: "choice",
  after: ["exact-fit/"],
  about: "first fit takes the first hole that is large enough",
  hints: [
    "Does your search look at the option strategy? 1 is first fit.",
    "Stop at the first block that is large enough, even if a later one fits better.",
    "Keep the list in address order. Start at its lowest address, or where the last call ended.",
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
      for (const [size, hole] of [[400, 480], [272, 320], [1000, 1280], [700, 800], [1500, 1600]]) {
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
    "Remember the largest block so far, and the block before it.",
    "After the search, ask whether that block is large enough.",
  ],
  run(context): void {
    const rule = "Worst fit takes the hole that is largest now.";
    for (const layout of scatteredHoles(context)) {
      for (const [size, hole] of [[496, 1600], [352, 1280], [832, 1600], [880, 1280], [752, 800]]) {
        expectChoice(layout, size, holeOf(layout, hole), rule);
      }
    }
  },
};

export const worstPassesExact: Behaviour = {
  name: "worst-over-exact",
  about: "worst fit takes the largest hole, even where another fits exactly",
  hints: [
    "Does your search stop early when it meets a block of exactly the right size?",
    "That saves best fit some work, but worst fit must look at every block.",
  ],
  run(context): void {
    for (const layout of scatteredHoles(context)) {
      expectChoice(layout, 480, holeOf(layout, 1600), "Worst fit does not stop at an exact fit.");
    }
  },
};

// In the last order, the third block lies below the place where the call before it ended.
const ORDERS = [[0, 1], [1, 0], [0, 2, 1], [2, 0, 1], [1, 3, 0, 2]];
const PIECE = 800;
const SIDE_HOLE = 320;
/** Each request is this much less than its hole, so that none depends on an exact fit. */
const SLACK = 48;

export const merging: Behaviour = {
  name: "merging",
  after: ["exact-fit/"],
  about: "a freed block coalesces with the free block below it, above it, or both",
  hints: [
    "There are two neighbours to think of, and both may be free at once.",
    "Two blocks are adjacent when one's address plus its size in bytes is the other's address.",
    "Take the block above first, then the one below. The new size includes the absorbed header.",
  ],
  run(context): void {
    for (const order of ORDERS) {
      const sizes = [SIDE_HOLE, WALL, PIECE, PIECE, PIECE, PIECE, WALL, SIDE_HOLE];
      const { heap, blocks } = packed(context, sizes);
      const pieces = blocks.filter(({ size }) => size === PIECE);
      const sides = blocks.filter(({ size }) => size === SIDE_HOLE);
      const freed = order.map((index) => pieces[index]);
      for (const block of [...sides, ...freed]) heap.release(block);

      const before = heap.heapBytes;
      const ids = (row: readonly Allocation[]): string => row.map(({ id }) => `#${id}`).join(", ");
      const expectRoom = (size: number, though: string): void => {
        expect(
          heap.tryAllocate(size) && heap.heapBytes === before,
          `malloc(${size}) found no room in a heap of ${grouped(before)} bytes, though ${though}`,
          `In a full heap, blocks ${ids(pieces)} lay side by side, lowest address first. The ` +
            `program freed ${ids(sides)}, which lie apart from them, and then ${ids(freed)}.`,
          "Each must go into the list at its address, and coalesce with both of its neighbours.",
        );
      };
      expectRoom(
        order.length * PIECE - SLACK,
        `${order.length} neighbours of ${PIECE} bytes were free`,
      );
      // The list must still reach every other hole, and nothing else.
      for (const { size } of sides) expectRoom(size - SLACK, `a hole of ${size} was still free`);
      allocateUntilGrowth(heap, WALL);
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
    "A split hands out exactly that many units, and leaves the remainder free.",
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
