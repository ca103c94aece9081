/**
 * The checks of a lab that has the `mallocInterface`, and the functions that put them in order.
 *
 * @module
 */

export { group, performanceGroup, traceGroup } from "./groups.ts";
export {
  checkFreeBlocks,
  checkHeaders,
  freeWalk,
  heapWalk,
  stressWalks,
} from "./inspection_checks.ts";
export { initFailure } from "./interface.ts";
export { growAtEnd, growIntoNeighbour, resizeKeepsData, shrinkInPlace } from "./resize_checks.ts";
export {
  exactFit,
  mergeBoth,
  mergeNext,
  mergeNone,
  mergePrevious,
  reuse,
  split,
} from "./reuse_checks.ts";
export { performanceSummary } from "./summary.ts";
export { freeWork, mallocWork, smallHoles } from "./work_checks.ts";
