import { stringify } from "csv-stringify/sync";
import { printableLine } from "../../base/text.ts";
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

const CELL_COLUMNS = ["table", "row", "column", "mean", "ci95", "runs", "unit", "status", "reason"];
const POINT_COLUMNS = ["plot", "series", "x", "xCi95", "y", "yCi95", "runs"];
// On every row, since CSV has no comments, and so that sheets from several runs can be joined.
const PROVENANCE_COLUMNS = ["command", "sampling", "hardware", "software", "schema"];

// A spreadsheet would run text that starts like a formula. Negative numbers must stay numbers.
function asText(text: string): string {
  return printableLine(text).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'");
}

/** One row for each cell of the tables, and one for each point of the plots. */
export function reportCsv(report: Report): { cells: string; points: string } {
  const { measurements, points, command, hardware, software, schema } = reportJson(report);
  const exhibits = [...report.tables, ...report.plots];
  const sheet = (columns: string[], records: readonly ({ table: string } | { plot: string })[]) =>
    stringify(
      records.map((record): object => {
        const name = "table" in record ? record.table : record.plot;
        const { sampling } = exhibits.find((exhibit) => exhibit.name === name)!;
        return { ...record, command, sampling, hardware, software, schema };
      }),
      { header: true, columns: [...columns, ...PROVENANCE_COLUMNS], cast: { string: asText } },
    );
  return { cells: sheet(CELL_COLUMNS, measurements), points: sheet(POINT_COLUMNS, points) };
}
