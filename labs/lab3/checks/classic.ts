// The cases of the original lab, under its names.

import {
  type Allocation,
  type Behaviour,
  expect,
  glibcRand,
  grouped,
  type Heap,
  PAGE_SIZE,
  standardChecks,
} from "heaplab";

const DOUBLE = 8;

export const t0: Behaviour = {
  name: "t0",
  after: ["merging/"],
  about: "two freed blocks coalesce into one that serves twice the size",
  hints: [
    "After both frees, how many blocks are in your list? How many should there be?",
    "With the list in address order, a block's neighbours in memory are its neighbours in the list.",
    "Coalesce when one block ends exactly where the next starts. That holds for fresh memory too.",
  ],
  run({ newHeap, measure }): void {
    const heap = newHeap();
    const byte = heap.allocate(1);
    const large = Math.max(16384, heap.heapBytes);
    heap.release(byte);
    for (const block of [heap.allocate(large), heap.allocate(large)]) heap.release(block);
    const before = heap.heapBytes;
    heap.allocate(2 * large);
    measure({ heapBytes: heap.heapBytes });
    expect(
      heap.heapBytes === before,
      `malloc(${2 * large}) grew the heap from ${grouped(before)} to ${grouped(heap.heapBytes)} ` +
        `bytes, though two neighbours of ${grouped(large)} had just been freed`,
    );
  },
};

/** The calls of t1. A size of 0 empties its slot: t3 and t5 are the checks that pass it on. */
function shuffleSlots(heap: Heap, seed: number): void {
  const rand = glibcRand(seed);
  const allocate = (size: number): Allocation | null => size === 0 ? null : heap.allocate(size);
  const slots = Array.from({ length: 2000 }, () => allocate(rand() % 1024 * DOUBLE));
  for (let step = 0; step < 10_000; step++) {
    const slot = rand() % slots.length;
    const block = slots[slot];
    const size = !block || rand() % 5 < 3 ? rand() % 2048 * DOUBLE : 0;
    if (!block) slots[slot] = allocate(size);
    else if (size > 0) slots[slot] = heap.resize(block, size);
    else {
      heap.release(block);
      slots[slot] = null;
    }
  }
}

export const t1: Behaviour = {
  name: "t1",
  after: ["t0/", "t5/"],
  about: "2,000 slots survive 10,000 random steps",
  hints: [
    "Long runs find the rare cases: an exact fit, and a block at either end of the list.",
    "An exact fit takes a block out of the list. Does the rover still point at a free block after that?",
    "Coalescing absorbs a block. Nothing may point at that block afterwards, not even the rover.",
  ],
  run({ newHeap, seed, measure }): void {
    const heap = newHeap();
    shuffleSlots(heap, seed);
    const { heapBytes, peakBytes, accesses, steps: operations } = heap;
    measure({ heapBytes, peakBytes, accesses, operations });
  },
};

const T2_PAGES = 7;

export const t2: Behaviour = {
  name: "t2",
  after: ["merging/"],
  about: `10,000 rounds of the same three blocks need at most ${T2_PAGES} pages`,
  hints: [
    "The heap should stop growing after the first round. What does your free do with a block?",
    "Search the whole list before you ask the system, and ask for no more than minGrowth needs.",
    "If a round loses a few units, check the sizes before and after splitting and coalescing.",
  ],
  run({ newHeap, measure }): void {
    const heap = newHeap();
    heap.repeat(10_000, (round) => {
      const blocks = [heap.allocate(4096), heap.allocate(8193), heap.allocate(1)];
      for (const block of blocks) heap.release(block);
      if (heap.heapBytes > T2_PAGES * PAGE_SIZE) {
        measure({ heapBytes: heap.heapBytes });
        expect(
          false,
          `after round ${round} of allocating 4,096, 8,193 and 1 bytes and freeing them, the heap ` +
            `has ${grouped(heap.heapBytes)} bytes; ${grouped(T2_PAGES * PAGE_SIZE)} is the limit`,
          round === 1
            ? "Ask the system for no more than the request or minGrowth needs, and split."
            : "No block stays live, so freed memory is lost, or stays in pieces too small to use.",
        );
      }
    });
    measure({ heapBytes: heap.heapBytes });
  },
};

export const t3: Behaviour = { ...standardChecks.unusualAllocations, after: [] };

export const t4: Behaviour = {
  name: "t4",
  after: ["t2/"],
  about: "the heap is at most twice what the program needs, for small blocks and for large",
  hints: [
    "How much of a large free block does a small request take?",
    "Split a block that is too large, and keep the remainder in the list.",
    "A 64-byte request needs 5 units: four of payload and one header.",
  ],
  run({ newHeap, measure }): void {
    const heap = newHeap();
    const phases = [
      { metric: "smallRatio", rounds: 100, count: 128, size: 64 },
      { metric: "largeRatio", rounds: 10, count: 100, size: 40_960 },
    ];
    for (const { metric, rounds, count, size } of phases) {
      heap.repeat(rounds, () => {
        const blocks = Array.from({ length: count }, () => heap.allocate(size));
        for (const block of blocks) heap.release(block);
      });
      const ratio = heap.heapBytes / (count * size);
      measure({ heapBytes: heap.heapBytes, [metric]: ratio });
      expect(
        ratio <= 2,
        `${count} blocks of ${grouped(size)} bytes took a heap of ${grouped(heap.heapBytes)}, ` +
          `${ratio.toFixed(2)} times their size; 2 is the limit`,
      );
    }
  },
};

export const t5: Behaviour = { ...standardChecks.unusualResizes, after: ["t3/"] };
