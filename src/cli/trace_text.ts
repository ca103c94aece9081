import { printableLine } from "../base/text.ts";
import type { Failure } from "../scenario/failure.ts";
import { classicIndexText, classicTable } from "../traces/classic_table.ts";
import type { LibcResult } from "../timing/libc.ts";
import { causeOf } from "../timing/run_traces.ts";
import type { TraceResult, TracesResult } from "../timing/trace_result.ts";
import {
  failureLines,
  outputLines,
  paragraph,
  reproCommandLines,
} from "../feedback/failure_text.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { saveRepro } from "./saved_repros.ts";
import { paint } from "./terminal.ts";
import { tableLines } from "./text_table.ts";
import { forUser } from "./user_paths.ts";

/** A replay of traces, and what is needed to explain it. */
export interface TraceScreen {
  readonly result: TracesResult;
  readonly libc?: LibcResult;
  readonly allocator: ChosenAllocator;
  readonly flags: AllocatorFlags;
}

const OUTPUT_LINES = 12;

/** The screen after a replay. The repros that it shows are saved. */
export function traceText(screen: TraceScreen): string {
  const { result: { lab, traces }, libc, allocator } = screen;
  const heading = `${paint("bold", lab)}   ${paint("dim", printableLine(forUser(allocator.path)))}`;
  return [
    ...(libc ? libcSections(libc) : []),
    [heading],
    tableLines(classicTable(traces)),
    remarks(traces),
    printedByFirst(traces),
    ...failureSections(screen),
    [paint("bold", classicIndexText(traces))],
  ].filter(({ length }) => length > 0).map((lines) => lines.join("\n")).join("\n\n");
}

function libcSections({ library, traces }: LibcResult): string[][] {
  const heading = paint("bold", `The system's malloc${library ? ` (${library})` : ""}`);
  return [[heading], library ? tableLines(classicTable(traces)) : [], remarks(traces)];
}

function remarks(traces: readonly TraceResult[]): string[] {
  const lines = traces.filter(({ skipped }) => skipped).map(({ message }) => `Skipped: ${message}`);
  if (traces.some(({ timing }) => timing === "stopwatch")) {
    lines.push(
      "Some times include the machine's checks, because the allocator did not repeat its run " +
        "without them. Is all of its state in simulated memory?",
    );
  }
  return [...new Set(lines)].flatMap(paragraph);
}

function printedByFirst(traces: readonly TraceResult[]): string[] {
  const { name, output } = traces.find(({ valid, output }) => valid && output) ?? {};
  if (!name || !output) return [];
  return [`${printableLine(name)} printed:`, ...outputLines(output, OUTPUT_LINES)];
}

function failureSections({ result, allocator, flags }: TraceScreen): string[][] {
  const failed = result.traces.filter(({ valid, skipped }) => !valid && !skipped);
  return [...Map.groupBy(failed, causeOf).values()].map(([first, ...others]) => {
    const { name, traceLine, output } = first;
    const place = traceLine === undefined ? name : `${name}:${traceLine}`;
    const names = others.map((other) => other.name).join(", ");
    return [
      ...failureLines(place, first as Failure, allocator),
      ...(output ? ["  It printed:", ...outputLines(output, OUTPUT_LINES)] : []),
      ...(names ? paragraph(`The same stops ${names}.`) : []),
      ...reproCommandLines(result.lab, saveRepro(result.lab, name, first), flags),
    ];
  });
}
