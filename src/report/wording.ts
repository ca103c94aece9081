// The words and numbers that every format shares, as plain text. Each renderer escapes them.

import { printableLine } from "../base/text.ts";
import type { Exhibit, Heading } from "./experiment.ts";
import type { Estimate, Gap, PlotResult, Provenance, Report, TableResult } from "./result.ts";

/** A table or a plot as every format shows it. The first cell of each row names it. */
export interface Section extends Pick<Exhibit, "name" | "title"> {
  readonly caption: string;
  /** Set for a plot, whose rows are then its points. */
  readonly plot?: PlotResult;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** Why figures are missing. */
  readonly notes: readonly string[];
}

/** How to read the figures. */
export const READING_GUIDE: string = "Each figure is a mean over the runs, ± the half-width of " +
  "its 95% interval (Student's t). Work counts memory accesses and is the same on every " +
  "computer; seconds are not.";

const SIGNIFICANT_DIGITS = 3;
const MOST_DIGITS = 9;
const MOST_NAMES = 4;
const GAP_WORDS = { failed: "failed", absent: "absent", unmeasurable: "not measurable" } as const;

/** Tells a gap from a figure. */
export function isGap(value: object | undefined): value is Gap {
  return value !== undefined && "reason" in value;
}

/** Writes "seed 1" or "seeds 1 to 10". */
export function seedsText(first: number, last: number): string {
  return first === last ? `seed ${first}` : `seeds ${first} to ${last}`;
}

/** Writes "95.52 ± 0.04". An interval of nothing is left out. */
function estimateText({ mean, ci95 }: Estimate, digits?: number): string {
  const isWhole = mean === 0 || (Number.isInteger(mean) && !ci95);
  const needed = isWhole ? 0 : SIGNIFICANT_DIGITS - 1 - Math.floor(Math.log10(Math.abs(mean)));
  const places = digits ?? Math.min(Math.max(needed, 0), MOST_DIGITS);
  const written = (value: number): string =>
    value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });
  return ci95 ? `${written(mean)} ± ${written(ci95)}` : written(mean);
}

/** One sentence for each reason, behind the trials that it holds for. */
function gapNotes(gaps: readonly Gap[]): Map<string, string> {
  const byReason = Map.groupBy(gaps, ({ reason }) => reason);
  return new Map([...byReason].map(([reason, alike]): [string, string] => {
    const names = [...new Set(alike.map(({ trial }) => trial))];
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
    return [reason, printableLine(`${names.slice(0, MOST_NAMES).join(", ")}${more}: ${reason}`)];
  }));
}

function headingText({ name, unit }: Heading): string {
  return unit ? `${name} (${unit})` : name;
}

type Body = Pick<Section, "columns" | "rows" | "notes" | "plot">;

function tableBody({ corner, rows, columns, cells }: TableResult): Body {
  const notes = gapNotes(cells.flat().filter(isGap));
  const reasons = [...notes.keys()];
  return {
    columns: [corner, ...columns.map(headingText)],
    rows: rows.map((row, index) => [
      headingText(row),
      ...cells[index].map((cell, column) => {
        if (isGap(cell)) return `${GAP_WORDS[cell.status]} [${reasons.indexOf(cell.reason) + 1}]`;
        return cell ? estimateText(cell, row.digits ?? columns[column].digits) : "–";
      }),
    ]),
    notes: [...notes.values()].map((note, index) => `[${index + 1}] ${note}`),
  };
}

function plotBody(plot: PlotResult): Body {
  return {
    plot,
    columns: ["series", plot.x.label, plot.y.label],
    rows: plot.series.flatMap(({ name, points }) =>
      points.map(({ x, y }) => [name, estimateText(x), estimateText(y)])
    ),
    notes: [...gapNotes(plot.gaps).values()].map((note) => `Left out: ${note}`),
  };
}

/** The tables and plots of a report, in words. */
export function sectionsOf({ tables, plots }: Report): Section[] {
  return [...tables, ...plots].map((exhibit) => ({
    name: exhibit.name,
    title: exhibit.title,
    caption: `${exhibit.about} (${exhibit.sampling})`,
    ..."cells" in exhibit ? tableBody(exhibit) : plotBody(exhibit),
  }));
}

/** How a report was made, as labels and values. */
export function provenanceText(provenance: Provenance): [label: string, value: string][] {
  const { command, seed, runs, options, hardware, software } = provenance;
  const settings = Object.entries(options).map(([name, value]) => `${name}=${value}`);
  const lines: [string, string][] = [
    ["Command", printableLine(command)],
    ["Runs", `${runs}, with ${seedsText(seed, seed + runs - 1)}, unless a caption says otherwise`],
    [
      "Options",
      settings.length > 0 ? `${settings.join(", ")}, unless an experiment sets them` : "",
    ],
    ["Hardware", hardware],
    ["Software", software],
  ];
  return lines.filter(([, value]) => value !== "");
}
