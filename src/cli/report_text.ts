import { printableLine } from "../base/text.ts";
import type { PlotResult, Report, TableResult } from "../report/result.ts";
import {
  captionOf,
  estimateText,
  plotNotes,
  provenanceText,
  READING_GUIDE,
  type TableText,
  tableText,
} from "../report/wording.ts";
import { failureLines, paragraph } from "./failure_text.ts";
import type { ChosenAllocator } from "./flags.ts";
import { paint } from "./terminal.ts";
import { tableLines } from "./text_table.ts";

const INDENT = "  ";

/** Lays a table out in as many parts as it takes to fit the terminal, each with the row names. */
function fittedLines({ columns, rows }: Omit<TableText, "notes">): string[] {
  const widthOf = (column: number): number =>
    INDENT.length + Math.max(...[columns, ...rows].map((row) => row[column].length));
  const room = (Deno.stdout.isTerminal() && Deno.consoleSize().columns) || Number.MAX_VALUE;
  const parts: number[][] = [];
  let used = Infinity;
  for (let column = 1; column < columns.length; column++) {
    if (used + widthOf(column) > room) {
      parts.push([0]);
      used = widthOf(0);
    }
    parts.at(-1)!.push(column);
    used += widthOf(column);
  }
  return parts.flatMap((part) => {
    const pick = (row: readonly string[]): string[] => part.map((column) => row[column]);
    const lines = tableLines({ columns: pick(columns), rows: rows.map(pick) });
    return ["", ...lines.map((line) => INDENT + line)];
  });
}

function section(exhibit: TableResult | PlotResult, text: TableText): string[] {
  return [
    "",
    `${paint("bold", printableLine(exhibit.title))} ${paint("dim", `(${exhibit.name})`)}`,
    ...paragraph(captionOf(exhibit)).map((line) => paint("dim", line)),
    ...(text.rows.length > 0 ? fittedLines(text) : []),
    ...(text.notes.length > 0 ? ["", ...text.notes.flatMap(paragraph)] : []),
  ];
}

/** In place of a picture, where each series starts and ends. */
function plotText(plot: PlotResult): TableText {
  const rows = plot.series.flatMap(({ name, points }) =>
    points.filter((_, index) => index === 0 || index === points.length - 1)
      .map(({ x, y }, end) => [end ? "  … to" : name, estimateText(x), estimateText(y)])
  );
  return { columns: ["", plot.x.label, plot.y.label], rows, notes: plotNotes(plot) };
}

/** A report for the terminal. The chosen allocator's first failure is shown at its line. */
export function reportText(report: Report, allocator: ChosenAllocator): string {
  const failure = report.failures.find(({ file }) => file === undefined);
  return [
    paint("bold", printableLine(report.title)),
    ...paragraph(READING_GUIDE),
    ...report.tables.flatMap((table) => section(table, tableText(table))),
    ...report.plots.flatMap((plot) => section(plot, plotText(plot))),
    "",
    paint("bold", "How this was made"),
    ...provenanceText(report.provenance).flatMap((line) => paragraph(line.join(": "))),
    ...(failure ? ["", ...failureLines(failure.trial, failure, allocator)] : []),
  ].join("\n");
}
