import { stringify } from "csv-stringify/sync";
import { printableLine } from "../../base/text.ts";
import type { Report } from "../result.ts";
import { reportJson } from "./json.ts";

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
