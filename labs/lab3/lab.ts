import { type Behaviour, type Check, grouped, type LabManifest, standardChecks } from "heaplab";
import { t0, t1, t2, t3, t4, t5 } from "./checks/classic.ts";
import {
  bestChoice,
  blockSizes,
  exactFit,
  firstChoice,
  merging,
  worstChoice,
  worstPassesExact,
} from "./checks/fits.ts";
import { gaps, minGrowth, sources } from "./checks/growing.ts";
import { quickChoice, quickLarge, quickRefill, quickSizes, quickWork } from "./checks/quick_fit.ts";
import * as shared from "./checks/robustness.ts";
import { STRATEGIES, type Strategy } from "./checks/units.ts";

type Row = readonly [behaviour: Behaviour, points: number];

/**
 * Checks of one strategy, under their own names. In a behaviour's `after`, a name that ends in `/`
 * is of the same strategy.
 */
function once(strategy: Strategy, rows: Row[], group = `${strategy} fit`): Check[] {
  return rows.map(([behaviour, points]) => ({
    ...behaviour,
    group,
    points,
    options: { strategy: STRATEGIES[strategy] },
    // An allocator that ignores the option would pass the other checks of every strategy.
    needs: strategy === "first" || behaviour.name === "choice" ? [] : [`choice/${strategy}`],
    after: behaviour.after?.map((name) => name.endsWith("/") ? name + strategy : name),
  }));
}

/** Checks named `behaviour/strategy`. Each also comes after the same behaviour under first fit. */
function under(strategy: Strategy, rows: Row[]): Check[] {
  return once(strategy, rows).map(({ name, after = [], ...check }) => ({
    ...check,
    name: `${name}/${strategy}`,
    after: [name, `${name}/first`, ...after],
  }));
}

/** What best, worst and quick fit each earn. */
function laterStrategy(strategy: Strategy, choice: Behaviour): Check[] {
  return under(strategy, [
    [choice, 2],
    [t3, 1],
    [exactFit, 1],
    [merging, 3],
    [t2, 1],
    [t0, 2],
    [t4, 1],
    [t5, 1],
    [t1, 3],
    [sources, 1],
    [gaps, 1],
    [shared.exhaustion, 1],
    [shared.stateInMemory, 1],
  ]);
}

const QUICK_LISTS = { default: 5, min: 1, max: 12 };
const { quick, ...others } = STRATEGIES;

export default {
  title: "four fits",
  functions: ["malloc", "free", "realloc"],
  roles: { allocate: "malloc", release: "free", resize: "realloc", walkFree: "freeBlocks" },
  options: {
    strategy: { default: 1, min: 1, max: 4 },
    quickLists: QUICK_LISTS,
    mmap: { default: 1, min: 0, max: 1 },
    minGrowth: { default: 1024, min: 1, max: 65_536 },
  },
  // A file in the manner of Kernighan and Ritchie, which chooses its own unit, growth and classes.
  c: {
    file: "malloc.c",
    functions: { malloc: "malloc", free: "free", realloc: "realloc" },
    omits: ["freeBlocks", "the option mmap", "the option minGrowth", "a unit of 16 bytes"],
    variants: [
      ...Object.values(others).map((strategy) => ({
        when: { strategy },
        macros: { STRATEGY: strategy, NRQUICKLISTS: QUICK_LISTS.default },
      })),
      ...Array.from({ length: QUICK_LISTS.max }, (_, index) => ({
        when: { strategy: quick, quickLists: index + 1 },
        macros: { STRATEGY: quick, NRQUICKLISTS: index + 1 },
      })),
    ],
  },
  checks: [
    ...once("first", [[standardChecks.firstBlock, 2], [blockSizes, 1]]),
    ...under("first", [
      [t3, 2],
      [exactFit, 1],
      [firstChoice, 1],
      [merging, 4],
      [t2, 2],
      [t0, 1],
      [t4, 1],
      [t5, 2],
      [t1, 3],
      [sources, 1],
      [gaps, 1],
    ]),
    ...once("first", [
      [minGrowth, 1],
      [shared.exhaustion, 1],
      [shared.huge, 1],
      [shared.resizeLeaks, 1],
      [shared.resizeFailure, 2],
      [shared.stress, 1],
      [shared.stateInMemory, 4],
      [standardChecks.cleanAccesses, 4],
    ], "robustness"),
    ...laterStrategy("best", bestChoice),
    ...laterStrategy("worst", worstChoice),
    ...once("worst", [[worstPassesExact, 1]]),
    ...laterStrategy("quick", quickChoice),
    ...once("quick", [[quickLarge, 1], [quickSizes, 2], [quickRefill, 1], [quickWork, 1]]),
  ],
  summary: (metricsOf) => ({
    columns: ["t1", "peak live bytes", "heap bytes", "utilization", "work per call"],
    rows: Object.keys(STRATEGIES).flatMap((strategy) => {
      const metrics = metricsOf(`t1/${strategy}`);
      if (!metrics) return [];
      const { peakBytes, heapBytes, accesses, operations } = metrics;
      return [[
        `${strategy} fit`,
        grouped(peakBytes),
        grouped(heapBytes),
        `${(100 * peakBytes / heapBytes).toFixed(1)}%`,
        grouped(accesses / operations),
      ]];
    }),
  }),
} satisfies LabManifest;
