import { stringify } from "csv-stringify/sync";
import { printableLine } from "../../base/text.ts";
import type { Estimate, FailedTrial, Gap, Provenance, Report, TableResult } from "../result.ts";
import { headingText, isGap } from "../wording.ts";

/** What `--compare` adds to a figure. */
interface Compared {
  readonly allocator?: string;
  /** The mean of the figure less the first allocator's, seed by seed. */
  readonly difference?: number;
  readonly differenceCi95?: number | null;
}

/** One cell of a table, for one allocator. */
export interface Measurement extends Compared, Omit<Estimate, "mean">, Partial<Omit<Gap, "trial">> {
  readonly table: string;
  readonly row: string;
  readonly column: string;
  /** Null where `status` and `reason` say why. */
  readonly mean: number | null;
  readonly unit?: string;
  /** The row and the column in words. */
  readonly rowLabel: string;
  readonly columnLabel: string;
}

/** One point of a plot. */
export interface PlottedPoint extends Compared {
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

function compared(allocator?: string, difference?: Estimate): Compared {
  return { allocator, difference: difference?.mean, differenceCi95: difference?.ci95 };
}

function measurementsOf({ name: table, rows, columns, cells }: TableResult): Measurement[] {
  return rows.flatMap((row, down) =>
    columns.flatMap((column, across) =>
      cells[down][across].map(({ allocator, value, difference }) => ({
        table,
        row: row.name,
        column: column.name,
        ...isGap(value)
          ? { mean: null, ci95: null, runs: 0, status: value.status, reason: value.reason }
          : { ...value, unit: row.unit ?? column.unit },
        ...compared(allocator, difference),
        rowLabel: headingText(row),
        columnLabel: headingText(column),
      }))
    )
  );
}

/** A report as flat records, unrounded. */
export function reportJson({ lab, provenance, tables, plots, failures }: Report): ReportJson {
  const points = plots.flatMap(({ name: plot, series }) =>
    series.flatMap(({ name, points }) =>
      points.map(({ x, y, allocator, difference }): PlottedPoint => ({
        plot,
        series: name,
        x: x.mean,
        xCi95: x.ci95,
        y: y.mean,
        yCi95: y.ci95,
        runs: Math.max(x.runs, y.runs),
        ...compared(allocator, difference),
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
// Newer columns come last, so that the others keep their places.
const COMPARED_COLUMNS = ["allocator", "difference", "differenceCi95"];
const LABEL_COLUMNS = ["rowLabel", "columnLabel"];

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
      { header: true, columns, cast: { string: asText } },
    );
  const shared = [...PROVENANCE_COLUMNS, ...COMPARED_COLUMNS];
  return {
    cells: sheet([...CELL_COLUMNS, ...shared, ...LABEL_COLUMNS], measurements),
    points: sheet([...POINT_COLUMNS, ...shared], points),
  };
}
