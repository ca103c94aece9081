// The checks that all labs share, in this lab's order.

import { type Behaviour, churn, standardChecks as standard } from "heaplab";
import { allocateAndFree } from "./growing.ts";

const fullHeap = standard.withoutResizing(standard.exhaustion);

export const exhaustion: Behaviour = {
  ...fullHeap,
  after: ["merging/"],
  // Its small heap is too small for the largest values of these options.
  run: (context) =>
    fullHeap.run({
      ...context,
      newHeap: (setup) =>
        context.newHeap({ ...setup, options: { minGrowth: 1024, quickLists: 5 } }),
    }),
};

export const huge: Behaviour = {
  ...standard.withoutResizing(standard.huge),
  after: ["exhaustion"],
};

export const stress: Behaviour = { ...standard.withoutResizing(standard.stress), after: ["t0/"] };

export const resizeLeaks: Behaviour = { ...standard.resizeLeaks, after: ["t2/", "t5/"] };

export const resizeFailure: Behaviour = { ...standard.resizeFailure, after: ["t5/", "huge"] };

export const stateInMemory: Behaviour = {
  ...standard.stateInMemory([
    { setup: { options: { mmap: 0 } }, run: (heap, seed) => allocateAndFree(heap, seed, 800) },
    { setup: { options: { mmap: 1 } }, run: (heap, seed) => churn(heap, seed, 800) },
  ]),
  after: ["stress"],
};
