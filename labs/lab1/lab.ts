import {
  type Behaviour,
  type Check,
  churn,
  expect,
  grouped,
  type Heap,
  type LabManifest,
  type Metrics,
  PAGE_SIZE,
  standardChecks,
  type SummaryTable,
} from "heaplab";
import * as allocating from "./checks/allocating.ts";
import { arena, open, STYLES } from "./checks/arena.ts";
import { freeSpace, mergedDump } from "./checks/dump.ts";
import { bestFit, firstFit, worstFit } from "./checks/styles.ts";
import * as freeing from "./checks/freeing.ts";
import { RandomWorkload } from "./checks/random_workload.ts";

const { exhaustion, huge, stateInMemory, stress } = standardChecks;

/** The arena of a trace or a program that sets no smaller limit. */
const DEFAULT_ARENA = 64 * 1024 * 1024;
/** The arena of the checks that all labs share. */
const CHECK_ARENA = 1024 * 1024;
/** A little less than the random workload would like, so that some requests fail. */
const TIGHT_ARENA = 6 * PAGE_SIZE;

const crowded: Behaviour = {
  name: "crowded",
  about: "in a crowded arena, in each style and in a mix, no byte is lost or left unmerged",
  hints: [
    "A crowded arena finds the rare cases: an exact fit, an empty list, a block at either end.",
    "Do all three styles unlink and split through the same code? Is the list still in order after?",
    "Watch it happen: deno task drive lab1 random 1 40 4096 --dump",
  ],
  run(context): void {
    for (const [name, style] of [...Object.entries(STYLES), ["mixed", undefined] as const]) {
      const heap = arena(context, TIGHT_ARENA);
      const empty = freeSpace(mergedDump(heap)).bytes;
      const workload = new RandomWorkload(heap, context.seed, style);
      workload.run(2000);
      context.measure({
        [`${name}Served`]: workload.servedShare,
        [`${name}Holes`]: freeSpace(mergedDump(heap)).count,
        [`${name}Work`]: heap.accesses / heap.steps,
      });
      workload.finish();
      const { bytes } = freeSpace(mergedDump(heap));
      expect(
        bytes === empty,
        `with every block freed, ${grouped(bytes)} bytes are free, not ${
          grouped(empty)
        } as at first`,
      );
    }
  },
};

const state = stateInMemory([
  { run: (heap, seed): void => churn(heap, seed, 300) },
  {
    setup: { limit: PAGE_SIZE },
    run(heap, seed): void {
      // The error code is state too, and a reload always follows the first call.
      heap.tryAllocate(2 * PAGE_SIZE);
      heap.call("memError");
      new RandomWorkload(heap, seed).run(300);
    },
  },
]);

/** Keeps a shared check to a small arena, since a fresh one is filled with junk from end to end. */
function inSmallArena(behaviour: Behaviour): Behaviour {
  return {
    ...behaviour,
    run: (context): void | number =>
      behaviour.run({
        ...context,
        newHeap: (setup): Heap => context.newHeap({ limit: CHECK_ARENA, ...setup }),
      }),
  };
}

const fullArena: Behaviour = {
  ...exhaustion,
  hints: [
    "When the arena is full, the free list is empty. Can your search and memFree cope with that?",
    "A request that fails must leave the list as it was.",
    "Taking the only free block must empty the list, and the next free must start it again.",
  ],
};

function group(name: string, rows: [Behaviour, points: number, ...needs: string[]][]): Check[] {
  return rows.map(([behaviour, points, ...needs]): Check => ({
    ...behaviour,
    group: name,
    points,
    needs,
  }));
}

function summary(metricsOf: (check: string) => Metrics | undefined): SummaryTable {
  const metrics = metricsOf("crowded");
  return {
    columns: ["crowded", "requests served", "free blocks", "work per call"],
    rows: !metrics ? [] : Object.keys(STYLES).map((style) => [
      `${style} fit`,
      `${metrics[`${style}Served`].toFixed(1)}%`,
      grouped(metrics[`${style}Holes`]),
      grouped(metrics[`${style}Work`]),
    ]),
  };
}

export default {
  title: "a fixed arena",
  functions: ["memInit", "memAlloc", "memFree", "memError", "memDump"],
  roles: {
    allocate: "memAlloc",
    allocateDefaults: [STYLES.first],
    release: "memFree",
    walkHeap: "memDump",
  },
  prepare(heap): void {
    open(heap, Math.min(Math.floor(heap.limit / PAGE_SIZE) * PAGE_SIZE, DEFAULT_ARENA));
  },
  checks: [
    ...group("allocating", [
      [allocating.firstAllocation, 4],
      [allocating.init, 4],
      [allocating.aligned, 5, "init"],
      [allocating.packing, 4, "aligned"],
    ]),
    ...group("errors", [
      [allocating.noSpace, 4, "packing"],
      [allocating.badInit, 4, "no-space"],
      [allocating.badAlloc, 4, "no-space"],
    ]),
    ...group("freeing", [
      [allocating.dump, 6, "no-space"],
      [freeing.free, 6, "dump"],
      [freeing.split, 4, "free"],
      [freeing.badPointer, 6, "free"],
      [freeing.doubleFree, 5, "free"],
    ]),
    ...group("merging", [
      [freeing.mergeAbove, 4, "free"],
      [freeing.mergeEnd, 2, "merge-above"],
      [freeing.mergeBelow, 4, "free"],
      [freeing.mergeBoth, 4, "merge-end", "merge-below"],
    ]),
    ...group("styles", [
      [firstFit, 4, "split", "merge-both"],
      [bestFit, 6, "first-fit"],
      [worstFit, 6, "first-fit"],
    ]),
    ...group("robustness", [
      [inSmallArena(huge), 2, "free"],
      [fullArena, 2, "split", "merge-both"],
      [inSmallArena(stress), 3, "exhaustion"],
      [crowded, 3, "stress", "best-fit", "worst-fit"],
      [inSmallArena(state), 4, "crowded"],
    ]),
  ],
  summary,
} satisfies LabManifest;
