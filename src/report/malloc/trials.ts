// The pieces of a report on the scored traces.

import type { Curve, Figures, Heading, Plot, Table, Trial } from "../experiment.ts";
import { classicTotals, type TraceFigures, utilizationOf } from "../../traces/classic_table.ts";
import { Operation, type Trace } from "../../traces/trace.ts";
import { demandOf } from "../../traces/trace_file.ts";
import type { Heap } from "../../referee/heap.ts";
import { playTrace } from "../../referee/play_trace.ts";
import { SCORED_TRACES } from "../../checks/malloc/scored_traces.ts";
import { overheadsOf, type UsedBytes, usedBytes } from "./heap_shares.ts";
import { headingText } from "../wording.ts";

const CURVE_POINTS = 60;
const ROWS = [...SCORED_TRACES.map(({ name }) => name), { name: "total", label: "All traces" }];
const SHARES = {
  payload: "Payload",
  padding: "Padding",
  headers: "Headers and footers",
  free: "Free space",
};

/** What a reader sees of a trial, where that is not its name. */
const LABELS: Readonly<Record<string, string>> = {
  yours: "Your allocator",
  implicit: "Implicit list",
  explicit: "Explicit list",
  champion: "Champion",
  system: "System malloc",
};

/** A trial as a row, a column or a series. */
export function headingFor({ name }: Trial): Pick<Heading, "name" | "label"> {
  return { name, label: LABELS[name] };
}

/** What a trial measures of each trace, and of all under the name `total`. */
const HEADINGS: Readonly<Record<TraceMeasure, Heading>> = {
  utilization: { name: "utilization", label: "Utilization", unit: "%", digits: 1 },
  operations: { name: "operations", label: "Operations", digits: 0 },
  seconds: { name: "seconds", label: "Time", unit: "s", digits: 4, timed: true },
  kops: { name: "kops", label: "Speed", unit: "Kops/s", digits: 0, timed: true },
  work: { name: "work", label: "Work", unit: "accesses/op", digits: 1 },
};

/** A trial's figures are named `TRACE/MEASURE` and `total/MEASURE`, and `total/index`. */
export type TraceMeasure = "utilization" | "operations" | "seconds" | "kops" | "work";

function figuresOf(name: string, traces: readonly TraceFigures[]): Figures {
  const { utilization, kops, work, index } = classicTotals(traces);
  const sum = (figure: "operations" | "seconds"): number =>
    traces.reduce((total, trace) => total + (trace[figure] ?? NaN), 0);
  const figures = {
    utilization,
    kops,
    work,
    index,
    operations: sum("operations"),
    seconds: sum("seconds"),
  };
  return Object.fromEntries(
    Object.entries(figures).map(([measure, value]) => [`${name}/${measure}`, value ?? undefined]),
  );
}

function allFigures(traces: readonly TraceFigures[]): Figures {
  const each = traces.map((trace) => figuresOf(trace.name, [trace]));
  return Object.assign(figuresOf("total", traces), ...each);
}

/** The scored traces, less those that resize if the lab has no such function. */
function playable(seed: number, newHeap: () => Heap): { name: string; trace: Trace }[] {
  const { resize } = newHeap().roles;
  return SCORED_TRACES.map(({ name, make }) => ({ name, trace: make(seed) }))
    .filter(({ trace }) => resize || !trace.operations.includes(Operation.resize));
}

/** Replays a trace, and gives the live share of the heap against the operations done. */
function playWithCurve(heap: Heap, trace: Trace): Curve {
  const { length } = trace.operations;
  const every = Math.ceil(length / CURVE_POINTS);
  const curve: [number, number][] = [];
  playTrace(heap, trace, (done) => {
    if (done % every === 0) curve.push([done, 100 * heap.liveBytes / heap.heapBytes]);
  });
  return curve;
}

/** Replays the scored traces on the allocator in `file`, or else on the chosen one. */
export function tracesTrial(name: string, file?: string): Trial {
  return {
    name,
    file,
    run({ seed, newHeap }): Figures {
      const curves: Record<string, Curve> = {};
      const traces = playable(seed, newHeap).map(({ name, trace }): TraceFigures => {
        const heap = newHeap();
        curves[`${name}/over-time`] = playWithCurve(heap, trace);
        const { accesses, seconds, peakBytes, heapBytes } = heap;
        const utilization = utilizationOf(peakBytes, heapBytes);
        const operations = trace.operations.length;
        return { name, valid: true, operations, utilization, accesses, seconds };
      });
      return { ...allFigures(traces), ...curves };
    },
  };
}

