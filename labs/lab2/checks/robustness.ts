// The checks that all labs share, in this lab's terms.

import { type Behaviour, churn, standardChecks as standard } from "heaplab";
import { expectCoalesced, expectNoLeak, expectTrueStats } from "./free_list.ts";

export const unusual: Behaviour = {
  ...standard.unusualAllocations,
  name: "unusual",
  after: ["units"],
};

export const exhaustion: Behaviour = {
  ...standard.exhaustion,
  after: ["merging/"],
  hints: [
    "What does your code do when the system has no more memory to give?",
    "sbrk then returns -1. Test for that before you write a header there.",
    "Return NULL, and leave the list, the rover and the counts as they were.",
  ],
};

export const huge: Behaviour = { ...standard.huge, after: ["exhaustion"] };

export const stress: Behaviour = { ...standard.stress, after: ["merging/"] };

export const coalescingStress: Behaviour = {
  ...stress,
  after: ["no-leak/"],
  about: "2,000 random calls keep every payload intact, and all memory is coalesced at the end",
  run({ newHeap, seed }): void {
    const heap = newHeap();
    churn(heap, seed, 2000);
    expectNoLeak(heap);
    expectCoalesced(heap);
  },
};

export const stateInMemory: Behaviour = {
  ...standard.stateInMemory([
    { run: (heap, seed) => churn(heap, seed, 400) },
    {
      // The counts of calls and pages are state too.
      run(heap, seed): void {
        churn(heap, seed, 50);
        expectTrueStats(heap);
      },
    },
  ]),
  after: ["stress"],
};
