import {
  type LabManifest,
  mallocChecks as malloc,
  mallocInterface,
  type Ramps,
  standardChecks as standard,
} from "heaplab";

/** The solution clears both full ends under any seed, and an implicit list earns clearly less. */
const RAMPS: Ramps = {
  utilization: { points: 14, none: 45, full: 75 },
  work: { points: 16, none: 256, full: 40 },
};

export default {
  title: "an explicit free list",
  ...mallocInterface,
  c: malloc.cForm,
  checks: [
    ...malloc.group("blocks", [
      [standard.firstBlock, 2],
      [standard.unusualAllocations, 3],
      [malloc.reuse, 3],
      [malloc.split, 3],
    ]),
    ...malloc.group("merging", [
      [malloc.mergeNone, 3],
      [malloc.exactFit, 1],
      [malloc.mergeNext, 3],
      [malloc.mergePrevious, 3],
      [malloc.mergeBoth, 3],
    ]),
    ...malloc.group("work", [
      [malloc.mallocWork, 4],
      [malloc.freeWork, 4],
    ]),
    ...malloc.group("inspecting", [
      [malloc.heapWalk, 3],
      [malloc.freeWalk, 3],
      [malloc.checkHeaders, 3],
      [malloc.checkFreeBlocks, 3],
    ]),
    ...malloc.group("resizing", [
      [malloc.resizeKeepsData, 2],
      [standard.unusualResizes, 2],
      [standard.resizeLeaks, 1],
    ]),
    ...malloc.group("robustness", [
      [malloc.initFailure, 1],
      [standard.withoutResizing(standard.huge), 1],
      [standard.withoutResizing(standard.exhaustion), 2],
      [standard.resizeFailure, 1],
      [standard.stress, 1],
      [malloc.stressWalks, 1],
      [standard.cleanAccesses, 3],
    ]),
    ...malloc.traceGroup(1),
    ...malloc.performanceGroup(2, RAMPS),
  ],
  summary: malloc.performanceSummary,
} satisfies LabManifest;
