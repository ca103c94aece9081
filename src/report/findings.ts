// The one sentence that says what a plot shows.

import type { Axis } from "./experiment.ts";
import type { Estimate, PlotResult, Point } from "./result.ts";
import { estimateText, partsOf } from "./wording.ts";

const CHANCE = ", which may be chance";

/** A point, and the label of its series. */
interface Named extends Point {
  readonly label: string;
}

function greatest<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item {
  return items.reduce((best, item) => sizeOf(item) > sizeOf(best) ? item : best);
}

const highest = (points: readonly Named[]): Named => greatest(points, ({ y }) => y.mean);
const lowest = (points: readonly Named[]): Named => greatest(points, ({ y }) => -y.mean);

function amount(estimate: Estimate, axis: Axis): string {
  const { unit } = partsOf(axis);
  const number = estimateText({ ...estimate, ci95: estimate.ci95 && null });
  return !unit ? number : unit === "%" ? `${number}%` : `${number} ${unit}`;
}

/** Where a point is along the plot: its category, or its x. */
function placeOf({ x }: Point, { categories, x: axis }: PlotResult): string {
  return categories?.[x.mean] ?? `${partsOf(axis).quantity.toLowerCase()}: ${amount(x, axis)}`;
}

/** What changed most from the first allocator, and whether the seeds alone could explain it. */
function change(points: readonly Named[], plot: PlotResult, first: string): string {
  const { quantity, unit } = partsOf(plot.y);
  const sizeOf = ({ difference }: Point): number => Math.abs(difference!.mean);
  const totals = points.filter((point) => point.isTotal && sizeOf(point) > 0);
  const point = greatest(totals.length > 0 ? totals : points, sizeOf);
  if (sizeOf(point) === 0) return `${quantity} is the same as for ${first} everywhere.`;

  const { allocator, label, difference } = point;
  const { mean, ci95 } = difference!;
  const units = unit === "%" ? " percentage points" : unit ? ` ${unit}` : "";
  const size = estimateText({ ...difference!, mean: Math.abs(mean) }) + units;
  const where = [label, plot.kind === "scatter" ? "" : placeOf(point, plot)]
    .map((text) => text.endsWith(`: ${allocator}`) ? text.slice(0, -`: ${allocator}`.length) : text)
    .filter((text) => text !== "" && text !== allocator && text !== quantity);
  const doubt = ci95 === null ? ", in one run" : ci95 >= Math.abs(mean) ? CHANCE : "";
  return `${quantity} is ${point.isTotal || points.length === 1 ? "" : "up to "}${size} ` +
    `${mean > 0 ? "higher" : "lower"} for ${allocator} than for ${first}` +
    `${where.length > 0 ? ` (${where.join("; ")})` : ""}${doubt}.`;
}

/** A stack's first part is what is wanted, and the others are losses. */
function shares(points: readonly Named[], plot: PlotResult): string {
  const at = (points.find(({ isTotal }) => isTotal) ?? points[0]).x.mean;
  const [wanted, ...losses] = points.filter(({ x }) => x.mean === at);
  const loss = losses.length > 0 ? highest(losses) : wanted;
  const worst = highest(points.filter(({ label }) => label === loss.label));
  return `${wanted.label} takes ${amount(wanted.y, plot.y)} (${
    placeOf(wanted, plot)
  }); the largest ` +
    `loss is ${loss.label.toLowerCase()}, at ${amount(loss.y, plot.y)}, and up to ` +
    `${amount(worst.y, plot.y)} (${placeOf(worst, plot)}).`;
}

function tradeOff(points: readonly Named[], { x, y }: PlotResult): string {
  const [top, left] = [highest(points), greatest(points, (point) => -point.x.mean)];
  return `${partsOf(y).quantity} is highest for ${top.label}, at ${amount(top.y, y)}, and ` +
    `${partsOf(x).quantity.toLowerCase()} lowest for ${left.label}, at ${amount(left.x, x)}.`;
}

/** The ends of the range: among the series where they differ most, or else along the plot. */
function range(points: readonly Named[], plot: PlotResult): string {
  const { quantity } = partsOf(plot.y);
  const spread = (among: readonly Named[]): number => {
    const [high, low] = [highest(among).y.mean, lowest(among).y.mean];
    return plot.y.log && low > 0 ? high / low - 1 : high - low;
  };
  if (spread(points) === 0) return `${quantity} is ${amount(points[0].y, plot.y)} throughout.`;
  const places = [...Map.groupBy(points, ({ x }) => x.mean).values()].filter((at) =>
    spread(at) > 0
  );
  const ends = (among: readonly Named[], textOf: (point: Named) => string, where = ""): string => {
    const [low, high] = [lowest(among), highest(among)];
    const overlap = high.y.mean - low.y.mean < (low.y.ci95 ?? 0) + (high.y.ci95 ?? 0);
    const [from, to] = [low, high].map((point) => `${amount(point.y, plot.y)} (${textOf(point)})`);
    return `${quantity} ranges from ${from} to ${to}${where}${overlap ? CHANCE : ""}.`;
  };
  if (places.length === 0) return ends(points, (point) => placeOf(point, plot));

  const total = places.find(([{ isTotal }]) => isTotal);
  const among = total ?? greatest(places, spread);
  const place = placeOf(among[0], plot);
  return ends(
    among,
    ({ label }) => label,
    total ? ` over ${place.toLowerCase()}` : ` where the gap is widest (${place})`,
  );
}

/** What a plot shows, computed from its points. `first` names the allocator to compare with. */
export function findingOf(plot: PlotResult, first?: string): string | undefined {
  const points = plot.series.flatMap(({ label, points }) =>
    points.map((point) => ({ ...point, label }))
  );
  if (points.length === 0) return undefined;
  const compared = points.filter(({ difference }) => difference);
  if (first && compared.length > 0) return change(compared, plot, first);
  if (plot.kind === "stack") return shares(points, plot);
  return plot.kind === "scatter" ? tradeOff(points, plot) : range(points, plot);
}
