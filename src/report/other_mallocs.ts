// Repeats what experiments measure of the system's malloc for jemalloc and mimalloc.

import type { OtherMalloc } from "../timing/system_malloc/result.ts";
import {
  type Experiments,
  type Heading,
  headingOf,
  isNative,
  type Plot,
  quantitiesIn,
  type Quantity,
  type Reading,
  type Table,
  type Trial,
} from "./experiment.ts";

/** Gives the same reading of another allocator. */
type Repeat = (reading: Reading) => Reading;

const renamed = (name: string, malloc: OtherMalloc): string =>
  name.includes("system") ? name.replace("system", malloc) : `${name}/${malloc}`;

const areNative = (quantities: readonly (Quantity | undefined)[]): boolean =>
  quantities.some(isNative) && quantities.every((one) => typeof one !== "object" || isNative(one));

function repeatFor(malloc: OtherMalloc): Repeat {
  const repeats = new Map<Trial, Trial>();
  return ({ trial, figure }) => {
    if (!repeats.has(trial)) {
      repeats.set(trial, { ...trial, name: renamed(trial.name, malloc), malloc });
    }
    return { trial: repeats.get(trial)!, figure };
  };
}

function repeatInTable(table: Table, repeats: ReadonlyMap<OtherMalloc, Repeat>): Table {
  const [rows, columns] = [table.rows.map(headingOf), table.columns.map(headingOf)];
  const nativeColumns = columns.filter(({ name }) =>
    areNative(rows.map((row) => table.cell(row.name, name)))
  );
  const nativeRows = rows.filter(({ name }) =>
    areNative(columns.map((column) => table.cell(name, column.name)))
  );
  const isByColumn = nativeColumns.length > 0;
  const natives = isByColumn ? nativeColumns : nativeRows;
  const added = natives.flatMap((original) =>
    [...repeats].map(([malloc, repeat]) => {
      const label = natives.length > 1 ? `${original.label ?? original.name}, ${malloc}` : malloc;
      const heading: Heading = { ...original, name: renamed(original.name, malloc), label };
      return { heading, original, repeat };
    })
  );
  return {
    ...table,
    [isByColumn ? "columns" : "rows"]: (isByColumn ? columns : rows).flatMap((
      line,
    ) => [
      line,
      ...added.filter(({ original }) => original === line).map(({ heading }) => heading),
    ]),
    cell(row, column): Quantity | undefined {
      const copy = added.find(({ heading }) => heading.name === (isByColumn ? column : row));
      if (!copy) return table.cell(row, column);
      const { original: { name }, repeat } = copy;
      const quantity = isByColumn ? table.cell(row, name) : table.cell(name, column);
      return typeof quantity === "object" ? repeat(quantity) : quantity;
    },
  };
}

function repeatInPlot(plot: Plot, repeats: ReadonlyMap<OtherMalloc, Repeat>): Plot {
  const added = plot.series.filter((series) => areNative(quantitiesIn(series)))
    .flatMap(({ name, points }) =>
      [...repeats].map(([malloc, repeat]) => {
        const again = (one: Quantity): Quantity => typeof one === "object" ? repeat(one) : one;
        return {
          name: renamed(name, malloc),
          points: "trial" in points
            ? repeat(points)
            : points.map(({ x, y }) => ({ x: again(x), y: again(y) })),
        };
      })
    );
  return { ...plot, series: [...plot.series, ...added] };
}

/** Adds a column, row or series for each of `mallocs` beside each of the system's malloc. */
export function withOtherMallocs(
  { tables, plots }: Experiments,
  mallocs: readonly OtherMalloc[],
): Experiments {
  const repeats = new Map(mallocs.map((malloc) => [malloc, repeatFor(malloc)]));
  return {
    tables: tables.map((table) => repeatInTable(table, repeats)),
    plots: plots.map((plot) => repeatInPlot(plot, repeats)),
  };
}
