// From the figures of each run to means, differences and their intervals.

import jStat from "jstat";
import { counted } from "../base/text.ts";
import { installedMallocs } from "../timing/system_malloc/replay.ts";
import {
  type Curve,
  type Experiments,
  headingOf,
  isNative,
  type Plot,
  quantitiesIn,
  type Quantity,
  type Reading,
  runsChosen,
  type Series,
  type Table,
  trialsOf,
} from "./experiment.ts";
import { hardware } from "./hardware.ts";
import { type Measured, type MeasureSettings, measureTrials, seedsOf } from "./measure.ts";
import { withOtherMallocs } from "./other_mallocs.ts";
import type { Entry, Estimate, Gap, PlotResult, Point, Report, TableResult } from "./result.ts";
import { isGap, labelFor, seedsText } from "./wording.ts";

/** One contender's runs, and the first contender's if this is another. */
interface Side {
  readonly allocator?: string;
  readonly measured: Measured;
  readonly first?: Measured;
}

/** Measures the experiments. `command` is what would make the same report again. */
export async function makeReport(
  given: Experiments,
  settings: MeasureSettings,
  command: string,
): Promise<Report> {
  const { lab, contenders, seed, runs, options } = settings;
  const hasNative = trialsOf(given).values().some((trial) => "runOnSystem" in trial);
  const experiments = hasNative ? withOtherMallocs(given, await installedMallocs()) : given;
  const { measured, libraries } = await measureTrials(
    [...trialsOf(experiments).values()],
    settings,
  );
  const sides = contenders.map(({ name }, index): Side => ({
    allocator: name,
    measured: measured[index],
    first: index > 0 ? measured[0] : undefined,
  }));
  const software = [`Deno ${Deno.version.deno} on ${Deno.build.os}`, ...libraries].join(", ");
  const everyTrial = new Set(measured.flatMap((trials) => [...trials.values()]));
  return {
    lab: lab.name,
    title: `${lab.name}: ${lab.title}`,
    provenance: { command, seed, runs, options, hardware: hardware(), software },
    allocators: contenders.flatMap(({ name }) => name ?? []),
    tables: experiments.tables.map((table) => ({
      ...tabulate(table, sides),
      sampling: samplingOf({ tables: [table], plots: [] }, settings),
    })),
    plots: experiments.plots.map((plot) => ({
      ...draw(plot, sides),
      // A curve is the first run's.
      sampling: samplingOf({ tables: [], plots: [plot] }, {
        seed,
        runs: plot.series.every(({ points }) => "trial" in points) ? 1 : runs,
      }),
    })),
    failures: [...everyTrial].flatMap((found) => "gap" in found && found.failure || []),
  };
}

function samplingOf(
  exhibit: Experiments,
  settings: Pick<MeasureSettings, "seed" | "runs">,
): string {
  const kinds = [...trialsOf(exhibit).values()].map((trial) => {
    const seeds = seedsOf(trial, settings);
    return `${counted(seeds.length, "run")}, ${seedsText(seeds[0], seeds.at(-1)!)}`;
  });
  return [...new Set(kinds)].join("; some ") || "constants";
}

/** Every side if the quantities depend on the contender, and else one that stands for all. */
function sidesFor(quantities: readonly Quantity[], sides: readonly Side[]): readonly Side[] {
  const differ = quantities.some((one) => typeof one === "object" && runsChosen(one.trial));
  return differ ? sides : [{ measured: sides[0].measured }];
}

function unmeasurable({ trial }: Reading): Gap {
  const reason = "run" in trial
    ? "a run gave no such figure"
    : `${trial.malloc ?? "the C library"} gives no such figure here`;
  return { status: "unmeasurable", trial: trial.name, reason };
}

function samplesOf(reading: Reading, measured: Measured): number[] | Gap {
  const found = measured.get(reading.trial)!;
  if ("gap" in found) return found.gap;
  const samples = found.runs.map((figures) => figures[reading.figure]);
  return samples.every((sample): sample is number => Number.isFinite(sample))
    ? samples
    : unmeasurable(reading);
}

