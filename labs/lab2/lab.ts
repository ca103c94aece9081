import {
  type Behaviour,
  type Check,
  churn,
  grouped,
  type LabManifest,
  type Metrics,
  standardChecks,
  type SummaryTable,
} from "heaplab";
import { type Configuration, CONFIGURATIONS } from "./checks/configurations.ts";
import { expectCoalesced, expectNoLeak, expectTrueStats } from "./checks/free_list.ts";
import { emptyList, hole, merging, noLeak, stats } from "./checks/freeing.ts";
import { gaps, pageMultiples, print, units, wholePage } from "./checks/growing.ts";
import { bestChoice, firstChoice, rover, spreads } from "./checks/searching.ts";

const { exhaustion, firstBlock, huge, stateInMemory, stress, unusualAllocations } = standardChecks;

const [FIRST, BEST, FIRST_MERGE, BEST_MERGE] = CONFIGURATIONS;

const state = stateInMemory([{
  run(heap, seed): void {
    churn(heap, seed, 400);
    // The counts of calls and pages are state too.
    expectTrueStats(heap);
  },
}]);

const fullHeap: Behaviour = {
  ...exhaustion,
  hints: [
    "What does your code do when the system has no more memory to give?",
    "sbrk then returns -1. Test for that before you write a header there.",
    "Return NULL, and leave the list, the rover and the counts as they were.",
  ],
};

const mergingStress: Behaviour = {
  ...stress,
  about: "2,000 random calls keep every payload whole, and all memory merges back",
  run({ newHeap, seed }): void {
    const heap = newHeap();
    churn(heap, seed, 2000);
    expectNoLeak(heap);
    expectCoalesced(heap);
  },
};

type Row = [behaviour: Behaviour, points: number, ...needs: string[]];

/** Checks under their own names, with first fit and no coalescing. */
function general(group: string, rows: Row[]): Check[] {
  return rows.map(([behaviour, points, ...needs]): Check => ({
    ...behaviour,
    group,
    points,
    needs,
    options: FIRST.options,
  }));
}

/** Checks named `behaviour/configuration`. A need that ends in `/` is of the same configuration. */
function under({ name, title, options }: Configuration, rows: Row[]): Check[] {
  return rows.map(([behaviour, points, ...needs]): Check => ({
    ...behaviour,
    name: `${behaviour.name}/${name}`,
    group: title,
    points,
    needs: needs.map((need) => need.endsWith("/") ? need + name : need),
    options,
  }));
}

/** What every later configuration repeats, once the check of its new behaviour has passed. */
function repeated(gate: string): Row[] {
  return [pageMultiples, wholePage, emptyList, hole, gaps, stats].map((behaviour): Row => [
    behaviour,
    1,
    gate,
    `${behaviour.name}/first`,
  ]);
}

function summary(metricsOf: (check: string) => Metrics | undefined): SummaryTable {
  return {
    columns: ["no-leak", "heap bytes", "free blocks", "their mean size", "work per call"],
    rows: CONFIGURATIONS.flatMap(({ name, title }): string[][] => {
      const metrics = metricsOf(`no-leak/${name}`);
      if (!metrics) return [];
      const { heapBytes, freeBlocks, meanFreeBytes, work } = metrics;
      return [[title, ...[heapBytes, freeBlocks, meanFreeBytes, work].map(grouped)]];
    }),
  };
}

export default {
  title: "a roving pointer",
  functions: ["memAlloc", "memFree", "memPrint", "memStats"],
  roles: { allocate: "memAlloc", release: "memFree", walkFree: "memPrint" },
  options: {
    fit: { default: 0, min: 0, max: 1 },
    coalesce: { default: 0, min: 0, max: 1 },
  },
  checks: [
    ...general("basics", [
      [firstBlock, 2],
      [units, 2],
      [print, 4, "units"],
      [{ ...unusualAllocations, name: "unusual" }, 2, "print"],
    ]),
    ...under(FIRST, [
      [wholePage, 2, "print"],
      [pageMultiples, 2, "whole-page/"],
      [emptyList, 2, "page-multiples/", "unusual"],
      [hole, 2, "empty-list/"],
      [merging, 2, "hole/"],
      [rover, 4, "merging/"],
      [firstChoice, 3, "rover/"],
      [spreads, 3, "choice/"],
      [noLeak, 2, "merging/"],
      [gaps, 2, "no-leak/"],
      [stats, 4, "no-leak/"],
    ]),
    ...under(BEST, [
      [bestChoice, 6, "choice/first"],
      [rover, 1, "choice/"],
      [merging, 1, "choice/"],
      [noLeak, 1, "choice/", "no-leak/first"],
      ...repeated("no-leak/"),
    ]),
    ...under(FIRST_MERGE, [
      [merging, 8, "merging/first"],
      [rover, 3, "merging/", "rover/first"],
      [firstChoice, 1, "rover/", "choice/first"],
      [spreads, 1, "choice/", "spreads/first"],
      [noLeak, 2, "merging/", "no-leak/first"],
      ...repeated("no-leak/"),
    ]),
    ...under(BEST_MERGE, [
      [merging, 1, "merging/first-merge", "choice/best"],
      [rover, 1, "merging/", "rover/first-merge", "rover/best"],
      [bestChoice, 1, "merging/"],
      [noLeak, 1, "merging/", "no-leak/first-merge", "no-leak/best"],
      ...repeated("no-leak/"),
    ]),
    ...general("robustness", [
      [huge, 2, "empty-list/first"],
      [fullHeap, 3, "no-leak/first"],
      [stress, 2, "no-leak/first"],
      [state, 4, "stats/first"],
    ]),
    ...under({ ...BEST_MERGE, title: "robustness" }, [
      [fullHeap, 2, "no-leak/", "exhaustion"],
      [mergingStress, 1, "no-leak/", "stress"],
      [state, 2, "stats/", "state-in-memory"],
    ]),
  ],
  summary,
} satisfies LabManifest;
