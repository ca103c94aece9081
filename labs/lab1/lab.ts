import { grouped, type LabManifest, PAGE_SIZE, type SummaryTable } from "heaplab";
import * as allocating from "./checks/allocating.ts";
import { open, STYLES } from "./checks/arena.ts";
import * as coalescing from "./checks/coalescing.ts";
import * as freeing from "./checks/freeing.ts";
import * as robustness from "./checks/robustness.ts";
import * as styles from "./checks/styles.ts";

/** The arena of a trace or a program that sets no smaller limit. */
const DEFAULT_ARENA = 64 * 1024 * 1024;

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
    allocating.firstAllocation,
    allocating.init,
    allocating.aligned,
    allocating.packing,
    allocating.noSpace,
    allocating.badInit,
    allocating.badAlloc,
    allocating.dump,
    freeing.free,
    freeing.freeResult,
    freeing.dumpFreed,
    freeing.split,
    freeing.badPointer,
    coalescing.mergeAbove,
    coalescing.mergeEnd,
    coalescing.mergeBelow,
    coalescing.mergeBoth,
    freeing.doubleFree,
    styles.firstFit,
    styles.bestFit,
    styles.worstFit,
    robustness.huge,
    robustness.exhaustion,
    robustness.stress,
    robustness.crowded,
    robustness.stateInMemory,
    robustness.cleanAccesses,
  ],
  summary(metricsOf): SummaryTable {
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
  },
} satisfies LabManifest;
