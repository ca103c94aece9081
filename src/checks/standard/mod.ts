/**
 * Checks that suit any allocator. A lab adds the group, the points and the order.
 *
 * @module
 */

export { exhaustion, firstBlock, huge, unusualAllocations } from "./basics.ts";
export { resizeLeaks, unusualResizes } from "./resizing.ts";
export { stateInMemory } from "./state_in_memory.ts";
export { stress } from "./stress.ts";
