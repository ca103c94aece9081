// The words and numbers that every format shares, as plain text. Each renderer escapes them.

import { printableLine } from "../base/text.ts";
import type { Axis, Heading } from "./experiment.ts";
import type { Estimate, Gap, Provenance } from "./result.ts";

/** How to read the figures. */
export const READING_GUIDE: string = "Each figure is a mean over the runs, ± the half-width of " +
  "its 95% interval (Student's t). Work counts memory accesses and is the same on every " +
  "computer; seconds are not.";

const SIGNIFICANT_DIGITS = 3;
const MOST_DIGITS = 9;
const MOST_NAMES = 4;

/** Tells a gap from a figure. */
export function isGap(value: object | undefined): value is Gap {
  return value !== undefined && "reason" in value;
}

/** Writes "seed 1" or "seeds 1 to 10". */
export function seedsText(first: number, last: number): string {
  return first === last ? `seed ${first}` : `seeds ${first} to ${last}`;
}

/** Writes "95.52 ± 0.04". An interval of nothing is left out. */
export function estimateText({ mean, ci95 }: Estimate, digits?: number): string {
  const isWhole = mean === 0 || (Number.isInteger(mean) && !ci95);
  const needed = isWhole ? 0 : SIGNIFICANT_DIGITS - 1 - Math.floor(Math.log10(Math.abs(mean)));
  const places = digits ?? Math.min(Math.max(needed, 0), MOST_DIGITS);
  const written = (value: number): string =>
    value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });
  return ci95 ? `${written(mean)} ± ${written(ci95)}` : written(mean);
}

/** Writes "+0.30 ± 0.04". */
export function differenceText(difference: Estimate, digits?: number): string {
  return (difference.mean > 0 ? "+" : "") + estimateText(difference, digits).replace(/^-/, "−");
}

/** One sentence for each reason, after the trials that it holds for. */
export function gapNotes(gaps: readonly Gap[]): Map<string, string> {
  const byReason = Map.groupBy(gaps, ({ reason }) => reason);
  return new Map([...byReason].map(([reason, alike]): [string, string] => {
    const names = [...new Set(alike.map(({ trial }) => trial))];
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
    return [reason, printableLine(`${names.slice(0, MOST_NAMES).join(", ")}${more}: ${reason}`)];
  }));
}

/** A row's or a column's label, with its unit. */
export function headingText({ name, label = name, unit }: Heading): string {
  return unit ? `${label} (${unit})` : label;
}

/** Takes a label such as "Heap size (KiB)" apart. */
export function partsOf({ label }: Axis): { quantity: string; unit?: string } {
  const [, quantity = label, unit] = /^(.+) \(([^()]+)\)$/.exec(label) ?? [];
  return { quantity, unit };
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

/**
 * The label of one compared allocator's row, column or series. Where only one of them is about the
 * chosen allocator, as "Yours" is, the allocator's name takes its place.
 */
export function labelFor(label: string, allocator: string | undefined, isOnlyOwn: boolean): string {
  return allocator === undefined ? label : isOnlyOwn ? allocator : `${label}: ${allocator}`;
}
