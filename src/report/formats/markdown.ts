import { printableLine } from "../../base/text.ts";
import type { PlotResult, Report, TableResult } from "../result.ts";
import { captionOf, plotNotes, provenanceText, READING_GUIDE, tableText } from "../wording.ts";

function escaped(text: string): string {
  // A bracket makes a link only with a second one, or a parenthesis, behind its closing half.
  return printableLine(text).replace(/[\\`*_<>|~&$#]|\](?=[([:])/g, "\\$&");
}

function tableRow(cells: readonly string[]): string {
  return `| ${cells.map(escaped).join(" | ")} |`;
}

function tableBlocks(table: TableResult): string[] {
  const { columns, rows, notes } = tableText(table);
  const rule = tableRow(columns.map((_, column) => column === 0 ? "---" : "--:"));
  return [
    `## ${escaped(table.title)}`,
    escaped(captionOf(table)),
    [tableRow(columns), rule, ...rows.map(tableRow)].join("\n"),
    ...notes.map(escaped),
  ];
}

function plotBlocks(plot: PlotResult): string[] {
  return [
    `## ${escaped(plot.title)}`,
    escaped(captionOf(plot)),
    `![${escaped(`${plot.y.label} against ${plot.x.label}`)}](${plot.name}.svg)`,
    ...plotNotes(plot).map(escaped),
  ];
}

/** A report in GitHub's Markdown. It shows the plots from their SVG files. */
export function reportMarkdown({ title, tables, plots, provenance }: Report): string {
  const making = provenanceText(provenance)
    .map(([label, value]) => `- ${label}: ${escaped(value)}`);
  return [
    `# ${escaped(title)}`,
    READING_GUIDE,
    ...tables.flatMap(tableBlocks),
    ...plots.flatMap(plotBlocks),
    "## How this was made",
    `${making.join("\n")}\n`,
  ].join("\n\n");
}
