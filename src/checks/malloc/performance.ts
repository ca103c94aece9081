import { counted, grouped } from "../../base/text.ts";
import type {
  Check,
  CheckContext,
  Metrics,
  Ramp,
  Ramps,
  SummaryTable,
} from "../../manifest/lab.ts";
import { playTrace } from "../../referee/play_trace.ts";
import {
  classicTable,
  classicTotals,
  type TraceFigures,
  utilizationOf,
} from "../../traces/classic_table.ts";
import type { TraceSource } from "../../traces/generators.ts";
import type { Weight } from "../../traces/trace_file.ts";
import { stateInMemory, type Workload } from "../standard/state_in_memory.ts";
import { SCORED_TRACES } from "./scored_traces.ts";

export type { Ramp, Ramps };

/** A trace that is scored. */
export interface ScoredTrace extends TraceSource {
  /** What it counts for; both by default. */
  readonly weight?: Weight;
}

const FIGURES = ["utilization", "operations", "accesses", "seconds"] as const;

const checkNameOf = ({ name }: TraceSource): string => `trace/${name}`;

function measureTrace(context: CheckContext, source: TraceSource): Metrics {
  const { newHeap, seed, trace = source.make(seed) } = context;
  const heap = newHeap({ stopwatch: true });
  playTrace(heap, trace);
  return {
    utilization: utilizationOf(heap.peakBytes, heap.heapBytes),
    operations: trace.operations.length,
    accesses: heap.accesses,
    seconds: heap.seconds,
  };
}

/** A check `trace/NAME` for each scored trace: that it replays with every rule kept. */
export function traceGroup(
  pointsEach: number,
  traces: readonly ScoredTrace[] = SCORED_TRACES,
): Check[] {
  return traces.map((trace) => ({
    name: checkNameOf(trace),
    group: "traces",
    points: pointsEach,
    about: `this trace is valid: ${trace.about}`,
    after: ["stress"],
    hints: [
      "A trace makes thousands of calls, so it meets cases that the small checks do not.",
      "Read the shortest failing sequence, and draw the heap after each of its calls.",
      "Call your checkHeap at the end of malloc and free for a while: it finds the first damage.",
    ],
    run: (context) => context.measure(measureTrace(context, trace)),
  }));
}

/** `state-in-memory` and `performance`. Both pass over the traces that are not valid. */
export function performanceGroup(statePoints: number, ramps: Ramps): Check[] {
  const traces = SCORED_TRACES;
  // Speed is no feat for an allocator that never reuses memory.
  const shared = { group: "performance", presumes: ["reuse"], reads: traces.map(checkNameOf) };
  const state = stateInMemory(traces.map((trace): Workload => ({
    check: checkNameOf(trace),
    run: (heap, seed) => playTrace(heap, trace.make(seed)),
  })));
  return [
    { ...state, ...shared, points: statePoints },
    { ...performanceCheck(traces, ramps), ...shared, needs: [state.name] },
  ];
}

/** The check that scores utilization and work, from what the checks of `traces` measured. */
export function performanceCheck(traces: readonly ScoredTrace[], ramps: Ramps): Check {
  const { utilization, work } = ramps;
  const slowest = Number.isFinite(work.none) ? ` from ${grouped(work.none)}` : "";
  return {
    name: "performance",
    group: "performance",
    points: utilization.points + work.points,
    reads: traces.map(checkNameOf),
    ramps,
    about: `utilization earns points from ${utilization.none}% to ${utilization.full}%, and work` +
      `${slowest} down to ${grouped(work.full)} accesses per operation`,
    hints: [
      "Read the table under your score. Which trace is worst, and is it in space or in work?",
      "Space: view that trace at its peak. Is the waste inside blocks (internal fragmentation), " +
      "or between them (external fragmentation)?",
      "Space: split and coalesce whenever you can, and grow the heap by little more than you need.",
      "Work: look for loops over blocks that cannot serve, and for copies that could be avoided.",
    ],
    run: (context) => scorePerformance(context, traces, ramps),
    shortfall: (metrics) => shortfallOf(figuresIn(metrics, traces), ramps),
  };
}

