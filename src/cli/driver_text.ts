import { basename } from "node:path";
import { printable } from "../base/text.ts";
import type { DriverFile } from "../drivers/catalog.ts";
import type { Colour } from "../drivers/driver.ts";
import type { Printed } from "../drivers/driver_script.ts";
import type { Failure } from "../scenario/failure.ts";
import { readSubmission } from "../host/read_submission.ts";
import { failureLines, outputLines, placeText } from "./failure_text.ts";
import type { ChosenAllocator } from "./flags.ts";
import { paint } from "./terminal.ts";
import { tableLines } from "./text_table.ts";

const COLOURS: readonly unknown[] = ["red", "green", "yellow", "cyan", "bold", "dim"];

function coloured(colour: Colour | undefined, text: string): string {
  return colour && COLOURS.includes(colour) ? paint(colour, text) : text;
}

/** What a driver, or the allocator under it, printed. */
export function printedText(printed: Printed): string {
  if ("text" in printed) return coloured(printed.colour, printable(printed.text));
  if ("allocator" in printed) return outputLines(printed.allocator).join("\n");
  const [heading, ...rows] = tableLines(printed.table);
  const { colours = [] } = printed.table;
  return [heading, ...rows.map((row, index) => coloured(colours[index], row))].join("\n");
}

/** A failure at its line of the allocator, or else at its line of the driver. */
export function driverFailureLines(
  { name, path }: DriverFile,
  failure: Failure,
  driverLine: number | undefined,
  allocator: ChosenAllocator,
): string[] {
  if (driverLine === undefined) return failureLines(name, failure, allocator);
  const driver = { path, submission: readSubmission(path), options: {} };
  const location = { file: basename(path), line: driverLine };
  if (!failure.location && !failure.repro) {
    return failureLines(name, { ...failure, location }, driver);
  }
  const stop = `  The driver stopped at ${placeText(driver, location)}.`;
  return [...failureLines(name, failure, allocator), stop];
}
