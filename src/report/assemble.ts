import jStat from "jstat";
import { counted } from "../base/text.ts";
import {
  type Experiments,
  headingOf,
  type Plot,
  type Quantity,
  type Reading,
  type Series,
  type Table,
  type Trial,
  trialsOf,
} from "./experiment.ts";
import { hardware } from "./hardware.ts";
import { type MeasureSettings, measureTrials, seedsOf, type TrialRuns } from "./measure.ts";
import type {
  Estimate,
  FailedTrial,
  Gap,
  PlotResult,
  Point,
  Report,
  TableResult,
} from "./result.ts";
import { isGap, seedsText } from "./wording.ts";

type AllRuns = ReadonlyMap<Trial, TrialRuns>;

/** Measures the experiments. `command` is what would make the same report again. */
export async function makeReport(
  experiments: Experiments,
  settings: MeasureSettings,
  command: string,
): Promise<Report> {
  const { lab, seed, runs, options } = settings;
  const { measured, library } = await measureTrials([...trialsOf(experiments).values()], settings);
  const software = [`Deno ${Deno.version.deno} on ${Deno.build.os}`, library ?? []].flat();
  return {
    lab: lab.name,
    title: `${lab.name}: ${lab.title}`,
    provenance: {
      command,
      seed,
      runs,
      options,
      hardware: hardware(),
      software: software.join(", "),
    },
    tables: experiments.tables.map((table): TableResult => ({
      ...tabulate(table, measured),
      sampling: samplingOf({ tables: [table], plots: [] }, settings),
    })),
    plots: experiments.plots.map((plot): PlotResult => ({
      ...chart(plot, measured),
      sampling: samplingOf({ tables: [], plots: [plot] }, {
        seed,
        runs: isCurves(plot) ? 1 : runs,
      }),
    })),
    failures: [...measured.values()].flatMap((found): FailedTrial[] =>
      "gap" in found && found.failure ? [found.failure] : []
    ),
  };
}

/** Whether a plot shows nothing but the first run. */
function isCurves({ series }: Plot): boolean {
  return series.every(({ points }) => "trial" in points);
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

function unmeasurable({ trial }: Reading): Gap {
  const reason = "run" in trial
    ? "a run gave no such figure"
    : "the C library gives no such figure here";
  return { status: "unmeasurable", trial: trial.name, reason };
}

function evaluate(quantity: Quantity, measured: AllRuns): Estimate | Gap {
  if (typeof quantity === "number") return { mean: quantity, ci95: 0, runs: 0 };
  const found = measured.get(quantity.trial)!;
  if ("gap" in found) return found.gap;
  const samples = found.runs.map((figures) => figures[quantity.figure]);
  return samples.every((sample): sample is number => Number.isFinite(sample))
    ? estimateOf(samples)
    : unmeasurable(quantity);
}

function tabulate(table: Table, measured: AllRuns): Omit<TableResult, "sampling"> {
  const { name, title, about, corner = "" } = table;
  const rows = table.rows.map(headingOf);
  const columns = table.columns.map(headingOf);
  const cells = rows.map((row) =>
    columns.map((column): Estimate | Gap | undefined => {
      const quantity = table.cell(row.name, column.name);
      return quantity === undefined ? undefined : evaluate(quantity, measured);
    })
  );
  return { name, title, about, corner, rows, columns, cells };
}

function pointsOf({ points }: Series, measured: AllRuns): (Point | Gap)[] {
  if (!("trial" in points)) {
    return points.map((point): Point | Gap => {
      const [x, y] = [evaluate(point.x, measured), evaluate(point.y, measured)];
      return isGap(x) ? x : isGap(y) ? y : { x, y };
    });
  }
  const found = measured.get(points.trial)!;
  if ("gap" in found) return [found.gap];
  const curve = found.runs[0][points.figure];
  if (typeof curve !== "object") return [unmeasurable(points)];
  return curve.filter((pair) => pair.every(Number.isFinite))
    .map(([x, y]): Point => ({ x: estimateOf([x]), y: estimateOf([y]) }));
}

function chart(plot: Plot, measured: AllRuns): Omit<PlotResult, "sampling"> {
  const drawn = plot.series.map((series) => pointsOf(series, measured));
  return {
    ...plot,
    series: plot.series.map(({ name }, index) => ({
      name,
      points: drawn[index].filter((point): point is Point => !isGap(point)),
    })),
    gaps: drawn.flat().filter(isGap),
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
