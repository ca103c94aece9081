import { printableLine } from "../base/text.ts";
import type { Grid } from "../report/grids.ts";
import type { PlotResult, Report } from "../report/result.ts";
import { pointsGrid, type Section, sectionsOf } from "../report/sections.ts";
import { provenanceText, READING_GUIDE } from "../report/wording.ts";
import { failureLines, paragraph } from "./failure_text.ts";
import type { ChosenAllocator } from "./flags.ts";
import { paint, tableLines } from "./terminal.ts";

const INDENT = "  ";

/** Lays a table out in as many parts as it takes to fit the terminal, each with the row names. */
function gridLines({ heading, columns, rows: all }: Grid): string[] {
  // A heading among the rows may be wider than their names.
  const rows = all.filter((row) => row.length > 1);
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
  const tables = parts.flatMap((part) => {
    const pick = (row: readonly string[]): string[] => part.map((column) => row[column]);
    const [head, ...body] = tableLines({ columns: pick(columns), rows: rows.map(pick) });
    const lines = all.map((row) =>
      row.length > 1 ? body.shift()! : paint("bold", printableLine(row[0]))
    );
    return ["", ...[head, ...lines].map((line) => INDENT + line)];
  });
  return [...heading ? ["", ...paragraph(heading)] : [], ...tables];
}

/** In place of a picture: where each series starts and ends. */
function endsOf(plot: PlotResult): Grid {
  const { columns, rows } = pointsGrid(plot);
  const isEnd = ([series]: readonly string[], at: number): boolean =>
    rows[at - 1]?.[0] !== series || rows[at + 1]?.[0] !== series;
  return { columns, rows: rows.filter(isEnd) };
}

function sectionLines({ name, title, finding, plot, caption, grids, notes }: Section): string[] {
  const shown = plot && !plot.categories ? [endsOf(plot), ...grids] : grids;
  return [
    "",
    `${paint("bold", printableLine(title))} ${paint("dim", `(${name})`)}`,
    ...(finding ? paragraph(finding) : []),
    ...paragraph(caption).map((line) => paint("dim", line)),
    ...shown.filter(({ rows }) => rows.length > 0).flatMap(gridLines),
    ...(notes.length > 0 ? ["", ...notes.flatMap(paragraph)] : []),
  ];
}

/** A report for the terminal. The first failure of one of `chosen` is shown at its line. */
export function reportText(report: Report, chosen: readonly ChosenAllocator[]): string {
  const failure = report.failures.find(({ file }) => file === undefined);
  const allocator = chosen[failure?.allocator ? report.allocators.indexOf(failure.allocator) : 0];
  return [
    paint("bold", printableLine(report.title)),
    ...paragraph(READING_GUIDE),
    ...sectionsOf(report).flatMap(sectionLines),
    "",
    paint("bold", "How this was made"),
    ...provenanceText(report.provenance).flatMap((line) => paragraph(line.join(": "))),
    ...(failure ? ["", ...failureLines(failure.trial, failure, allocator)] : []),
  ].join("\n");
}
