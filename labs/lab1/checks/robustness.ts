import {
  type Behaviour,
  type Check,
  churn,
  expect,
  grouped,
  PAGE_SIZE,
  standardChecks as standard,
} from "heaplab";
import { arena, STYLES } from "./arena.ts";
import { coalescedDump, freeSpace } from "./dump.ts";
import { RandomWorkload } from "./random_workload.ts";

const group = "robustness";

/** A little less than the random workload would like, so that some requests fail. */
const TIGHT_ARENA = 6 * PAGE_SIZE;

/** Keeps a shared check to a small arena, since a fresh one is filled with junk from end to end. */
function inSmallArena(behaviour: Behaviour): Behaviour {
  return {
    ...behaviour,
    run: (context) =>
      behaviour.run({
        ...context,
        newHeap: (setup) => arena(context, setup?.limit ?? 1024 * 1024),
      }),
  };
}

export const huge: Check = {
  ...inSmallArena(standard.huge),
  group,
  points: 1,
  after: ["no-space", "free"],
};

export const exhaustion: Check = {
  ...standard.exhaustion,
  group,
  points: 2,
  after: ["split", "merge-both"],
  hints: [
    "When the arena is full, the free list is empty. Can your search and memFree cope with that?",
    "A request that fails must leave the list as it was.",
    "Taking the only free block must empty the list, and the next free must start it again.",
  ],
};

export const stress: Check = {
  ...inSmallArena(standard.stress),
  group,
  points: 3,
  after: ["exhaustion"],
};

export const crowded: Check = {
  name: "crowded",
  group,
  points: 4,
  after: ["dump-freed", "stress", "best-fit", "worst-fit"],
  about:
    "in a crowded arena, in each style and in a mix, all free space is coalesced and none lost",
  hints: [
    "A crowded arena finds the rare cases: an exact fit, an empty list, a block at either end.",
    "Do all three styles unlink and split through the same code? Is the list still in order after?",
    "Watch it happen: deno task drive lab1 random 1 40 4096 --dump",
  ],
  run(context): void {
    for (const [name, style] of [...Object.entries(STYLES), ["mixed", undefined] as const]) {
      const heap = arena(context, TIGHT_ARENA);
      const before = freeSpace(coalescedDump(heap)).bytes;
      const workload = new RandomWorkload(heap, context.seed, style);
      workload.run(2000);
      context.measure({
        [`${name}Served`]: workload.servedShare,
        [`${name}Holes`]: freeSpace(coalescedDump(heap)).count,
        [`${name}Work`]: heap.accesses / heap.steps,
      });
      workload.finish();
      const after = freeSpace(coalescedDump(heap)).bytes;
      expect(
        after === before,
        `with every block freed, ${grouped(after)} bytes are free, not ${
          grouped(before)
        } as at first`,
      );
    }
  },
};

export const stateInMemory: Check = {
  ...inSmallArena(standard.stateInMemory([
    { run: (heap, seed) => churn(heap, seed, 300) },
    {
      setup: { limit: PAGE_SIZE },
      run(heap, seed): void {
        // The error code is state too, and a reload always follows the first call.
        heap.tryAllocate(2 * PAGE_SIZE);
        heap.call("memError");
        new RandomWorkload(heap, seed).run(300);
      },
    },
  ])),
  group,
  points: 4,
  // An allocator that reuses nothing has hardly any state to keep.
  needs: ["free"],
  after: ["stress"],
};

export const cleanAccesses: Check = { ...standard.cleanAccesses, group, points: 4 };
