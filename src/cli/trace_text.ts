import { printableLine } from "../base/text.ts";
import { causeOf } from "../scenario/failure.ts";
import { classicIndexText, classicTable } from "../traces/classic_table.ts";
import type { LibcResult } from "../timing/system_malloc/run_traces.ts";
import type { TraceFailure, TraceResult, TracesResult } from "../timing/trace_result.ts";
import {
  failureLines,
  OUTPUT_LINES,
  outputLines,
  paragraph,
  reproCommandLines,
  titleLine,
} from "./failure_text.ts";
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

const FORGIVEN = "Hardware lets such an access pass, so the trace went on. It is still a bug.";

/** The screen after a replay. The repros that it shows are saved. */
export function traceText(screen: TraceScreen): string {
  const { result: { lab, traces }, libc, allocator } = screen;
  return [
    ...(libc ? libcSections(libc) : []),
    [titleLine(lab, forUser(allocator.path))],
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

/** Each failure at its line of the trace and of the allocator. A forgiven access comes first. */
function failureSections({ result: { lab, traces }, allocator, flags }: TraceScreen): string[][] {
  const section = (alike: TraceResult[], failure: TraceFailure, suffix: string = ""): string[] => {
    const [name, ...folded] = alike.map(({ name }) => name);
    const place = failure.traceLine === undefined ? name : `${name}:${failure.traceLine}`;
    return [
      ...failureLines(place, failure, allocator, { folded }),
      ...reproCommandLines(lab, saveRepro(lab, name + suffix, failure), flags),
    ];
  };
  const forgave = traces.filter(({ forgiven }) => forgiven);
  const first = forgave[0]?.forgiven;
  const alike = forgave.filter(({ forgiven }) => causeOf(forgiven!) === causeOf(first!));
  const failed = traces.filter(({ valid, skipped }) => !valid && !skipped);
  const groups = Map.groupBy(failed, (trace) => trace.location ? causeOf(trace) : trace.message);
  return [
    first ? section(alike, { ...first, notes: [...first.notes ?? [], FORGIVEN] }, "-access") : [],
    ...[...groups.values()].map((alike) => section(alike, alike[0] as TraceFailure)),
  ];
}
