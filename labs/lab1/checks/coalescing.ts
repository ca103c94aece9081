import type { Check, CheckContext } from "heaplab";
import { allocateAll, arena, expectRoom, fill, release } from "./arena.ts";

const PIECE = 800;
const SMALL = 64;

/**
 * Frees some of the neighbours #2, #3 and #4, which must then serve one request together. A small
 * hole lies on each side of them, and the list must still reach both.
 */
function expectCoalesced(context: CheckContext, order: readonly number[]): void {
  const heap = arena(context);
  const blocks = allocateAll(heap, [SMALL, SMALL, PIECE, PIECE, PIECE, SMALL, SMALL]);
  fill(heap);
  for (const id of [0, 6, ...order]) release(heap, blocks[id]);
  expectRoom(
    heap,
    [order.length * PIECE, SMALL, SMALL],
    `In a full arena, blocks #2, #3 and #4, of ${PIECE} bytes each, lie side by side.`,
    `The program freed #0 and #6, of ${SMALL} bytes each, then ` +
      `${order.map((id) => `#${id}`).join(", then ")}.`,
  );
  fill(heap);
}

export const mergeAbove: Check = {
  name: "merge-above",
  group: "merging",
  points: 5,
  after: ["free"],
  about: "a freed block coalesces with the free block above it",
  hints: [
    "In a list in address order, where is the free block above the one that you just put in?",
    "Two blocks are adjacent when the lower one's address plus its size is the higher one's address.",
    "The lower block grows by all of the higher one, header included, and takes over its link.",
  ],
  run: (context) => expectCoalesced(context, [3, 2]),
};

export const mergeEnd: Check = {
  name: "merge-end",
  group: "merging",
  points: 2,
  after: ["merge-above"],
  about: "the last block coalesces with the unused end of the arena",
  hints: [
    "The part of the arena that was never handed out is a free block like any other.",
    "Its link is NULL. After coalescing, whose link must be NULL?",
    "Check the size of the remainder after each split: the two parts must add up to the old block.",
  ],
  run(context): void {
    const heap = arena(context);
    release(heap, allocateAll(heap, [880, 880, 880, 880])[3]);
    expectRoom(heap, [1360], "The program allocated four blocks of 880 bytes, and freed the last.");
    fill(heap);
  },
};

export const mergeBelow: Check = {
  name: "merge-below",
  group: "merging",
  points: 5,
  after: ["free"],
  about: "a freed block coalesces with the free block below it",
  hints: [
    "You passed the free block below on the way to the freed block's place in the list.",
    "Coalescing with the block below is the same step as with the one above, one block earlier.",
    "There may be no free block below. A header of size 0 in static data can take its place.",
  ],
  run: (context) => expectCoalesced(context, [2, 3]),
};

export const mergeBoth: Check = {
  name: "merge-both",
  group: "merging",
  points: 4,
  after: ["merge-above", "merge-below"],
  about: "a freed block coalesces with both neighbours at once",
  hints: [
    "Both neighbours can be free. Does an else, or an early return, skip the second one?",
    "Take the block above first. Then the freed block's header is still right for the second step.",
    "The second step must use the size and the link that the first one wrote.",
  ],
  run: (context) => expectCoalesced(context, [2, 4, 3]),
};
