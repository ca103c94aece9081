import { dirname, join } from "node:path";
import { counted, printable, printableLine } from "../base/text.ts";
import { codeFrame } from "./code_frame.ts";
import type { HeapSetup } from "../referee/heap.ts";
import type { Lab } from "../manifest/lab.ts";
import { type Failure, type Origin, stackOf } from "../scenario/failure.ts";
import type { Frame } from "../machine/fault.ts";
import { commandText, fileFlags } from "../cli/command_text.ts";
import type { AllocatorFlags, ChosenAllocator } from "../cli/flags.ts";
import { paint, terminalWidth, wrap } from "../cli/terminal.ts";
import { forUser } from "../cli/user_paths.ts";

const CALLERS_WITH_CODE = 2;
const SHOWN_CALLS = 30;

/** `file:line`, as the user can open it. */
export function placeText({ path }: ChosenAllocator, { file, line }: Frame): string {
  return printableLine(`${forUser(join(dirname(path), file))}:${line}`);
}

/** The line that says what failed. */
export function failureHeading(name: string, message: string): string {
  return `${paint("red", `✗ ${printableLine(name)}`)}   ${printableLine(message)}`;
}

/** Says what happened, where, and what to try. */
export function failureLines(name: string, failure: Failure, allocator: ChosenAllocator): string[] {
  const { message, location, callers = [], notes = [], origins = [], repro } = failure;
  return [
    [failureHeading(name, message)],
    location ? stackLines(allocator, location, callers) : [],
    notes.flatMap(noteLines),
    ...origins.map((origin) => originLines(allocator, origin)),
    repro ? reproLines(repro) : [],
  ].filter(({ length }) => length > 0).flatMap((lines) => ["", ...lines]).slice(1);
}

function stackLines(
  allocator: ChosenAllocator,
  location: Frame,
  callers: readonly Frame[],
  linesBefore?: number,
): string[] {
  const code = (frame: Frame, before?: number): string[] =>
    codeFrame(allocator.submission, frame, before).map(printableLine)
      .map((line) => paint(line.startsWith(">") ? "bold" : "dim", line));
  const place = (frame: Frame): string =>
    paint("cyan", placeText(allocator, frame)) +
    (frame.function ? `, in ${printableLine(frame.function)}` : "");
  return [
    `  ${place(location)}`,
    ...code(location, linesBefore),
    // A fault in an accessor says little until one sees who called it, and with what.
    ...callers.flatMap((caller, depth) => [
      `  called from ${place(caller)}`,
      ...(depth < CALLERS_WITH_CODE ? code(caller, 0) : []),
    ]),
  ];
}

function originLines(allocator: ChosenAllocator, origin: Origin): string[] {
  const [location, ...callers] = stackOf(origin);
  const stack = location ? stackLines(allocator, location, callers, 0) : [];
  return [...paragraph(origin.text), ...stack];
}

// A note of several lines, such as a compiler's, has a layout of its own.
function noteLines(note: string): string[] {
  if (!note.includes("\n")) return paragraph(note);
  return printable(note).trimEnd().split("\n").map((line) => `  ${line}`);
}

function reproLines(repro: readonly string[]): string[] {
  const hidden = repro.length - SHOWN_CALLS;
  const calls = hidden > 1 ? [`… ${counted(hidden, "call")} …`, ...repro.slice(hidden)] : repro;
  return wrap(["Shortest way there:", ...calls.map(printableLine)], terminalWidth() - 4)
    .map((line, index) => `${index === 0 ? "  " : "    "}${line}`);
}

/** How a heap differs from the lab's usual one: "with strategy=2, on a heap with gaps". */
export function setupText(lab: Lab, { options = {}, limit, gaps }: HeapSetup): string {
  const unusual = Object.entries(options)
    .filter(([name, value]) => value !== lab.options?.[name]?.default)
    .map(([name, value]) => `${name}=${value}`);
  const traits = [
    ...(limit === undefined ? [] : [`of at most ${counted(limit, "byte")}`]),
    ...(gaps ? ["with gaps between its parts"] : []),
  ];
  return [
    ...(unusual.length > 0 ? [`with ${unusual.join(" and ")}`] : []),
    ...(traits.length > 0 ? [`on a heap ${traits.join(", ")}`] : []),
  ].join(", ");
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

/** A command to try, behind what it is for. */
export function commandLine(purpose: string, ...words: readonly string[]): string {
  return `  ${`${purpose}:`.padEnd(10)} ${commandText(...words)}`;
}

/** Wraps and indents a sentence. */
export function paragraph(text: string): string[] {
  return wrap(printableLine(text).split(" "), terminalWidth() - 2).map((line) => `  ${line}`);
}

/** What an allocator printed, set off so that it cannot pass for the kit's words. */
export function outputLines(output: string, most: number = Infinity): string[] {
  const lines = printable(output).trimEnd().split("\n");
  const shown = lines.slice(0, most).map((line) => `  ${paint("dim", "│")} ${line}`);
  return lines.length > most ? [...shown, paint("dim", "  … --verbose shows more")] : shown;
}
