import { clip, counted, grouped } from "../../base/text.ts";
import type { Block } from "../../machine/api.ts";
import { describeValue, Fault } from "../../machine/fault.ts";
import { hex } from "../../machine/layout.ts";
import { glibcRand } from "../../traces/random.ts";
import { type Call, describeCall } from "../../referee/call.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Behaviour, CheckContext } from "../../manifest/lab.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { churn } from "../standard/stress.ts";
import { allocateRow, byAddress, ROW_BLOCK } from "./row.ts";
import { blockAround, blockText, expectListed, LARGE_PAYLOAD, walkHeap } from "./walks.ts";

/** A {@linkcode Behaviour} that calls exports which some kinds of file lack. */
export type Inspection = Behaviour & {
  /** Those exports. */
  readonly uses: readonly string[];
};

/**
 * Shows `look` many sound heaps, the simplest first. `freed` is a large block that the latest call
 * freed. Each of the first calls is looked at, and later a sample.
 */
export function tour(
  { newHeap, seed }: CheckContext,
  look: (heap: Heap, freed?: Allocation) => void,
): void {
  const heap = newHeap();
  look(heap);
  const blocks = byAddress([0, 1, 2, 3, 4, 5].map((index): Allocation => {
    const block = heap.allocate(ROW_BLOCK + 100 * index);
    look(heap);
    return block;
  }));
  for (const index of [1, 3, 2, 5, 0, 4]) {
    heap.release(blocks[index]);
    look(heap, blocks[index]);
  }
  const rand = glibcRand(seed);
  const live: Allocation[] = [];
  // No realloc here, so that a student can write the walks first and debug the rest with them.
  for (let step = 0; step < 400; step++) {
    const grows = live.length === 0 || rand() % 5 < 3;
    if (grows) live.push(heap.allocate(1 + rand() % (16 << rand() % 8)));
    else heap.release(live.splice(rand() % live.length, 1)[0]);
    if (step < 20 || step % 20 === 0) look(heap);
  }
  for (const block of live) heap.release(block);
  look(heap);
}

/** The walk of the heap. */
export const heapWalk: Inspection = {
  name: "heap-walk",
  about: "heapBlocks yields every block in address order, and agrees with the live payloads",
  after: ["merge-both"],
  uses: ["heapBlocks"],
  hints: [
    "Start at the first block after the prologue. How do you get from one block to the next?",
    "Add each block's size to its address, and stop at the epilogue, whose size is 0.",
    "Yield the header's address, not the payload's, and mask the flag bits out of the size.",
  ],
  run(context): void {
    tour(context, (heap, freed) => {
      const blocks = walkHeap(heap);
      if (!freed) return;
      expect(
        blockAround(blocks, freed)?.free,
        `after free(#${freed.id}), heapBlocks() has no free block that covers its ` +
          `${grouped(freed.size)} bytes at ${hex(freed.address)}`,
      );
    });
  },
};

/** The walk of the free lists. */
export const freeWalk: Inspection = {
  name: "free-walk",
  about: "freeBlocks yields exactly the blocks that heapBlocks calls free, each once",
  after: ["heap-walk"],
  presumes: ["reuse"],
  uses: ["heapBlocks", "freeBlocks"],
  hints: [
    "If heapBlocks and freeBlocks are right, they have found a bug in your list. Which block is it?",
    "A block joins the list when it is freed, split off or fresh from sbrk.",
    "A block leaves the list when it is handed out, or coalesced with a neighbour.",
  ],
  run(context): void {
    tour(context, (heap) => expectListed(heap, walkHeap(heap)));
  },
};

/** How `checkHeap` rejected the heap, if it did: with false, or with the invariant that broke. */
function complaintOf(heap: Heap): string | undefined {
  const verdict = heap.inspect("checkHeap");
  if (verdict === true || verdict === 1) return undefined;
  const isText = typeof verdict === "string" && verdict !== "";
  expect(
    isText || verdict === false || verdict === 0,
    `checkHeap() returned ${describeValue(verdict)}, not true, false or the invariant that broke`,
  );
  return `checkHeap() returned ${isText ? JSON.stringify(clip(verdict, 120)) : "false"}`;
}

/** Expects `checkHeap` to notice junk in the range from `start` up to `end`. */
function expectNoticed(heap: Heap, start: number, end: number, what: string): void {
  const damage = `The check had written junk over ${what}: ${hex(start)} up to ${hex(end)}.`;
  const complaint = heap.withJunk(start, end - start, () => {
    try {
      return complaintOf(heap);
    } catch (error) {
      if (!(error instanceof Fault) || error.kind === "expectation") throw error;
      const notes = [damage, "Check a size or a link before you follow it, and return false."];
      throw new Fault(error.kind, error.message, { ...error.details, notes });
    }
  });
  expect(
    complaint,
    `checkHeap() returned true with junk over ${what}`,
    `The junk lay from ${hex(start)} up to ${hex(end)}. Which of your tests should have met it?`,
  );
  expectSound(heap);
}

