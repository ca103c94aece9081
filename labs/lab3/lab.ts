import {
  type Behaviour,
  type Check,
  churn,
  grouped,
  type LabManifest,
  type Metrics,
  standardChecks,
  type SummaryTable,
  type Workload,
} from "heaplab";
import { t0, t1, t2, t4 } from "./checks/classic.ts";
import { bestChoice, blockSizes, firstChoice, merging, worstChoice } from "./checks/fits.ts";
import { gaps, minGrowth, sources } from "./checks/growing.ts";
import { quickChoice, quickRefill, quickWork } from "./checks/quick_fit.ts";
import { STRATEGIES, type Strategy } from "./checks/units.ts";

const {
  exhaustion,
  firstBlock,
  huge,
  resizeLeaks,
  stateInMemory,
  stress,
  unusualAllocations: t3,
  unusualResizes: t5,
} = standardChecks;

const state = stateInMemory([0, 1].map((mmap): Workload => ({
  setup: { options: { mmap } },
  run: (heap, seed): void => churn(heap, seed, 800),
})));

/** The small heap of `exhaustion` is too small for the largest `minGrowth` and `quickLists`. */
const ROOMY = { minGrowth: 1024, quickLists: 5 };

/** Runs a behaviour under one strategy, as `name/strategy`. `needs` are of the same strategy. */
function under(strategy: Strategy, behaviour: Behaviour, points: number, needs: string[]): Check {
  return {
    ...behaviour,
    name: `${behaviour.name}/${strategy}`,
    group: `${strategy} fit`,
    points,
    needs: needs.map((need) => `${need}/${strategy}`),
    options: { strategy: STRATEGIES[strategy], ...(behaviour === exhaustion && ROOMY) },
  };
}

/** Runs a behaviour under first fit, by its own name. */
function general(behaviour: Behaviour, points: number, needs: string[]): Check {
  return { ...under("first", behaviour, points, needs), name: behaviour.name, group: "robustness" };
}

function commonChecks(strategy: Strategy, gate: string[]): Check[] {
  return [
    under(strategy, t3, 2, gate),
    under(strategy, t2, 2, ["t3"]),
    under(strategy, merging, 1, ["t2"]),
    under(strategy, t0, 2, ["merging"]),
    under(strategy, t4, 2, ["t2"]),
    under(strategy, t5, 2, ["t3"]),
    under(strategy, t1, 2, ["t0", "t5"]),
    under(strategy, sources, 2, ["t1"]),
    under(strategy, gaps, 1, ["sources"]),
  ];
}

/** A strategy that the default could pass for earns nothing before its own choice is right. */
function laterStrategy(strategy: Strategy, choice: Behaviour): Check[] {
  return [
    { ...under(strategy, choice, 3, []), needs: ["choice/first"] },
    ...commonChecks(strategy, ["choice"]),
    under(strategy, exhaustion, 1, ["t1"]),
    under(strategy, state, 1, ["sources"]),
  ];
}

function summary(metricsOf: (check: string) => Metrics | undefined): SummaryTable {
  return {
    columns: ["t1", "peak live bytes", "heap bytes", "utilization", "work per call"],
    rows: Object.keys(STRATEGIES).flatMap((strategy): string[][] => {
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
  };
}

export default {
  title: "four fits",
  functions: ["malloc", "free", "realloc"],
  roles: { allocate: "malloc", release: "free", resize: "realloc", walkFree: "freeBlocks" },
  options: {
    strategy: { default: 1, min: 1, max: 4 },
    quickLists: { default: 5, min: 1, max: 12 },
    mmap: { default: 1, min: 0, max: 1 },
    minGrowth: { default: 1024, min: 1, max: 65_536 },
  },
  checks: [
    { ...general(firstBlock, 2, []), group: "first fit" },
    ...commonChecks("first", []),
    { ...general(blockSizes, 1, ["t4"]), group: "first fit" },
    under("first", firstChoice, 3, ["merging"]),
    general(minGrowth, 1, ["sources"]),
    general(resizeLeaks, 2, ["t2", "t5"]),
    general(huge, 2, ["t5"]),
    general(exhaustion, 2, ["t1"]),
    general(stress, 1, ["t1"]),
    general(state, 4, ["sources"]),
    ...laterStrategy("best", bestChoice),
    ...laterStrategy("worst", worstChoice),
    ...laterStrategy("quick", quickChoice),
    { ...under("quick", quickRefill, 1, ["sources"]), name: quickRefill.name },
    { ...under("quick", quickWork, 2, ["t2"]), name: quickWork.name },
  ],
  summary,
} satisfies LabManifest;
