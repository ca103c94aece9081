import { grouped } from "../base/text.ts";
import type { Weight } from "./trace_file.ts";

/** One trace's line in the classic table. A figure that was not measured is left out. */
export interface TraceFigures {
  /** What the table calls it. */
  readonly name: string;
  /** Whether the referee accepted every call. */
  readonly valid: boolean;
  /** Set where the trace could not be run, through no fault of the allocator. */
  readonly skipped?: boolean;
  /** What it counts for; both by default. */
  readonly weight?: Weight;
  /** How many operations it has. */
  readonly operations: number;
  /** Peak live bytes over the final heap, in percent. */
  readonly utilization?: number;
  /** The highest utilization that the alignment allows. */
  readonly ceiling?: number;
  /** The work of all calls. */
  readonly accesses?: number;
  /** The allocator's own time. */
  readonly seconds?: number;
}

/** The figures over all valid traces, by their weights. Null where no trace counts. */
export interface TraceTotals {
  /** The mean of the traces' utilizations, in percent. */
  readonly utilization: number | null;
  /** The mean of their ceilings. */
  readonly ceiling: number | null;
  /** Thousands of operations a second: all operations over all seconds. */
  readonly kops: number | null;
  /** All accesses over all operations. */
  readonly work: number | null;
  /** 60 × utilization + 40 × min(1, Kops ÷ 600); 0 if a trace is invalid, as in the original. */
  readonly index: number | null;
}

const UTILIZATION_POINTS = 60;
const SPEED_POINTS = 40;
const FULL_SPEED_KOPS = 600;
const MARKS: Record<Weight, string> = {
  both: "",
  none: " (unscored)",
  utilization: " (util only)",
  speed: " (speed only)",
};

type Figure = "operations" | "utilization" | "ceiling" | "accesses" | "seconds";

/** Peak live bytes over the heap, in percent. A trace that needs no heap wastes none. */
export function utilizationOf(peakBytes: number, heapBytes: number): number {
  return heapBytes === 0 ? 100 : 100 * peakBytes / heapBytes;
}

function countingFor(aspect: Weight, traces: readonly TraceFigures[]): TraceFigures[] {
  return traces.filter(({ valid, weight = "both" }) =>
    valid && (weight === "both" || weight === aspect)
  );
}

/** NaN if a trace lacks the figure. */
function sumOf(traces: readonly TraceFigures[], figure: Figure): number {
  return traces.reduce((sum, trace) => sum + (trace[figure] ?? NaN), 0);
}

const known = (value: number): number | null => Number.isFinite(value) ? value : null;

/**
 * Adds traces up as the original driver does.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const trace = { name: "a", valid: true, operations: 3000, utilization: 50, seconds: 0.01 };
 * assert.equal(classicTotals([trace]).index, 30 + 20);
 * ```
 */
export function classicTotals(traces: readonly TraceFigures[]): TraceTotals {
  const measured = countingFor("utilization", traces);
  const timed = countingFor("speed", traces);
  const utilization = sumOf(measured, "utilization") / measured.length;
  const kops = sumOf(timed, "operations") / sumOf(timed, "seconds") / 1000;
  const index = UTILIZATION_POINTS * utilization / 100 +
    SPEED_POINTS * Math.min(1, kops / FULL_SPEED_KOPS);
  return {
    utilization: known(utilization),
    ceiling: known(sumOf(measured, "ceiling") / measured.length),
    kops: known(kops),
    work: known(sumOf(timed, "accesses") / sumOf(timed, "operations")),
    index: traces.every(({ valid, skipped }) => valid || !!skipped) ? known(index) : 0,
  };
}

/** The original driver's table, with work per operation and a total row. */
export function classicTable(
  traces: readonly TraceFigures[],
): { columns: string[]; rows: string[][] } {
  const timed = countingFor("speed", traces);
  const totals = classicTotals(traces);
  const hasCeilings = traces.some(({ ceiling }) => ceiling !== undefined);
  const cells = (figures: Pick<TraceFigures, Figure>): string[] =>
    figureCells(figures).slice(0, hasCeilings ? undefined : -1);
  const total = {
    operations: sumOf(timed, "operations"),
    utilization: totals.utilization ?? undefined,
    ceiling: totals.ceiling ?? undefined,
    accesses: sumOf(timed, "accesses"),
    seconds: timed.length > 0 ? sumOf(timed, "seconds") : undefined,
  };
  return {
    columns: [
      "trace",
      "valid",
      "util",
      "ops",
      "secs",
      "Kops",
      "work/op",
      ...hasCeilings ? ["ceiling"] : [],
    ],
    rows: [
      ...traces.map((trace) => [
        trace.name + MARKS[trace.weight ?? "both"],
        trace.skipped ? "skipped" : trace.valid ? "yes" : "no",
        ...cells(trace),
      ]),
      ["total", "", ...cells(total)],
    ],
  };
}

function figureCells(figures: Pick<TraceFigures, Figure>): string[] {
  const { operations, utilization = NaN, accesses = NaN, seconds = NaN, ceiling = NaN } = figures;
  const cell = (value: number, format: (value: number) => string): string =>
    Number.isFinite(value) ? format(value) : "-";
  return [
    cell(utilization, (value) => `${value.toFixed(1)}%`),
    cell(operations, grouped),
    cell(seconds, (value) => value.toFixed(6)),
    cell(operations / seconds / 1000, grouped),
    cell(accesses / operations, (value) => value.toFixed(1)),
    cell(ceiling, (value) => `${value.toFixed(1)}%`),
  ];
}

/** The classic index in a sentence, with its two parts. */
export function classicIndexText(traces: readonly TraceFigures[]): string {
  const { index, utilization } = classicTotals(traces);
  if (index === null) return "Classic index: none, for want of a scored trace";
  if (index === 0) return "Classic index: 0/100, since a trace is not valid";
  const forSpace = UTILIZATION_POINTS * utilization! / 100;
  return `Classic index: ${forSpace.toFixed(1)} (util) + ${(index - forSpace).toFixed(1)} (speed)` +
    ` = ${index.toFixed(1)}/100`;
}
