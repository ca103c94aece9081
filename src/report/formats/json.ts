import type { Estimate, FailedTrial, Gap, Provenance, Report, TableResult } from "../result.ts";
import { isGap } from "../wording.ts";

/** One cell of a table. */
export interface Measurement extends Omit<Estimate, "mean">, Partial<Omit<Gap, "trial">> {
  readonly table: string;
  readonly row: string;
  readonly column: string;
  /** Null where `status` and `reason` say why. */
  readonly mean: number | null;
  readonly unit?: string;
}

/** One point of a plot. */
export interface PlottedPoint {
  readonly plot: string;
  readonly series: string;
  readonly x: number;
  readonly xCi95: number | null;
  readonly y: number;
  readonly yCi95: number | null;
  readonly runs: number;
}

/** What `report --json` prints. */
export interface ReportJson extends Provenance {
  readonly schema: 1;
  readonly lab: string;
  readonly measurements: readonly Measurement[];
  readonly points: readonly PlottedPoint[];
  readonly failures: readonly FailedTrial[];
}

function measurementsOf({ name: table, rows, columns, cells }: TableResult): Measurement[] {
  return rows.flatMap((row, index) =>
    columns.flatMap((column, place): Measurement[] => {
      const cell = cells[index][place];
      if (!cell) return [];
      const where = { table, row: row.name, column: column.name };
      if (!isGap(cell)) return [{ ...where, ...cell, unit: row.unit ?? column.unit }];
      const { status, reason } = cell;
      return [{ ...where, mean: null, ci95: null, runs: 0, status, reason }];
    })
  );
}

/** A report as flat records, unrounded. */
export function reportJson({ lab, provenance, tables, plots, failures }: Report): ReportJson {
  const points = plots.flatMap(({ name: plot, series }) =>
    series.flatMap(({ name, points }) =>
      points.map(({ x, y }): PlottedPoint => ({
        plot,
        series: name,
        x: x.mean,
        xCi95: x.ci95,
        y: y.mean,
        yCi95: y.ci95,
        runs: Math.max(x.runs, y.runs),
      }))
    )
  );
  const measurements = tables.flatMap(measurementsOf);
  return { schema: 1, lab, ...provenance, measurements, points, failures };
}
