import {
  type Exhibit,
  type Experiments,
  type Figures,
  grouped,
  type Heading,
  PAGE_SIZE,
  type Plot,
  type Reading,
  type Series,
  type Table,
  type Trial,
} from "heaplab";
import { open, STYLES } from "../checks/arena.ts";
import { checkedDump, freeSpace } from "../checks/dump.ts";
import { RandomWorkload } from "../checks/random_workload.ts";

const FITS: Readonly<Record<string, string>> = {
  best: "Best fit",
  worst: "Worst fit",
  first: "First fit",
};
const REGION_PAGES = [25, 12, 8, 7, 6, 5, 4, 2];
const REGION_STEPS = 20_000;
const STEP_COUNTS = [1e3, 1e4, 1e5, 1e6];
const STEPS_PAGES = 6;
/** Fragmentation swings from step to step, so it is the mean of this many samples in one run. */
const LOOKS = 20;

/** One value of what a sweep varies, and its trial for each style. */
interface Setting {
  readonly x: number;
  readonly trials: Readonly<Record<string, Trial>>;
}

function setting(x: number, pages: number, steps: number): Setting {
  const trials = Object.entries(STYLES).map(([name, style]): [string, Trial] => [name, {
    name: `${name}/${pages}-pages/${steps}-steps`,
    maxRuns: steps >= 1e6 ? 3 : undefined,
    run({ seed, newHeap }): Figures {
      const heap = open(newHeap({ unprepared: true, stopwatch: false }), pages * PAGE_SIZE);
      const workload = new RandomWorkload(heap, seed, style);
      let fragmentation = 0;
      for (let look = 0; look < LOOKS; look++) {
        workload.run(steps / LOOKS);
        fragmentation += freeSpace(checkedDump(heap)).fragmentation / LOOKS;
      }
      const calls = heap.steps - LOOKS;
      return { served: workload.servedShare, fragmentation, work: heap.accesses / calls };
    },
  }]);
  return { x, trials: Object.fromEntries(trials) };
}

interface Sweep {
  readonly name: string;
  /** What it varies. */
  readonly label: string;
  /** What its settings count. */
  readonly unit: string;
  /** Completes "Requests served …". */
  readonly title: string;
  readonly about: string;
  readonly settings: readonly Setting[];
}

const SWEEPS: readonly Sweep[] = [
  {
    name: "region",
    label: "Arena size (bytes)",
    unit: "bytes",
    title: "as the arena shrinks",
    about: `${grouped(REGION_STEPS)} steps of the random driver in one style. It would keep ` +
      "about 20,000 bytes live, before headers and rounding.",
    settings: REGION_PAGES.map((pages) => setting(pages * PAGE_SIZE, pages, REGION_STEPS)),
  },
  {
    name: "operations",
    label: "Length of the run (steps)",
    unit: "steps",
    title: "as the run gets longer",
    about: `The random driver in one style, in an arena of ${grouped(STEPS_PAGES * PAGE_SIZE)} ` +
      "bytes. The longest run is repeated three times at most.",
    settings: STEP_COUNTS.map((steps) => setting(steps, STEPS_PAGES, steps)),
  },
];

interface Measure {
  readonly figure: string;
  readonly title: string;
  readonly label: string;
  readonly about: string;
  readonly format: Omit<Heading, "name">;
}

const MEASURES: readonly Measure[] = [
  {
    figure: "served",
    title: "Requests served",
    label: "Requests served (%)",
    about: "The share of the allocations that did not give NULL.",
    format: { unit: "%", digits: 2 },
  },
  {
    figure: "fragmentation",
    title: "External fragmentation",
    label: "External fragmentation (%)",
    about:
      `The share of the free bytes outside the largest free block, as a mean of ${LOOKS} samples.`,
    format: { unit: "%", digits: 1 },
  },
  {
    figure: "work",
    title: "Work",
    label: "Work (accesses/call)",
    about: "Memory accesses per call of memAlloc or memFree.",
    format: { digits: 1 },
  },
];

const ALL_FIGURES: Exhibit = {
  name: "figures",
  title: "The figures of all six plots",
  about: "Each plot says what was measured.",
};

function tableOf({ name, unit, title, about, settings }: Sweep, measure: Measure): Table {
  const byRow = new Map(settings.map((row): [string, Setting] => [String(row.x), row]));
  return {
    name: `${name}-${measure.figure}`,
    title: `${measure.label}, ${title}`,
    partOf: ALL_FIGURES,
    about: `${measure.about} ${about}`,
    rows: settings.map(({ x }) => ({
      name: String(x),
      label: `${grouped(x)} ${unit}`,
      ...measure.format,
    })),
    columns: Object.keys(STYLES).map((style) => ({ name: style, label: FITS[style] })),
    cell: (row, style): Reading => ({
      trial: byRow.get(row)!.trials[style],
      figure: measure.figure,
    }),
  };
}

function plotOf({ name, label, title, about, settings }: Sweep, measure: Measure): Plot {
  const { figure } = measure;
  return {
    name: `${figure}-by-${name}`,
    title: `${measure.title} ${title}`,
    about: `${measure.about} ${about}`,
    kind: "line",
    x: { label, log: true },
    y: { label: measure.label },
    series: Object.keys(STYLES).map((style): Series => ({
      name: `${style} fit`,
      label: FITS[style],
      points: settings.map(({ x, trials }) => ({ x, y: { trial: trials[style], figure } })),
    })),
  };
}

export default {
  tables: SWEEPS.flatMap((sweep) => MEASURES.map((measure) => tableOf(sweep, measure))),
  plots: SWEEPS.flatMap((sweep) => MEASURES.map((measure) => plotOf(sweep, measure))),
} satisfies Experiments;
