import { printableLine } from "../../base/text.ts";
import type { Grid } from "../grids.ts";
import type { Report } from "../result.ts";
import { type Section, sectionsOf } from "../sections.ts";
import { provenanceText, READING_GUIDE } from "../wording.ts";

function escaped(text: string): string {
  // A bracket makes a link only with a second one, or a parenthesis, behind its closing half.
  return printableLine(text).replace(/[\\`*_<>|~&$#]|\](?=[([:])/g, "\\$&");
}

function tableRow(cells: readonly string[]): string {
  return `| ${cells.map(escaped).join(" | ")} |`;
}

function gridBlocks({ heading, columns, rows }: Grid): string[] {
  const rule = tableRow(columns.map((_, column) => column === 0 ? "---" : "--:"));
  const body = rows.map((row) =>
    row.length === 1
      ? `| **${escaped(row[0])}** ${"| ".repeat(columns.length - 1)}|`
      : tableRow(row)
  );
  return [...heading ? [escaped(heading)] : [], [tableRow(columns), rule, ...body].join("\n")];
}

function blocksOf({ title, finding, plot, caption, grids, notes }: Section): string[] {
  return [
    `## ${escaped(title)}`,
    ...finding ? [`**${escaped(finding)}**`] : [],
    ...plot ? [`![${escaped(plot.title)}](${plot.name}.svg)`] : [],
    escaped(caption),
    ...grids.flatMap(gridBlocks),
    ...notes.map(escaped),
  ];
}

/** A report in GitHub's Markdown. It shows the plots from their SVG files. */
export function reportMarkdown(report: Report): string {
  const making = provenanceText(report.provenance)
    .map(([label, value]) => `- ${label}: ${escaped(value)}`);
  return [
    `# ${escaped(report.title)}`,
    READING_GUIDE,
    ...sectionsOf(report).flatMap(blocksOf),
    "## How this was made",
    `${making.join("\n")}\n`,
  ].join("\n\n");
}
