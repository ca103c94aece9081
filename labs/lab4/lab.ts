import {
  type LabManifest,
  mallocChecks as malloc,
  mallocInterface,
  type Ramps,
  standardChecks as standard,
} from "heaplab";

/** docs/scoring.md says how the ends were chosen. */
const RAMPS: Ramps = {
  utilization: { points: 14, none: 45, full: 75 },
  work: { points: 16, none: 256, full: 40 },
};

export default {
  title: "an explicit free list",
  ...mallocInterface,
  checks: [
    ...malloc.group("blocks", [
      [standard.firstBlock, 3],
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
      [malloc.mallocWork, 5],
      [malloc.freeWork, 5],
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
      [standard.huge, 1],
      [standard.exhaustion, 2],
      [standard.stress, 2],
      [malloc.stressWalks, 1],
    ]),
    ...malloc.traceGroup(1),
    ...malloc.performanceGroup(2, RAMPS),
  ],
  summary: malloc.performanceSummary,
} satisfies LabManifest;
