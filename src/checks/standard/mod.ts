/**
 * Checks that suit any allocator. A lab adds the group and the points.
 *
 * @module
 */

export {
  cleanAccesses,
  exhaustion,
  firstBlock,
  huge,
  nullAndZero,
  oddSizes,
  unusualAllocations,
} from "./basics.ts";
export {
  resizeFailure,
  resizeKeepsBytes,
  resizeLeaks,
  resizeNullAndZero,
  unusualResizes,
  withoutResizing,
} from "./resizing.ts";
export { stateInMemory } from "./state_in_memory.ts";
export { stress } from "./stress.ts";