function expectSound(heap: Heap): void {
  const complaint = complaintOf(heap);
  expect(
    !complaint,
    `${complaint} after ${counted(heap.steps - 1, "call")} that did no damage`,
    "Either it asks too much, or it has found a real bug. Have it return a string that names the invariant that broke.",
  );
}

/** Some blocks of a heap to damage, and the size of their headers. */
interface Targets {
  readonly allocated: Block[];
  readonly free: Block[];
  readonly header: number;
}

/** Makes two holes, so that one is not the first of its list. */
function targetsIn(heap: Heap): Targets {
  const row = allocateRow(heap, 5);
  const holes = [row[1], row[3]];
  for (const hole of holes) heap.release(hole);
  expectSound(heap);
  const blocks = walkHeap(heap);
  const live = byAddress([...heap.live.values()]);
  const allocated = [row[2], live[0], live.at(-1)!].map((one) => blockAround(blocks, one)!);
  const free = holes.flatMap((hole) => blockAround(blocks, hole) ?? []);
  return { allocated, free, header: row[2].address - allocated[0].address };
}

/** The heap checker, on sound heaps and on damaged headers. */
export const checkHeaders: Inspection = {
  name: "check-headers",
  about: "checkHeap is true on every sound heap, and false with junk over a header",
  after: ["heap-walk"],
  uses: ["heapBlocks", "checkHeap"],
  hints: [
    "Walk the heap. What must be true of every block's size?",
    "A size is at least the smallest block's, and the block ends inside the heap: sbrk(0) is its end.",
    "Test the size before you use it to find a footer or the next block, or that load will fault.",
  ],
  run(context): void {
    tour(context, expectSound);
    const heap = context.newHeap();
    const { allocated, free, header } = targetsIn(heap);
    for (const block of [...allocated, ...free]) {
      const what = `the header of the ${block.free ? "free" : "allocated"} ${blockText(block)}`;
      expectNoticed(heap, block.address, block.address + header, what);
    }
    // With no free block behind the damage, a look at the lists cannot make up for the walk.
    const last = lastBlockFilled(heap, allocated[0].size - ROW_BLOCK);
    if (!last) return;
    const what = `the header of the allocated ${blockText(last)}, with no free block after it`;
    expectNoticed(heap, last.address, last.address + header, what);
  },
};

/** Allocates all of a large free block at the heap's end, if a request of its size lands there. */
function lastBlockFilled(heap: Heap, overhead: number): Block | undefined {
  const end = walkHeap(heap).findLast(({ free }) => Boolean(free));
  if (!end || end.size - overhead < LARGE_PAYLOAD) return undefined;
  const payload = heap.allocate(end.size - overhead);
  const block = blockAround(walkHeap(heap), payload);
  return block?.address === end.address && block.size === end.size ? block : undefined;
}

/** The heap checker, on free blocks that a program wrote into. */
export const checkFreeBlocks: Inspection = {
  name: "check-free-blocks",
  about: "checkHeap is false with junk over all of a free block after its header",
  after: ["check-headers"],
  presumes: ["reuse"],
  uses: ["heapBlocks", "checkHeap"],
  hints: [
    "A program that writes through a freed pointer does this damage. What did you keep there?",
    "Compare each free block's footer with its header, and follow the free list as well.",
    "Before you follow a link, make sure that it leads to a free block that your heap walk met.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    const { free, header } = targetsIn(heap);
    for (const block of free) {
      const what = `all but the header of the free ${blockText(block)}`;
      expectNoticed(heap, block.address + header, block.address + block.size, what);
    }
  },
};

/** Both walks and the heap checker, among calls that resize too. */
export const stressWalks: Inspection = {
  name: "stress-walks",
  about: "heapBlocks, freeBlocks and checkHeap agree throughout a random run that resizes too",
  after: ["stress", "free-walk", "check-headers"],
  uses: ["heapBlocks", "freeBlocks", "checkHeap"],
  hints: [
    "This run adds realloc. What does yours do to boundary tags and lists by itself?",
    "A tail that is cut off is a freed block: it needs boundary tags, coalescing and a place in a list.",
    "A neighbour that the block grows into must leave its list first.",
  ],
  run(context): void {
    try {
      churnAndLook(context, 25);
    } catch (error) {
      // Looking after every call is costly, but finds the one that did the damage.
      if (error instanceof Fault && error.kind === "expectation") churnAndLook(context, 1);
      throw error;
    }
  },
};

function churnAndLook({ newHeap, seed }: CheckContext, interval: number): void {
  const heap = newHeap();
  let latest: Call;
  heap.listeners.push({
    before(call): void {
      if (call.role !== "inspect") latest = call;
    },
  });
  churn(heap, seed, 1000, (step) => {
    if (step % interval !== 0) return;
    try {
      expectListed(heap, walkHeap(heap));
      const complaint = complaintOf(heap);
      expect(!complaint, complaint!);
    } catch (error) {
      if (!(error instanceof Fault) || error.kind !== "expectation") throw error;
      const message = `after ${describeCall(latest)}, ${error.message}`;
      expect(false, message, "Before that call, heapBlocks, freeBlocks and checkHeap agreed.");
    }
  });
}
