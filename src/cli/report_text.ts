import { printableLine } from "../base/text.ts";
import type { Report } from "../report/result.ts";
import { provenanceText, READING_GUIDE, type Section, sectionsOf } from "../report/wording.ts";
import { failureLines, paragraph } from "./failure_text.ts";
import type { ChosenAllocator } from "./flags.ts";
import { paint } from "./terminal.ts";
import { tableLines } from "./text_table.ts";

const INDENT = "  ";

/** Lays a table out in as many parts as it takes to fit the terminal, each with the row names. */
function fittedLines(columns: Section["columns"], rows: Section["rows"]): string[] {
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

function sectionLines({ name, title, caption, plot, columns, rows, notes }: Section): string[] {
  // In place of a picture, where each series starts and ends.
  const isEnd = ([series]: readonly string[], at: number): boolean =>
    rows[at - 1]?.[0] !== series || rows[at + 1]?.[0] !== series;
  return [
    "",
    `${paint("bold", printableLine(title))} ${paint("dim", `(${name})`)}`,
    ...paragraph(caption).map((line) => paint("dim", line)),
    ...(rows.length > 0 ? fittedLines(columns, plot ? rows.filter(isEnd) : rows) : []),
    ...(notes.length > 0 ? ["", ...notes.flatMap(paragraph)] : []),
  ];
}

/** A report for the terminal. The chosen allocator's first failure is shown at its line. */
export function reportText(report: Report, allocator: ChosenAllocator): string {
  const failure = report.failures.find(({ file }) => file === undefined);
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
