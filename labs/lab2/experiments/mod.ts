import type { Experiments, Figures, Heap, Plot, Reading, Series, Table, Trial } from "heaplab";
import { CONFIGURATIONS } from "../checks/configurations.ts";
import {
  DEFAULT_WORKLOAD,
  equilibrium,
  equilibriumCalls,
  type Workload,
} from "../checks/equilibrium_workload.ts";
import { countedStats, expectNoLeak } from "../checks/free_list.ts";

const SYSTEM = "system";
const TRIALS_PHASE = 1;
const SAMPLES = 20;
/** Fewer than the driver's 100,000: without coalescing, a run's cost grows with their square. */
const TRIALS = 30_000;

const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** The heap at the end of the trials, what they cost, and how the heap got there. */
function machineFigures(heap: Heap, workload: Workload): Figures {
  const heapOverTime: [number, number][] = [];
  const listOverTime: [number, number][] = [];
  const sample = (done: number): void => {
    const trials = done + 1 - workload.warmUp;
    if (trials < 0 || trials % (workload.trials / SAMPLES) !== 0) return;
    heapOverTime.push([trials, heap.heapBytes / 1024]);
    listOverTime.push([trials, heap.walk("memPrint").length - 1]);
  };

  let warm = { accesses: 0, seconds: 0 };
  let figures: Figures = {};
  for (const { name, allocations, frees, liveBytes } of equilibrium(heap, workload, sample)) {
    if (name === "warm-up") warm = { accesses: heap.accesses, seconds: heap.seconds };
    if (name !== "equilibrium") continue;
    const { count, average } = countedStats(heap);
    figures = {
      "live-bytes": liveBytes,
      "heap-bytes": heap.heapBytes,
      "free-chunks": count,
      "mean-chunk-bytes": average,
      "work": (heap.accesses - warm.accesses) / (allocations + frees),
      "seconds": heap.seconds - warm.seconds,
    };
  }
  expectNoLeak(heap);
  return { ...figures, heapOverTime, listOverTime };
}

/** The trial of each configuration and of the system, by column. */
function trialsOf(table: string, range: number): Map<string, Trial> {
  const workload = (seed: number): Workload => ({
    ...DEFAULT_WORKLOAD,
    trials: TRIALS,
    range,
    seed,
  });
  const trials = new Map(CONFIGURATIONS.map(({ name, options }): [string, Trial] => [name, {
    name: `${table}/${name}`,
    options,
    run: ({ seed, newHeap }): Figures => machineFigures(newHeap(), workload(seed)),
  }]));
  return trials.set(SYSTEM, {
    name: `${table}/${SYSTEM}`,
    async runOnSystem({ seed, replay }): Promise<Figures> {
      const { trace, phaseEnds } = equilibriumCalls(workload(seed));
      const { phases } = await replay(trace, phaseEnds);
      const { liveBytes, heapBytes, freeChunks, freeBytes, seconds } = phases[TRIALS_PHASE];
      return {
        "live-bytes": liveBytes,
        "heap-bytes": heapBytes,
        "free-chunks": freeChunks,
        "mean-chunk-bytes": freeBytes && freeBytes / freeChunks!,
        seconds,
      };
    },
  });
}

function tableOf(name: string, title: string, about: string, trials: Map<string, Trial>): Table {
  return {
    name,
    title,
    about: `${about} Sizes are those after the trials, and the time is for all of them. Work ` +
      "cannot be counted for native code.",
    rows: [
      { name: "live-bytes", label: "Live payload", unit: "bytes", digits: 0 },
      { name: "heap-bytes", label: "Heap size", unit: "bytes", digits: 0 },
      { name: "free-chunks", label: "Free blocks", digits: 0 },
      { name: "mean-chunk-bytes", label: "Mean free block", unit: "bytes", digits: 0 },
      { name: "work", label: "Work", unit: "accesses/call", digits: 1 },
      { name: "seconds", label: "Time", unit: "s", timed: true },
    ],
    columns: [
      ...CONFIGURATIONS.map(({ name, title }) => ({ name, label: capitalized(title) })),
      { name: SYSTEM, label: "System malloc" },
    ],
    plot: { label: "Heap size (bytes)", rows: ["heap-bytes"], log: true },
    cell: (row, column): Reading | undefined =>
      column === SYSTEM && row === "work" ? undefined : { trial: trials.get(column)!, figure: row },
  };
}

const mixed = trialsOf("equilibrium", DEFAULT_WORKLOAD.range);
const oneSize = trialsOf("one-size", 0);

function overTime(name: string, title: string, label: string, figure: string): Plot {
  return {
    name,
    title,
    about: "The first run with blocks of many sizes, from the end of the warm-up.",
    kind: "line",
    x: { label: "Trials done" },
    y: { label, log: true },
    series: CONFIGURATIONS.map(({ name, group, title }): Series => ({
      name: group,
      label: capitalized(title),
      points: { trial: mixed.get(name)!, figure },
    })),
  };
}

export default {
  tables: [
    tableOf(
      "equilibrium",
      "Blocks of many sizes",
      "The equilibrium driver: 1,000 allocations, then 30,000 trials, of 1 to 255 integers each.",
      mixed,
    ),
    tableOf(
      "one-size",
      "Blocks of one size",
      "The same with -r 0, so that every block holds 128 integers.",
      oneSize,
    ),
  ],
  plots: [
    overTime("heap-over-time", "The heap as the trials go on", "Heap size (KiB)", "heapOverTime"),
    overTime(
      "list-over-time",
      "The free list as the trials go on",
      "Length of the free list (blocks)",
      "listOverTime",
    ),
  ],
} satisfies Experiments;
