import { printableLine } from "../base/text.ts";
import { causeOf } from "../scenario/failure.ts";
import { classicIndexText, classicTable } from "../traces/classic_table.ts";
import type { LibcResult } from "../timing/system_malloc/run_traces.ts";
import type { TraceFailure, TraceResult, TracesResult } from "../timing/trace_result.ts";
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
    ...forgivenSections(screen),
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

/** A failure at its line of the trace and of the allocator, above these remarks and its repro. */
function section(
  screen: TraceScreen,
  name: string,
  failure: TraceFailure,
  more: string[],
  reproName = name,
): string[] {
  const { result: { lab }, allocator, flags } = screen;
  const place = failure.traceLine === undefined ? name : `${name}:${failure.traceLine}`;
  return [
    ...failureLines(place, failure, allocator),
    ...more,
    ...reproCommandLines(lab, saveRepro(lab, reproName, failure), flags),
  ];
}

function forgivenSections(screen: TraceScreen): string[][] {
  const [first, ...others] = screen.result.traces.filter(({ forgiven }) => forgiven);
  if (!first) return [];
  const names = others.map(({ name }) => name).join(", ");
  const remark = "Hardware would let this access pass, so the trace went on. It is still a bug." +
    (names && ` There are such accesses in ${names} too.`);
  return [section(screen, first.name, first.forgiven!, paragraph(remark), `${first.name}-access`)];
}

function failureSections(screen: TraceScreen): string[][] {
  const failed = screen.result.traces.filter(({ valid, skipped }) => !valid && !skipped);
  const groups = Map.groupBy(failed, (trace) => trace.location ? causeOf(trace) : trace.message);
  return [...groups.values()].map(([first, ...others]) => {
    const names = others.map((other) => other.name).join(", ");
    return section(screen, first.name, first as TraceFailure, [
      ...(first.output ? ["  It printed:", ...outputLines(first.output, OUTPUT_LINES)] : []),
      ...(names ? paragraph(`The same stops ${names}.`) : []),
    ]);
  });
}
