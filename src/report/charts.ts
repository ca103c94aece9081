// A table's cells as a plot.

import type { Chart, Heading } from "./experiment.ts";
import { isNativeTime } from "./grids.ts";
import type { Entry, PlotResult, SeriesResult, TableResult } from "./result.ts";
import { isGap, labelFor } from "./wording.ts";

/** The name of a row that sums up the others. */
const TOTAL = "total";

interface Mark {
  readonly row: Heading;
  readonly column: Heading;
  readonly entry: Entry;
}

const labelOf = ({ name, label = name }: Heading): string => label;

function marksOf(table: TableResult, { rows, columns }: Chart): Mark[] {
  return table.rows.flatMap((row, down) =>
    table.columns.flatMap((column, across) =>
      table.cells[down][across].map((entry) => ({ row, column, entry }))
    )
  ).filter(({ row, column, entry }) =>
    (rows?.includes(row.name) ?? true) && (columns?.includes(column.name) ?? true) &&
    !isNativeTime(entry, row, column)
  );
}

/** Draws the cells that `chart` picks. Native times are left out. */
export function chartOf(table: TableResult, chart: Chart): PlotResult {
  const marks = marksOf(table, chart);
  const drawn = marks.filter(({ entry }) => !isGap(entry.value));
  const ownColumns = new Set(
    drawn.filter(({ entry }) => entry.allocator).map(({ column }) => column),
  );
  const columnText = ({ column, entry }: Mark): string =>
    labelFor(labelOf(column), entry.allocator, ownColumns.size === 1);
  const rowText = ({ row }: Mark): string => labelOf(row);
  const isOneRow = new Set(marks.map(({ row }) => row)).size === 1;
  const [categoryOf, seriesOf] = chart.stacked
    ? [
      (mark: Mark) => labelFor(rowText(mark), mark.entry.allocator, false),
      (mark: Mark) => labelOf(mark.column),
    ]
    : isOneRow
    ? [columnText, rowText]
    : [rowText, columnText];

  const categories = [...new Set(drawn.map(categoryOf))];

  const series = [...Map.groupBy(drawn, seriesOf)].map(([label, members]): SeriesResult => ({
    name: label,
    label,
    points: members.flatMap((mark) => {
      const { value: y, difference, allocator } = mark.entry;
      const x = { mean: categories.indexOf(categoryOf(mark)), ci95: 0, runs: 0 };
      return isGap(y) ? [] : { x, y, difference, allocator, isTotal: mark.row.name === TOTAL };
    }),
  }));
  const { name, title, about, corner, sampling } = table;
  return {
    name,
    title,
    about,
    sampling,
    kind: chart.stacked ? "stack" : "dots",
    x: { label: isOneRow ? "" : corner },
    y: chart,
    categories,

    series,
    // The table under the chart says what is missing.
    gaps: [],
  };
}
