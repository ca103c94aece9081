/**
 * The checks of a lab that has the `mallocInterface`, and the functions that group them.
 *
 * @module
 */

export {
  checkFreeBlocks,
  checkHeaders,
  freeWalk,
  heapWalk,
  stressWalks,
} from "./inspection_checks.ts";
export { cForm, group, initFailure } from "./interface.ts";
export { growAtEnd, growIntoNeighbour, shrinkInPlace } from "./resize_checks.ts";
export {
  exactFit,
  mergeBoth,
  mergeNext,
  mergeNone,
  mergePrevious,
  reuse,
  split,
} from "./reuse_checks.ts";
export { performanceGroup, performanceSummary, traceGroup } from "./performance.ts";
export { resizeKeepsBytes as resizeKeepsData } from "../standard/resizing.ts";
export { freeWork, mallocWork, smallHoles } from "./work_checks.ts";
