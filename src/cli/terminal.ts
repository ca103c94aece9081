import { stripVTControlCharacters, styleText } from "node:util";
import { InputError, messageOf } from "../base/input_error.ts";
import { writeAll } from "../host/streams.ts";
import { printableLine } from "../base/text.ts";
import type { Style } from "../feedback/text.ts";
import type { SummaryTable } from "../manifest/lab.ts";

const usesColour = Deno.stdout.isTerminal() && !Deno.noColor;
const encoder = new TextEncoder();

/** Styles text for stdout, where that is a terminal and `NO_COLOR` is not set. */
export function paint(style: Style, text: string): string {
  return usesColour ? styleText(style, text, { validateStream: false }) : text;
}

/** Prints a result. Pass users' text through `printable` first. */
export function print(text: string = ""): void {
  try {
    writeAll(Deno.stdout, encoder.encode(`${text}\n`));
  } catch (error) {
    // A reader such as `head` has seen enough. The command still ends with its own status.
    if (error instanceof Deno.errors.BrokenPipe) return;
    throw new InputError(`Cannot write the output: ${messageOf(error)}`);
  }
}

/** Prints the one value of a `--json` run. */
export function printJson(value: unknown): void {
  // JSON.stringify leaves these as they are, and a terminal would obey them.
  const escaped = JSON.stringify(value, null, 2).replace(
    /[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  print(escaped);
}

/** Writes to stderr as it is. If that fails, there is nobody left to tell. */
export function writeStderr(text: string): void {
  try {
    writeAll(Deno.stderr, encoder.encode(text));
  } catch {
    return;
  }
}

/** Tells the user one line that is no result. */
export function notify(line: string): void {
  writeStderr(`${printableLine(line)}\n`);
}

/** The width to lay text out in. */
export function terminalWidth(): number {
  return Deno.stdout.isTerminal() ? Math.min(Deno.consoleSize().columns || 100, 100) : 100;
}

/** How many rows of the terminal a line takes. */
export function rowsOf(line: string): number {
  return Math.ceil(stripVTControlCharacters(line).length / terminalWidth()) || 1;
}

/** The rows of the terminal. A file or a pipe has no end of them. */
export function terminalHeight(): number {
  return (Deno.stdout.isTerminal() && Deno.consoleSize().rows) || Infinity;
}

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
