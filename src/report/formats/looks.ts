// What a plot's SVG and its LaTeX have in common.

import type { Axis } from "../experiment.ts";
import type { Estimate, PlotResult, SeriesResult } from "../result.ts";

/** Mid-tones, which show on light and on dark paper. Symbols and dashes say the same in grey. */
export const COLOURS: readonly string[] = [
  "#2f81d6",
  "#d9700a",
  "#1f9e74",
  "#c558a8",
  "#857ae0",
  "#a08a1a",
  "#db4b55",
];

/** A series with more points than this is a curve, and gets a symbol only here and there. */
export const MOST_SYMBOLS = 16;

/** How much of the room between two categories their marks may spread over. */
const SPREAD = 0.5;

/**
 * The series that have a point to draw, each with its place among all, which decides its look. In a
 * chart of dots, each is moved a little off its category's line, so that no mark hides another.
 */
export function drawnSeries(
  { kind, series, x, y }: PlotResult,
): (SeriesResult & { index: number })[] {
  return series.map((one, index) => {
    const shift = kind === "dots" ? SPREAD * ((index + 0.5) / series.length - 0.5) : 0;
    const points = one.points
      .filter((point) => (!x.log || point.x.mean > 0) && (!y.log || point.y.mean > 0))
      .map((point) => ({ ...point, x: { ...point.x, mean: point.x.mean + shift } }));
    return { ...one, points, index };
  }).filter(({ points }) => points.length > 0);
}

/** Round values from the one below `low` to the one above `high`, for a log axis. */
export function logTicks(low: number, high: number): number[] {
  const steps = high / low > 1000 ? [1] : high / low > 10 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)) - 1; power <= Math.log10(high) + 1; power++) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  const first = ticks.findLastIndex((tick) => tick <= low);
  return ticks.slice(first, ticks.findIndex((tick) => tick >= high) + 1);
}

/** The ends of an interval. On a log axis, one that reaches 0 is drawn upward only. */
export function endsOf({ mean, ci95 }: Estimate, { log }: Axis): [number, number] {
  const low = mean - (ci95 ?? 0);
  return [log && low <= 0 ? mean : low, mean + (ci95 ?? 0)];
}
