import { counted } from "../base/text.ts";
import type { Experiments, Plot, Quantity, Reading, Series, Table, Trial } from "./experiment.ts";
import { hardware } from "./hardware.ts";
import { type MeasureSettings, measureTrials, seedsOf, type TrialRuns } from "./measure.ts";
import type { FailedTrial, Gap, PlotResult, Point, Report, TableResult } from "./result.ts";
import { type Estimate, estimateOf } from "./statistics.ts";
import { headingOf, trialsOf } from "./trials.ts";
import { isGap, seedsText } from "./wording.ts";

type AllRuns = ReadonlyMap<Trial, TrialRuns>;

/** Measures the experiments. `command` is what would make the same report again. */
export async function makeReport(
  experiments: Experiments,
  settings: MeasureSettings,
  command: string,
): Promise<Report> {
  const { lab, seed, runs, options } = settings;
  const { outcomes, library } = await measureTrials([...trialsOf(experiments).values()], settings);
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
      ...tabulate(table, outcomes),
      sampling: samplingOf({ tables: [table], plots: [] }, settings),
    })),
    plots: experiments.plots.map((plot): PlotResult => ({
      ...chart(plot, outcomes),
      sampling: samplingOf({ tables: [], plots: [plot] }, {
        seed,
        runs: isCurves(plot) ? 1 : runs,
      }),
    })),
    failures: [...outcomes.values()].flatMap((outcome): FailedTrial[] =>
      "gap" in outcome && outcome.failure ? [outcome.failure] : []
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

function evaluate(quantity: Quantity, outcomes: AllRuns): Estimate | Gap {
  if (typeof quantity === "number") return { mean: quantity, ci95: 0, runs: 0 };
  const outcome = outcomes.get(quantity.trial)!;
  if ("gap" in outcome) return outcome.gap;
  const samples = outcome.runs.map((figures) => figures[quantity.figure]);
  return samples.every((sample): sample is number => Number.isFinite(sample))
    ? estimateOf(samples)
    : unmeasurable(quantity);
}

function tabulate(table: Table, outcomes: AllRuns): Omit<TableResult, "sampling"> {
  const { name, title, about, corner = "" } = table;
  const rows = table.rows.map(headingOf);
  const columns = table.columns.map(headingOf);
  const cells = rows.map((row) =>
    columns.map((column): Estimate | Gap | undefined => {
      const quantity = table.cell(row.name, column.name);
      return quantity === undefined ? undefined : evaluate(quantity, outcomes);
    })
  );
  return { name, title, about, corner, rows, columns, cells };
}

function pointsOf({ points }: Series, outcomes: AllRuns): (Point | Gap)[] {
  if (!("trial" in points)) {
    return points.map((point): Point | Gap => {
      const [x, y] = [evaluate(point.x, outcomes), evaluate(point.y, outcomes)];
      return isGap(x) ? x : isGap(y) ? y : { x, y };
    });
  }
  const outcome = outcomes.get(points.trial)!;
  if ("gap" in outcome) return [outcome.gap];
  const curve = outcome.runs[0][points.figure];
  if (typeof curve !== "object") return [unmeasurable(points)];
  return curve.filter((pair) => pair.every(Number.isFinite))
    .map(([x, y]): Point => ({ x: estimateOf([x]), y: estimateOf([y]) }));
}

function chart(plot: Plot, outcomes: AllRuns): Omit<PlotResult, "sampling"> {
  const found = plot.series.map((series) => pointsOf(series, outcomes));
  return {
    ...plot,
    series: plot.series.map(({ name }, index) => ({
      name,
      points: found[index].filter((point): point is Point => !isGap(point)),
    })),
    gaps: found.flat().filter(isGap),
  };
}