function evaluate(
  quantity: Quantity,
  { measured, first }: Side,
): Pick<Entry, "value" | "difference"> {
  if (typeof quantity === "number") return { value: { mean: quantity, ci95: 0, runs: 0 } };
  const samples = samplesOf(quantity, measured);
  if (isGap(samples)) return { value: samples };
  const value = estimateOf(samples);
  const firsts = first && samplesOf(quantity, first);
  if (!firsts || isGap(firsts)) return { value };
  // Pairing the runs by seed takes out what the seed does to both.
  return { value, difference: estimateOf(samples.map((sample, run) => sample - firsts[run])) };
}

function tabulate(table: Table, sides: readonly Side[]): Omit<TableResult, "sampling"> {
  const { name, title, about, corner = "", plot, partOf } = table;
  const rows = table.rows.map(headingOf);
  const columns = table.columns.map(headingOf);
  const cells = rows.map((row) =>
    columns.map((column): Entry[] => {
      const quantity = table.cell(row.name, column.name);
      return quantity === undefined ? [] : sidesFor([quantity], sides).map((side) => ({
        allocator: side.allocator,
        isNative: isNative(quantity),
        ...evaluate(quantity, side),
      }));
    })
  );
  return { name, title, about, corner, plot, partOf, rows, columns, cells };
}

function pointsOf({ points }: Series, side: Side): (Point | Gap)[] {
  if (!("trial" in points)) {
    return points.map((point): Point | Gap => {
      const { value: x } = evaluate(point.x, side);
      const { value: y, difference } = evaluate(point.y, side);
      return isGap(x) ? x : isGap(y) ? y : { x, y, difference, allocator: side.allocator };
    });
  }
  const curve = curveOf(points, side.measured);
  if (isGap(curve)) return [curve];
  const firsts = side.first && curveOf(points, side.first);
  const firstAt = new Map(firsts && !isGap(firsts) ? firsts : []);
  return curve.map(([x, y]) => ({
    x: estimateOf([x]),
    y: estimateOf([y]),
    allocator: side.allocator,
    difference: firstAt.has(x) ? estimateOf([y - firstAt.get(x)!]) : undefined,
  }));
}

/** The curve of the first run. */
function curveOf(reading: Reading, measured: Measured): Curve | Gap {
  const found = measured.get(reading.trial)!;
  if ("gap" in found) return found.gap;
  const curve = found.runs[0][reading.figure];
  return typeof curve === "object"
    ? curve.filter((pair) => pair.every(Number.isFinite))
    : unmeasurable(reading);
}

function draw(plot: Plot, sides: readonly Side[]): Omit<PlotResult, "sampling"> {
  const drawn = plot.series.flatMap((series) =>
    sidesFor(quantitiesIn(series), sides).map((side) => ({
      series,
      side,
      points: pointsOf(series, side),
    }))
  );
  const isOnlyOwn = drawn.filter(({ side }) => side.allocator).length === sides.length;
  return {
    ...plot,
    series: drawn.map(({ series: { name, label = name }, side: { allocator }, points }) => ({
      name,
      label: labelFor(label, allocator, isOnlyOwn),
      points: points.filter((point): point is Point => !isGap(point)),
    })),
    gaps: drawn.flatMap(({ points }) => points).filter(isGap),
  };
}

/** The mean of one or more samples, with its 95% interval. */
function estimateOf(samples: readonly number[]): Estimate {
  const runs = samples.length;
  if (runs === 1) return { mean: samples[0], ci95: null, runs };
  // Rounding would give equal samples an interval of 1e-15.
  if (new Set(samples).size === 1) return { mean: samples[0], ci95: 0, runs };
  const deviation: number = jStat.stdev(samples, true);
  const t: number = jStat.studentt.inv(0.975, runs - 1);
  return { mean: jStat.mean(samples), ci95: t * deviation / Math.sqrt(runs), runs };
}
