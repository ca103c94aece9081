// Feedback on this terminal, with its paths and the commands to try.

import { dirname, join } from "node:path";
import { printableLine } from "../base/text.ts";
import { type Feedback, passagesOf, type Surroundings } from "../feedback/passages.ts";
import { glued, passageLines, printedLines, type TextLayout, wrapped } from "../feedback/text.ts";
import type { Frame } from "../machine/fault.ts";
import { commandText, fileFlags } from "./command_text.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { paint, terminalWidth } from "./terminal.ts";
import { forUser } from "./user_paths.ts";

/** How much of what an allocator printed is shown without `--verbose`. */
export const OUTPUT_LINES = 12;

/** `file:line`, as the user can open it. */
export function placeText({ path }: Pick<ChosenAllocator, "path">, { file, line }: Frame): string {
  return printableLine(`${forUser(join(dirname(path), file))}:${line}`);
}

/** The layout of this terminal, for files that lie beside `path`. */
export function layoutFor(path: string, outputLines: number = OUTPUT_LINES): TextLayout {
  const placeOf = (frame: Frame): string => placeText({ path }, frame);
  return { width: terminalWidth(), outputLines, paint, placeOf };
}

/** The first line of a screen: what it shows, and then of which file. */
export function titleLine(title: string, facts: string): string {
  const [bold, dim] = [printableLine(title), printableLine(facts)];
  const width = terminalWidth();
  if (bold.length + dim.length + 3 <= width) return `${paint("bold", bold)}   ${paint("dim", dim)}`;
  return [
    paint("bold", wrapped(bold, width).join("\n")),
    paint("dim", wrapped(dim, width).join("\n")),
  ].join("\n");
}

/** What failed, and how. It may take several lines. */
export function failureHeading(name: string, message: string, lead: string = ""): string {
  const label = `✗ ${printableLine(name)}`;
  const indent = lead ? "    " : "  ";
  return wrapped(`${glued(label)}   ${message}`, terminalWidth(), lead, indent).join("\n")
    .replace(label, () => paint("red", label));
}

/** Says what happened, where, and what to try. */
export function failureLines(
  name: string,
  failure: Feedback,
  { path, submission }: Pick<ChosenAllocator, "path" | "submission">,
  { verbose, ...around }: Surroundings & { readonly verbose?: boolean } = {},
): string[] {
  const layout = layoutFor(path, verbose ? Infinity : OUTPUT_LINES);
  return [
    ...failureHeading(name, failure.message).split("\n"),
    ...passageLines(passagesOf(failure, { submission, ...around }), layout),
  ];
}

/** The commands that replay and show a saved repro. */
export function reproCommandLines(
  lab: string,
  path: string | undefined,
  flags: Partial<AllocatorFlags>,
): string[] {
  if (path === undefined) return [];
  const words = [lab, forUser(path), ...fileFlags(flags)];
  return [commandLine("Replay it", "replay", ...words), commandLine("See it", "view", ...words)];
}

/** A command to try, behind what it is for. One that is too long goes on as the shell allows. */
export function commandLine(purpose: string, ...words: readonly string[]): string {
  const lead = `  ${`${purpose}:`.padEnd(10)} `;
  const command = commandText(...words);
  // Windows has no one way to continue a line, and a log has no edge.
  if (Deno.build.os === "windows" || !Deno.stdout.isTerminal()) return lead + command;
  return wrapped(command.replace(/'.*?'/g, glued), terminalWidth() - 2, lead, "    ").join(" \\\n");
}

/** Wraps and indents a sentence. */
export function paragraph(text: string): string[] {
  return wrapped(text, terminalWidth(), "  ");
}

/** What an allocator printed, set off so that it cannot pass for the kit's words. */
export function outputLines(output: string, most: number = Infinity): string[] {
  return printedLines(output, layoutFor(".", most));
}