function scorePerformance(
  context: CheckContext,
  traces: readonly ScoredTrace[],
  ramps: Ramps,
): number {
  const metrics: Record<string, number> = {};
  for (const trace of traces) {
    const known = context.earlier?.[checkNameOf(trace)];
    const measured = known === undefined ? measureTrace(context, trace) : known;
    if (measured) { for (const name of FIGURES) metrics[`${trace.name}/${name}`] = measured[name]; }
  }
  const figures = figuresIn(metrics, traces);
  const { utilization, work } = classicTotals(figures);
  const earned = (aspect: Weight, ramp: Ramp, figure: number | null, scale: Scale): number => {
    const counting = figures.filter(({ weight = "both" }) => ["both", aspect].includes(weight));
    const share = counting.filter(({ valid }) => valid).length / counting.length;
    return figure === null ? 0 : share * climb(ramp, figure, scale);
  };
  const utilizationPoints = earned("utilization", ramps.utilization, utilization, Number);
  const scale: Scale = ramps.likeThroughput ? (work) => 1 / work : Math.log2;
  const workPoints = earned("speed", ramps.work, work, scale);
  context.measure({
    ...metrics,
    ...(utilization !== null && { utilization }),
    ...(work !== null && { accessesPerOperation: work }),
    utilizationPoints,
    workPoints,
  });
  const onOffer = ramps.utilization.points + ramps.work.points;
  return onOffer === 0 ? 1 : (utilizationPoints + workPoints) / onOffer;
}

type Scale = (figure: number) => number;

function climb({ points, none, full }: Ramp, figure: number, scale: Scale): number {
  const share = (scale(figure) - scale(none)) / (scale(full) - scale(none));
  return points * Math.min(Math.max(share, 0), 1);
}

/** The traces' figures, from the metrics `TRACE/FIGURE`. A trace that has none was not valid. */
function figuresIn(metrics: Metrics, traces: readonly ScoredTrace[]): TraceFigures[] {
  return traces.map(({ name, weight }) => {
    const [utilization, operations, accesses, seconds] = FIGURES.map((figure) =>
      metrics[`${name}/${figure}`]
    );
    if (operations === undefined) return { name, weight, valid: false, operations: NaN };
    return { name, weight, valid: true, operations, utilization, accesses, seconds };
  });
}

function shortfallOf(figures: readonly TraceFigures[], ramps: Ramps): string {
  const { utilization, work } = classicTotals(figures);
  const invalid = figures.filter(({ valid }) => !valid).map(({ name }) => name);
  return [
    invalid.length > 0 &&
    `${invalid.length} of ${counted(figures.length, "trace")} earned nothing for not being valid ` +
      `(${invalid.join(", ")})`,
    utilization !== null && utilization < ramps.utilization.full &&
    `utilization is ${utilization.toFixed(1)}%, and full points take ${ramps.utilization.full}%`,
    work !== null && ramps.work.points > 0 && work > ramps.work.full &&
    `work is ${grouped(work)} accesses per operation, and full points take ` +
      `${grouped(ramps.work.full)} or fewer`,
  ].filter(Boolean).join("; ");
}

/** A manifest's `summary`: the classic table of the scored traces, and the points that it earns. */
export function performanceSummary(
  metricsOf: (check: string) => Metrics | undefined,
  traces: readonly ScoredTrace[] = SCORED_TRACES,
): SummaryTable {
  const metrics = metricsOf("performance");
  if (!metrics) return { columns: [], rows: [] };
  const figures = figuresIn(metrics, traces);
  const { columns, rows } = classicTable(figures);
  const [forSpace, forWork] = [metrics.utilizationPoints, metrics.workPoints]
    .map((points) => points.toFixed(2));
  const points = ["points", "", forSpace, "", "", "", forWork];
  // The index depends on the computer, so it is shown and never scored.
  const index = [`classic index: ${classicTotals(figures).index?.toFixed(1) ?? "-"}`];
  // Beside a course's own score, it would be taken for that.
  return { columns, rows: [...rows, points, ...traces === SCORED_TRACES ? [index] : []] };
}
