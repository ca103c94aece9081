import { reportCsv } from "./formats/json.ts";
import { reportLatex } from "./formats/latex.ts";
import { reportMarkdown } from "./formats/markdown.ts";
import type { Report } from "./result.ts";
import { sectionsOf } from "./sections.ts";

/** The formats that a report can be written in. */
export const FORMATS = ["md", "csv", "tex", "html", "svg"] as const;

/** One of them. */
export type Format = typeof FORMATS[number];

/**
 * The text of each file, by name. All but the plots are named after `stem`. Plots are loaded
 * only if they are wanted, since that takes a second.
 */
export async function reportFiles(
  report: Report,
  formats: readonly Format[],
  stem: string,
): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  const [hasTables, hasPlots] = [report.tables.length > 0, report.plots.length > 0];
  if (formats.includes("html")) {
    files.set(`${stem}.html`, (await import("./formats/page.ts")).reportPage(report));
  }
  if (formats.includes("md")) files.set(`${stem}.md`, reportMarkdown(report));
  if (formats.includes("tex")) files.set(`${stem}.tex`, reportLatex(report));
  if (formats.includes("csv")) {
    const { cells, points } = reportCsv(report);
    if (hasTables) files.set(`${stem}.csv`, cells);
    if (hasPlots) files.set(`${stem}-points.csv`, points);
  }
  // The Markdown shows the plots from their files.
  const plots = sectionsOf(report).flatMap(({ plot }) => plot ?? []);
  if ((formats.includes("svg") || formats.includes("md")) && plots.length > 0) {
    const { plotSvg } = await import("./formats/plot.ts");
    for (const plot of plots) {
      files.set(`${plot.name}.svg`, plotSvg(plot, report.provenance));
    }
  }
  return files;
}
