// The checks that a course's lab can choose from. They know nothing of the allocator's layout.

import { counted } from "../../base/text.ts";
import { isC } from "../../languages/submission.ts";
import { describeValue, Fault, type Frame } from "../../machine/fault.ts";
import { hex } from "../../machine/layout.ts";
import type { Variable } from "../../machine/memory.ts";
import { expect } from "../../manifest/expect.ts";
import type { Behaviour } from "../../manifest/lab.ts";
import type { Heap } from "../../referee/heap.ts";
import * as malloc from "../malloc/checks.ts";
import { tour } from "../malloc/inspection_checks.ts";
import { initFailureOf } from "../malloc/interface.ts";
import { byAddress, clearSpace } from "../malloc/row.ts";
import * as standard from "../standard/mod.ts";
import { churn } from "../standard/stress.ts";
import type { Description, OptionalRole } from "./description.ts";

/** A check on offer. */
export interface Offer {
  readonly behaviour: Behaviour;
  /** The function that it needs, besides `malloc` and `free`. */
  readonly role?: OptionalRole | "init";
}

/** Every check on offer to a lab, in the order of teaching. */
export function offersFor(lab: Description): Offer[] {
  const { withoutResizing } = standard;
  const needing = (role: Offer["role"], ...behaviours: Behaviour[]): Offer[] =>
    behaviours.map((behaviour) => ({ behaviour, role }));
  const mayResize = !lab.optional.includes("realloc");
  const state = standard.stateInMemory([{ run: (heap, seed) => churn(heap, seed, 3000) }]);
  const { heapWalk, freeWalk, checkHeaders, checkFreeBlocks, stressWalks } = malloc;
  const inspections = [heapWalk, freeWalk, checkHeaders, checkFreeBlocks, stressWalks];
  return [
    ...needing(undefined, standard.oddSizes, nullAndZero(lab), standard.unusualAllocations),
    ...needing(undefined, malloc.reuse, malloc.split, malloc.mergeNone, malloc.exactFit),
    ...needing(undefined, malloc.mergeNext, malloc.mergePrevious, malloc.mergeBoth),
    ...needing(undefined, malloc.mallocWork, malloc.freeWork, malloc.smallHoles),
    ...needing("realloc", standard.resizeKeepsBytes, resizeNullAndZero(lab)),
    ...needing("realloc", standard.unusualResizes, standard.resizeLeaks),
    ...needing("calloc", callocZeroes, callocOverflow),
    ...needing("checker", checkerAccepts(lab), checkerNotices(lab)),
    ...lab.memory === "sbrk" ? needing("init", initFailureOf(lab.functions.init ?? "init")) : [],
    ...needing(undefined, withoutResizing(standard.huge), withoutResizing(standard.exhaustion)),
    ...needing("realloc", standard.resizeFailure),
    ...needing(undefined, mayResize ? standard.stress : withoutResizing(standard.stress)),
    ...needing("realloc", malloc.shrinkInPlace, malloc.growIntoNeighbour, malloc.growAtEnd),
    ...lab.globals === undefined ? [] : needing(undefined, fewGlobals(lab.globals)),
    ...isC(lab.file) ? [] : needing(undefined, ...inspections, withoutResizing(state)),
    ...needing(undefined, standard.cleanAccesses),
  ];
}

/** A check with points holds a file to the course's rules. A warning holds it to C's as well. */
function casesFor(lab: Description, name: string): { withNull: boolean; withZero: boolean } {
  const isWarning = lab.checks[name] === "warning";
  return {
    withNull: isWarning || lab.nullPointer !== "never",
    withZero: isWarning || lab.sizeZero !== "never",
  };
}

function nullAndZero(lab: Description): Behaviour {
  const { withNull, withZero } = casesFor(lab, standard.nullAndZero.name);
  return {
    ...standard.nullAndZero,
    about: "freeing NULL and allocating 0 bytes do no harm",
    run({ newHeap }): void {
      const heap = newHeap();
      heap.allocate(17);
      if (withNull) heap.release(null);
      const nothing = withZero ? heap.tryAllocate(0) : null;
      expectNothing(lab, nothing, `${heap.roles.allocate}(0)`);
      if (nothing) heap.release(nothing);
      heap.allocate(17);
    },
  };
}

function resizeNullAndZero(lab: Description): Behaviour {
  const { withNull, withZero } = casesFor(lab, standard.resizeNullAndZero.name);
  return {
    ...standard.resizeNullAndZero,
    run({ newHeap }): void {
      const heap = newHeap();
      const block = withNull ? heap.resize(null, 17) : heap.allocate(17);
      const nothing = withZero ? heap.tryResize(block, 0) : null;
      expectNothing(lab, nothing, `${heap.roles.resize}(#${block.id}, 0)`);
      heap.allocate(17);
    },
  };
}

function expectNothing(lab: Description, block: { address: number } | null, call: string): void {
  if (!block || lab.sizeZero !== "gives-null") return;
  expect(false, `${call} returned ${hex(block.address)}, not NULL`);
}

