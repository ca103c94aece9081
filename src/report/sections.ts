// A report as every format shows it, in plain text. Each format escapes that.

import { chartOf } from "./charts.ts";
import type { Exhibit } from "./experiment.ts";
import { findingOf } from "./findings.ts";
import { type Grid, gridsOf } from "./grids.ts";
import type { PlotResult, Report, TableResult } from "./result.ts";
import { differenceText, estimateText, gapNotes, isGap } from "./wording.ts";

/** A plot, a table, or a table under its plot. */
export interface Section extends Pick<Exhibit, "name" | "title"> {
  /** One sentence on what the plot shows. */
  readonly finding?: string;
  readonly plot?: PlotResult;
  /** What was measured, in which runs. */
  readonly caption: string;
  readonly grids: readonly Grid[];
  /** Why figures are missing. */
  readonly notes: readonly string[];
}

const captionOf = ({ about, sampling }: Pick<PlotResult, "about" | "sampling">): string =>
  `${about} (${sampling})`;

function plotSection(plot: PlotResult, { allocators }: Report): Section {
  return {
    name: plot.name,
    title: plot.title,
    finding: findingOf(plot, allocators[0]),
    plot,
    caption: captionOf(plot),
    grids: [],
    notes: [...gapNotes(plot.gaps).values()].map((note) => `Left out: ${note}`),
  };
}

/** One table, or several that are shown as one. */
function tableSection(tables: readonly TableResult[], report: Report): Section {
  const [first] = tables;
  const { name, title, about } = tables.length > 1 ? first.partOf! : first;
  const gaps = tables.flatMap(({ cells }) => cells.flat(2)).map(({ value }) => value).filter(isGap);
  const notes = gapNotes(gaps);
  const parts = tables.flatMap((table) =>
    gridsOf(table, report.allocators, [...notes.keys()]).map((grid) =>
      tables.length > 1 ? { ...grid, rows: [[table.title], ...grid.rows] } : grid
    )
  );
  const grids = [
    ...Map.groupBy(parts, ({ heading, columns }) => JSON.stringify([heading, columns])).values(),
  ]
    .map((alike) => ({ ...alike[0], rows: alike.flatMap(({ rows }) => rows) }));

  const named = report.plots.find(({ name }) => name === first.plot);
  const plot = typeof first.plot === "object" ? chartOf(first, first.plot) : named;
  const lead = plot && plotSection(plot, report);
  const sampling = [...new Set(tables.flatMap(({ sampling }) => sampling.split("; some ")))].join(
    "; some ",
  );
  return {
    ...lead,
    name,
    title,
    caption: [named && `The plot: ${captionOf(named)} The table:`, captionOf({ about, sampling })]
      .filter(Boolean).join(" "),
    grids,
    notes: [
      ...[...notes.values()].map((note, index) => `[${index + 1}] ${note}`),
      ...lead?.notes ?? [],
    ],
  };
}

/** The sections of a report: tables with a plot, then the other plots, then the other tables. */
export function sectionsOf(report: Report): Section[] {
  const tables = [...Map.groupBy(report.tables, (table) => table.partOf ?? table).values()]
    .map((group) => tableSection(group, report));
  const plots = report.plots.filter((plot) => !tables.some((table) => table.plot === plot));
  return [
    ...tables.filter(({ plot }) => plot),
    ...plots.map((plot) => plotSection(plot, report)),
    ...tables.filter(({ plot }) => !plot),
  ];
}

/** The points of a plot with two numeric axes, as text. */
export function pointsGrid({ x, y, series }: PlotResult): Grid {
  const isCompared = series.some(({ points }) => points.some(({ difference }) => difference));
  return {
    columns: ["Series", x.label, y.label, ...isCompared ? ["Difference from the first"] : []],
    rows: series.flatMap(({ label, points }) =>
      points.map(({ x, y, difference }) => [
        label,
        estimateText(x),
        estimateText(y),
        ...isCompared ? [difference ? differenceText(difference) : ""] : [],
      ])
    ),
  };
}