/** Replays the scored traces on the system's `malloc`, whose work cannot be counted. */
export const systemTracesTrial: Trial = {
  name: "system",
  // Every replay starts processes of its own.
  maxRuns: 3,
  async runOnSystem({ seed, replay }): Promise<Figures> {
    const traces: TraceFigures[] = [];
    for (const { name, make } of SCORED_TRACES) {
      const trace = make(seed);
      const { seconds, peakBytes, peakHeapBytes = NaN } = await replay(trace);
      const utilization = utilizationOf(peakBytes, peakHeapBytes);
      traces.push({ name, valid: true, operations: trace.operations.length, utilization, seconds });
    }
    return allFigures(traces);
  },
};

/** The classic table of one trial: every measure of every trace. */
export function tracesTable(trial: Trial): Table {
  return {
    name: "traces",
    title: "The scored traces",
    about:
      "Utilization is peak live bytes over the final heap, and work is accesses per operation. " +
      "Speed is in thousands of operations a second, on the simulated machine.",
    corner: "Trace",
    rows: ROWS,
    columns: Object.values(HEADINGS),
    plot: { label: headingText(HEADINGS.utilization), columns: ["utilization"] },
    cell: (row, column) => ({ trial, figure: `${row}/${column}` }),
  };
}

/** The shares of the final heap, in percent, that these bytes take. The rest is free. */
function sharesOf(
  { payload, padding, headers }: UsedBytes,
  heapBytes: number,
): Record<string, number> {
  const bytes = { payload, padding, headers, free: heapBytes - payload - padding - headers };
  return Object.fromEntries(
    Object.entries(bytes).map(([part, size]) => [part, 100 * size / heapBytes]),
  );
}

const sharesTrial: Trial = {
  name: "bytes",
  run({ seed, newHeap }): Figures {
    const overheads = overheadsOf(newHeap);
    const figures: Record<string, number> = {};
    const traces = playable(seed, newHeap);
    for (const { name, trace } of traces) {
      const { peakIndex } = demandOf(trace);
      const heap = newHeap({ stopwatch: false });
      let used: UsedBytes | undefined;
      playTrace(heap, trace, (done) => {
        if (done === peakIndex + 1) used = usedBytes(heap, overheads);
      });
      for (const [part, share] of Object.entries(sharesOf(used!, heap.heapBytes))) {
        figures[`${name}/${part}`] = share;
        figures[`total/${part}`] = (figures[`total/${part}`] ?? 0) + share / traces.length;
      }
    }
    return figures;
  },
};

/** Where the chosen allocator's heap goes at the peak of each trace, as a stacked bar. */
export const bytesTable: Table = {
  name: "bytes",
  title: "Where the bytes went",
  about: "Shares of the final heap when the most bytes are live, so the payload's is the " +
    "utilization. Padding and headers are internal fragmentation. Free space is external " +
    "fragmentation, and includes what the heap gains later. The parts are estimated from the gaps " +
    "between payloads: a gap that could hold a block counts as free.",
  corner: "Trace",
  rows: ROWS,
  columns: Object.entries(SHARES).map(([name, label]) => ({ name, label, unit: "%", digits: 1 })),
  cell: (row, column) => ({ trial: sharesTrial, figure: `${row}/${column}` }),
  plot: { label: "Share of the heap (%)", stacked: true },
};

/** One measure of every trace, with a column for each trial. */
export function comparisonTable(
  measure: TraceMeasure,
  trials: readonly Trial[],
  text: Pick<Table, "title" | "about">,
): Table {
  return {
    ...text,
    name: measure,
    corner: "Trace",
    rows: ROWS,
    columns: trials.map((trial) => ({ ...HEADINGS[measure], ...headingFor(trial) })),
    plot: { label: headingText(HEADINGS[measure]), log: measure !== "utilization" },
    cell: (row, column) => ({
      trial: trials.find(({ name }) => name === column)!,
      figure: `${row}/${measure}`,
    }),
  };
}

/** The live share of the heap along one trace, with a line for each trial in a sandbox. */
export function overTimePlot(trace: string, trials: readonly Trial[]): Plot {
  return {
    name: `${trace}-over-time`,
    title: `Utilization over time: ${trace}`,
    about: "Live bytes over the heap's size at that moment, in the first run.",
    kind: "line",
    x: { label: "Operations done" },
    y: { label: "Live share of the heap (%)" },
    series: trials.map((trial) => ({
      ...headingFor(trial),
      points: { trial, figure: `${trace}/over-time` },
    })),
  };
}