function fewGlobals(limit: number): Behaviour {
  return {
    name: "globals",
    about: `the global variables take at most ${counted(limit, "byte")}`,
    hints: [
      "Global variables do not count against utilization. Which is your largest?",
      "Keep a table of list heads at the start of the heap, and only a pointer to it in a global.",
      "A table that never changes can be const, which does not count.",
    ],
    run({ newHeap, variables }): void {
      newHeap();
      const all = variables!().filter(({ name }) => name !== "team").sort((a, b) =>
        b.size - a.size
      );
      const total = all.reduce((sum, { size }) => sum + size, 0);
      if (total <= limit) return;
      const [{ name, size, location }] = all as (Variable & { location?: Frame })[];
      throw new Fault(
        "expectation",
        `the globals take ${counted(total, "byte")}, not at most ${limit}`,
        {
          frames: location && [location],
          notes: [`The largest is ${name}, with ${counted(size, "byte")}.`],
        },
      );
    },
  };
}

const callocZeroes: Behaviour = {
  name: "calloc-zeroes",
  about: "calloc gives zeros, in fresh memory and in memory that was used before",
  hints: [
    "A freed block still holds the program's data, and your own links. What must calloc return?",
    "Allocate count × size bytes, and set all of them to 0 with memset.",
    "The arguments of memset are the pointer, the value, and then the number of bytes.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    for (const [count, size] of [[1, 1], [3, 7], [25, 40], [1, 5000], [700, 3]]) {
      heap.release(heap.allocateZeroed(count, size));
      clearSpace(heap, count * size);
      heap.allocateZeroed(count, size);
    }
  },
};

const callocOverflow: Behaviour = {
  name: "calloc-overflow",
  about: "calloc gives NULL where count × size does not fit in a size_t",
  after: ["calloc-zeroes"],
  hints: [
    "Multiply two huge numbers in a size_t. What comes out?",
    "The product wraps around and may be small, so the caller gets far less than was asked for.",
    "Divide the product by one factor, and compare the result with the other.",
  ],
  run({ newHeap }): void {
    const heap = newHeap();
    // Each product wraps around to its second factor. The referee rejects every answer but NULL.
    if (heap.pointerBytes === 8) heap.tryAllocateZeroed(2 ** 52 + 1, 2 ** 12);
    else heap.tryAllocateZeroed(2 ** 29 + 1, 8);
  },
};

/** Calls the student's checker. Says how it rejected the heap, if it did. */
function rejection(lab: Description, heap: Heap): string | undefined {
  const { checker } = lab.functions;
  const { prints } = heap;
  const verdict = heap.inspect(checker!);
  // A `bool` comes from C as 0 for true.
  const isSound = {
    true: verdict === (isC(lab.file) ? 0 : true),
    zero: verdict === 0,
    nonzero: verdict !== 0,
    silently: heap.prints === prints,
  }[lab.checkerAccepts];
  if (isSound) return undefined;
  if (lab.checkerAccepts === "silently") return `${checker}() printed a complaint`;
  return `${checker}() returned ${
    verdict === -1 && lab.checkerAccepts === "true" ? "false" : describeValue(verdict)
  }`;
}

function checkerAccepts(lab: Description): Behaviour {
  return {
    name: "checker-accepts",
    about: "the heap checker accepts every sound heap",
    after: ["merge-both"],
    hints: [
      "Which of its tests fails? Either that test asks too much, or it has found a real bug.",
      "Mind the ends: an empty heap, an empty list, the first block and the last.",
      "On a sound heap it must print nothing, and must not stop the program.",
    ],
    run: (context) =>
      tour(context, (heap) => {
        const calls = counted(heap.steps, "call");
        const rejected = rejection(lab, heap);
        expect(!rejected, `${rejected} after ${calls} that did no damage`);
      }),
  };
}

/** A multiple of any alignment in use, so that what lies between two payloads is not padding. */
const TARGET_BYTES = 2048;

function checkerNotices(lab: Description): Behaviour {
  return {
    name: "checker-notices",
    about: "the heap checker notices junk between two payloads, and over a free block",
    after: ["checker-accepts"],
    presumes: ["checker-accepts"],
    hints: [
      "Walk the heap. What must be true of every block's size, and of every link in a list?",
      "A size is at least the smallest block's, and the block ends inside the heap.",
      "Test a size or a link before you follow it, or the checker itself will crash.",
    ],
    run({ newHeap }): void {
      for (const overFreeBlock of [false, true]) {
        const heap = newHeap();
        const row = byAddress(Array.from({ length: 6 }, () => heap.allocate(TARGET_BYTES)));
        if (overFreeBlock) heap.release(row[2]);
        const start = row[1].address + TARGET_BYTES;
        const end = row[overFreeBlock ? 3 : 2].address;
        // An allocator with no headers keeps nothing between its payloads.
        if (start === end) continue;
        // A checker that rejects every heap has noticed nothing.
        expect(!rejection(lab, heap), `${lab.functions.checker}() rejected a sound heap`);
        const what = overFreeBlock
          ? `the freed #${row[2].id} and its headers`
          : `all that lies between the payloads of #${row[1].id} and #${row[2].id}`;
        expect(
          heap.withJunk(start, end - start, () => objects(lab, heap, what)),
          `${lab.functions.checker}() accepted a heap with junk over ${what}`,
          `The junk lay from ${hex(start)} up to ${hex(end)}. Which test should have met it?`,
        );
      }
    },
  };
}

/** Whether the checker rejects a damaged heap. A failed `assert` or an `exit` is a way to do so. */
function objects(lab: Description, heap: Heap, what: string): boolean {
  try {
    return rejection(lab, heap) !== undefined;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    if (error.kind === "exception") return true;
    const notes = [`The check had written junk over ${what}. Test a size before you follow it.`];
    throw new Fault(error.kind, error.message, { ...error.details, notes });
  }
}
