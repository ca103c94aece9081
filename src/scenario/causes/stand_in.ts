// Memory that is lost shows only once a heap is full, which takes hundreds of calls. A few large
// blocks in a small heap may show the same, and are short enough to search.

import type { Call } from "../../referee/call.ts";
import type { Recording } from "../recording.ts";
import { withSize } from "../shrinking/simplifications.ts";
import { openingLength } from "../shrinking/tryout.ts";
import type { Watcher } from "./watcher.ts";

const LEAST_HEAP = 8192;
/** Six of these leave any sound allocator room to spare. */
const BLOCKS_PER_HEAP = 10;
/** In each round the six slots are filled, and then these are freed. */
const ROUNDS = [[1, 3], [0, 2, 4], [4, 1, 3, 0], [1, 4, 0, 2, 5, 3]];

/** Calls that end in a NULL too, with little of the heap in use, if the allocator gives one. */
export function standInFor(watcher: Watcher, { setup, calls }: Recording): Recording | undefined {
  const { lab: { roles }, program: { machine: { memory } } } = watcher.session;
  const last = calls.at(-1)!;
  if (last.role !== "allocate" || last.zeroed) return undefined;
  const made = calls.slice(0, openingLength(calls));
  if (watcher.tryOut({ setup, calls: [...made, withSize(last, 1000)] })) return undefined;
  const limit = Math.max(memory.heapBytes, LEAST_HEAP);

  let blocks = 0;
  const allocate = (size: number): number => {
    made.push({ ...withSize(last, Math.floor(size)), block: blocks });
    return blocks++;
  };
  const slots = new Map<number, number>();
  for (const freed of ROUNDS) {
    for (let slot = 0; slot < 6; slot++) {
      if (!slots.has(slot)) slots.set(slot, allocate(limit / BLOCKS_PER_HEAP));
    }
    for (const slot of freed) {
      const args: Call["args"] = [{ block: slots.get(slot)!, offset: 0 }];
      made.push({ role: "release", name: roles.release, args });
      slots.delete(slot);
    }
  }
  allocate(limit * 0.7);
  const whole = { setup: { ...setup, limit }, calls: made };
  const fault = watcher.tryOut(whole);
  return fault?.kind === "null"
    ? { ...whole, calls: made.slice(0, fault.details.step) }
    : undefined;
}
