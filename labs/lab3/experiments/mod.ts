import type { Experiments, Figures, Heading, Plot, Reading, Series, Table, Trial } from "heaplab";
import {
  emptyLoopSeconds,
  type PhasedRun,
  phasedRun,
  phaseFigures,
  systemFigures,
} from "./phases.ts";
import { workByFreeBlocks } from "./scaling.ts";
import { quickWaste } from "./waste.ts";
import { FIT_LABELS, STRATEGIES } from "../checks/units.ts";

const BLOCKS = 10_000;
const NOISE_SEED = 1234567890;
const COLUMNS = [
  ...Object.entries(FIT_LABELS).map(([name, label]) => ({ name, label })),
  { name: "system", label: "System malloc" },
];
const PHASES = { malloc: "allocate", realloc: "resize", free: "free" } as const;
type Phase = keyof typeof PHASES;

const time = (phase: Phase): Heading => ({
  name: `${phase}-seconds`,
  label: `Time to ${PHASES[phase]}`,
  unit: "s",
  timed: true,
});
const work = (phase: Phase): Heading => ({
  name: `${phase}-work`,
  label: `Work to ${PHASES[phase]}`,
  unit: "accesses/call",
});
const utilization = (phase: Phase): Heading => ({
  name: `${phase}-utilization`,
  label: `Utilization after ${phase}`,
  unit: "%",
  digits: 2,
});

/** The columns and cells of a table that makes the same calls on each strategy and the system. */
function sideBySide(
  table: string,
  calls: (seed: number) => PhasedRun,
  fixedSeed?: number,
): Pick<Table, "name" | "columns" | "cell"> {
  const trials = new Map<string, Trial>();
  for (const [column, strategy] of Object.entries(STRATEGIES)) {
    trials.set(column, {
      name: `${table}/${column}`,
      seed: fixedSeed,
      options: { strategy, quickLists: 8 },
      run({ seed, newHeap }): Figures {
        const run = calls(seed);
        return { ...phaseFigures(newHeap(), run), "loop-seconds": emptyLoopSeconds(run) };
      },
    });
  }
  trials.set("system", {
    name: `${table}/system`,
    seed: fixedSeed,
    runOnSystem: (context): Promise<Figures> => systemFigures(context, calls(context.seed)),
  });
  return {
    name: table,
    columns: COLUMNS,
    cell: (row, column): Reading | undefined =>
      column === "system" && row.endsWith("-work")
        ? undefined
        : { trial: trials.get(column)!, figure: row },
  };
}

const strategies: Table = {
  ...sideBySide("strategies", (seed) => phasedRun(seed, BLOCKS, "free")),
  title: "The four strategies and the system's malloc",
  about: "Allocate 10,000 blocks of under 8 KiB, resize about 6,000 at random to under 16 KiB, " +
    "then free all in order. Utilization is live bytes over the heap. Only the simulated " +
    "machine can count work. Quick fit has 8 lists, up to 4,096 bytes.",
  rows: [
    utilization("malloc"),
    utilization("realloc"),
    ...(["malloc", "realloc", "free"] as const).map(work),
    ...(["malloc", "realloc", "free"] as const).map(time),
  ],
  plot: { label: "Utilization after realloc (%)", rows: ["realloc-utilization"] },
};

const noise: Table = {
  ...sideBySide("noise", (seed) => phasedRun(seed, BLOCKS, "malloc"), NOISE_SEED),
  title: "Noise",
  about: "The malloc phase with the same seed in every run. The work cannot vary, so the " +
    "interval of the time is noise alone. The empty loop makes no calls: its time is " +
    "part of the strategies' times, and already taken off the native ones.",
  rows: [
    { ...time("malloc"), digits: 4 },
    { name: "loop-seconds", label: "Time of the empty loop", unit: "s", digits: 4, timed: true },
    work("malloc"),
  ],
  plot: { label: "Time to allocate (s)", rows: ["malloc-seconds"] },
};

// A fifth of the blocks, since the cost of a run grows with their square.
const byQuickLists = Array.from({ length: 12 }, (_, index): Trial => ({
  name: `quickLists=${index + 1}`,
  options: { strategy: STRATEGIES.quick, quickLists: index + 1 },
  maxRuns: 5,
  run: ({ seed, newHeap }): Figures =>
    phaseFigures(newHeap({ stopwatch: false }), phasedRun(seed, BLOCKS / 5, "free")),
}));

function againstQuickLists(name: string, figure: string): Series {
  const points = byQuickLists.map((trial, index) => ({ x: index + 1, y: { trial, figure } }));
  return { name, points };
}

const workByQuickLists: Plot = {
  name: "quick-lists-work",
  title: "Work against the number of quick lists",
  about: "The three phases with 2,000 blocks, under quick fit. Each further list doubles the " +
    "largest quick block: 8 lists reach 4 KiB, and 10 serve nearly every request.",
  kind: "line",
  x: { label: "Quick lists" },
  y: { label: "Work (accesses/call)", log: true },
  series: ["malloc", "realloc", "free"].map((phase) => againstQuickLists(phase, `${phase}-work`)),
};

const utilizationByQuickLists: Plot = {
  name: "quick-lists-utilization",
  title: "Utilization against the number of quick lists",
  about: "The same runs as for work. Quick blocks are rounded up to a power of two, and are " +
    "never split or coalesced.",
  kind: "line",
  x: { label: "Quick lists" },
  y: { label: "Utilization (%)" },
  series: ["malloc", "realloc"]
    .map((phase) => againstQuickLists(`after ${phase}`, `${phase}-utilization`)),
};

export default {
  tables: [strategies, noise, quickWaste],
  plots: [workByQuickLists, utilizationByQuickLists, workByFreeBlocks],
} satisfies Experiments;
