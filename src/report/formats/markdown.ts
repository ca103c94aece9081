import { printableLine } from "../../base/text.ts";
import type { Report } from "../result.ts";
import { provenanceText, READING_GUIDE, type Section, sectionsOf } from "../wording.ts";

function escaped(text: string): string {
  // A bracket makes a link only with a second one, or a parenthesis, behind its closing half.
  return printableLine(text).replace(/[\\`*_<>|~&$#]|\](?=[([:])/g, "\\$&");
}

function tableRow(cells: readonly string[]): string {
  return `| ${cells.map(escaped).join(" | ")} |`;
}

function blocksOf({ title, caption, plot, columns, rows, notes }: Section): string[] {
  const rule = tableRow(columns.map((_, column) => column === 0 ? "---" : "--:"));
  const body = plot
    ? `![${escaped(`${plot.y.label} against ${plot.x.label}`)}](${plot.name}.svg)`
    : [tableRow(columns), rule, ...rows.map(tableRow)].join("\n");
  return [`## ${escaped(title)}`, escaped(caption), body, ...notes.map(escaped)];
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
