import { printableLine } from "../base/text.ts";
import type { SummaryTable } from "../manifest/lab.ts";
import { paint } from "./terminal.ts";

/** Lays out a table with the first column to the left and the others to the right. */
export function tableLines({ columns, rows }: SummaryTable): string[] {
  const cells = [columns, ...rows].map((row) => row.map(printableLine));
  const widths = columns.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0)
  );
  const [heading, ...body] = cells.map((row) =>
    row.map((cell, column) => column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))
      .join("  ").trimEnd()
  );
  return [paint("dim", heading), ...body];
}
