import {
  type LabManifest,
  mallocChecks as malloc,
  mallocInterface,
  type Ramps,
  standardChecks as standard,
} from "heaplab";

/** The solution clears both full ends under any seed, and lab 4's design earns clearly less. */
const RAMPS: Ramps = {
  utilization: { points: 18, none: 62, full: 86 },
  work: { points: 12, none: 140, full: 35 },
};

export default {
  title: "segregated free lists",
  ...mallocInterface,
  c: malloc.cForm,
  checks: [
    ...malloc.group("blocks", [
      [standard.firstBlock, 2],
      [standard.unusualAllocations, 2],
      [malloc.reuse, 1],
      [malloc.split, 2],
    ]),
    ...malloc.group("merging", [
      [malloc.mergeNone, 1],
      [malloc.mergeNext, 2],
      [malloc.mergePrevious, 2],
      [malloc.mergeBoth, 2],
    ]),
    ...malloc.group("work", [[malloc.mallocWork, 3]]),
    ...malloc.group("inspecting", [
      [malloc.heapWalk, 2],
      [malloc.freeWalk, 2],
      [malloc.checkHeaders, 2],
      [malloc.checkFreeBlocks, 2],
    ]),
    ...malloc.group("resizing", [
      [malloc.resizeKeepsData, 1],
      [standard.unusualResizes, 1],
      [standard.resizeLeaks, 1],
    ]),
    ...malloc.group("robustness", [
      [malloc.initFailure, 1],
      [standard.withoutResizing(standard.huge), 1],
      [standard.withoutResizing(standard.exhaustion), 2],
      [standard.resizeFailure, 1],
      [standard.stress, 2],
      [malloc.stressWalks, 1],
      [standard.cleanAccesses, 3],
    ]),
    ...malloc.group("size classes", [[malloc.smallHoles, 8]]),
    ...malloc.group("in place", [
      [malloc.shrinkInPlace, 4],
      [malloc.growIntoNeighbour, 4],
      [malloc.growAtEnd, 4],
    ]),
    ...malloc.traceGroup(1),
    ...malloc.performanceGroup(2, RAMPS),
  ],
  summary: malloc.performanceSummary,
} satisfies LabManifest;
