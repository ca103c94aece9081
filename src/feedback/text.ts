// Feedback as text that is safe in a terminal.

import wordWrap from "word-wrap";
import { printable, printableLine } from "../base/text.ts";
import type { Frame } from "../machine/fault.ts";
import {
  type Feedback,
  type Passage,
  passagesOf,
  type Place,
  placeOf,
  type Surroundings,
} from "./passages.ts";

/** The styles of a terminal. None carries meaning on its own. */
export type Style = "red" | "green" | "yellow" | "cyan" | "bold" | "dim";

/** How text is laid out. */
export interface TextLayout {
  readonly width: number;
  /** The most lines to show of what an allocator printed. */
  readonly outputLines: number;
  paint(style: Style, text: string): string;
  placeOf(frame: Frame): string;
}

const PLAIN: TextLayout = {
  width: Infinity,
  outputLines: Infinity,
  paint: (_, text) => text,
  placeOf,
};

const GLUE = "\u{e000}";

/** Keeps the words of a phrase on one line. */
export function glued(phrase: string): string {
  return phrase.replaceAll(" ", GLUE);
}

/** Breaks `text` between words. `lead` starts the first line, and `indent` the others. */
export function wrapped(
  text: string,
  width: number,
  lead: string = "",
  indent: string = " ".repeat(lead.length),
): string[] {
  const room = (start: string): number => Math.max(Math.min(width - start.length, 1e6), 10);
  const lines = (rest: string, start: string): string[] =>
    wordWrap(rest, { width: room(start), indent: "" }).split("\n");
  const whole = printableLine(text);
  if (whole.length <= room(lead)) return [(lead + whole).trimEnd().replaceAll(GLUE, " ")];
  const [first] = lines(whole, lead);
  const rest = whole.slice(first.length).trim();
  return [lead + first, ...rest ? lines(rest, indent).map((line) => indent + line) : []]
    .map((line) => line.trimEnd().replaceAll(GLUE, " "));
}

/** A message and its passages as plain text, with no colours and no wrapping. */
export function feedbackText(failure: Feedback, around?: Surroundings): string {
  return [printableLine(failure.message), ...passageLines(passagesOf(failure, around))].join("\n");
}

/** Paragraphs, each after an empty line. */
export function passageLines(
  paragraphs: readonly (readonly Passage[])[],
  layout: TextLayout = PLAIN,
): string[] {
  return paragraphs.flatMap((passages) => ["", ...passages.flatMap((one) => linesOf(one, layout))]);
}

function linesOf(passage: Passage, layout: TextLayout): string[] {
  const { width } = layout;
  switch (passage.kind) {
    case "sentence":
      return wrapped(passage.text, width, "  ");
    case "stack":
      return passage.places.flatMap((place) => placeLines(place, layout));
    case "calls":
      return wrapped(
        `${passage.label}: ${passage.calls.map(glued).join(" ")}`,
        width,
        "  ",
        "    ",
      );
    case "verbatim":
      return printable(passage.text).trimEnd().split("\n")
        .flatMap((line) => wrapped(line, width, "  ", "    "));
    case "output":
      return [`  ${passage.label}:`, ...printedLines(passage.text, layout)];
  }
}

function placeLines(place: Place, { width, paint, placeOf }: TextLayout): string[] {
  const where = printableLine(placeOf(place));
  const heading = (place.role === "caller" ? "called from " : "") + glued(where) +
    (place.function ? `, ${glued(`in ${place.function}`)}` : "");
  return [
    ...wrapped(heading, width, "  ", "    ")
      .map((line) => line.replace(where, () => paint("cyan", where))),
    ...place.code.flatMap((line) => {
      const margin = line.indexOf("|") + 2;
      return wrapped(line.slice(margin), width, line.slice(0, margin), " ".repeat(margin + 4))
        .map((part) => paint(line.startsWith(">") ? "bold" : "dim", part));
    }),
  ];
}

/** What an allocator printed, set off so that it cannot pass for the kit's words. */
export function printedLines(output: string, { outputLines, paint, width }: TextLayout): string[] {
  const lines = printable(output).trimEnd().split("\n");
  const shown = lines.slice(0, outputLines).flatMap((line) => wrapped(line, width - 4))
    .map((line) => `  ${paint("dim", "│")} ${line}`);
  return lines.length > outputLines ? [...shown, paint("dim", "  … --verbose shows more")] : shown;
}
