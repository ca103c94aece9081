import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { printableLine } from "../../base/text.ts";
import { readTrace, tracePaths } from "../../catalog/read_trace.ts";
import type { Submission } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { causeOf } from "../../scenario/failure.ts";
import {
  type GivenTrace,
  runTraces,
  skippedResult,
  type TraceSettings,
} from "../../timing/run_traces.ts";
import { type LibcResult, runOnLibc } from "../../timing/system_malloc/replay.ts";
import type { TraceFailure, TraceResult, TracesResult } from "../../timing/trace_result.ts";
import { classicIndexText, classicTable } from "../../traces/classic_table.ts";
import { OversizedTrace } from "../../traces/parse_rep.ts";
import type { TraceFile } from "../../traces/trace_file.ts";
import {
  failureLines,
  OUTPUT_LINES,
  outputLines,
  paragraph,
  reproCommandLines,
  titleLine,
} from "../failure_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, labArgument } from "../lab_choice.ts";
import { ProgressBar } from "../progress.ts";
import { saveRepro } from "../state_folder.ts";
import { paint, print, printJson, tableLines } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface TraceFlags extends AllocatorFlags {
  readonly libc?: boolean;
  readonly traces?: string;
}

/** Adds `trace`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("trace"))
    .description("check and time an allocator on .rep and .script traces")
    .argument("<lab>", "the lab or preset that the allocator is for")
    .argument("[paths...]", "trace files, or folders of them")
    .option("--libc", "replay on the system's malloc too")
    .action(run);
  withExamples(command, {
    "trace lab4 traces": "replay the kit's recorded traces",
    "trace cs107 samples --file explicit.c": "replay a course's scripts under its rules",
    "trace lab5 ls.rep --libc": "compare with the system's malloc",
    "trace lab5 traces --file mm.c --align 16": "hold another allocator to 16-byte alignment",
  });
}

async function run(labName: string, paths: string[], flags: TraceFlags): Promise<void> {
  const lab = await chooseLab(labName);
  const allocator = chooseAllocator(lab, flags);
  const { submission, options } = allocator;
  if (flags.traces !== undefined) paths.push(flags.traces);
  if (paths.length === 0) throw new InputError("Name a trace file, or a folder of them");
  const files = paths.flatMap((path) => tracePaths(fromUser(path), path));
  const traces = files.map(read);
  const runnable = traces.filter((trace): trace is TraceFile => !skippedResult(lab, trace));
  const refusal = traces.length === 1 && skippedResult(lab, traces[0]);
  if (refusal) throw new InputError(refusal.message);

  const result = await replay(lab, submission, traces, { options });
  const libc = flags.libc ? await replayOnLibc(runnable) : undefined;
  if (flags.json) {
    const traces = result.traces.map(({ recording: _, forgiven, ...shown }) => ({
      ...shown,
      forgiven: forgiven && { ...forgiven, recording: undefined },
    }));
    printJson({ ...result, traces, libc });
  } else print(traceText({ lab, result, libc, allocator, flags }));
  Deno.exitCode = result.traces.every(({ valid }) => valid) ? 0 : 1;
}

function read(path: string): GivenTrace {
  try {
    return readTrace(path, forUser(path));
  } catch (error) {
    if (error instanceof OversizedTrace) return error;
    throw error;
  }
}

async function replay(
  lab: Lab,
  submission: Submission,
  traces: readonly GivenTrace[],
  settings: TraceSettings,
): Promise<TracesResult> {
  using bar = new ProgressBar("traces");
  return await runTraces(lab, submission, traces, { ...settings, onProgress: bar.update });
}

async function replayOnLibc(traces: readonly TraceFile[]): Promise<LibcResult> {
  using bar = new ProgressBar("the system's malloc");
  return await runOnLibc(traces, bar.update);
}

/** A replay of traces, and what is needed to explain it. */
export interface TraceScreen {
  readonly lab: Lab;
  readonly result: TracesResult;
  readonly libc?: LibcResult;
  readonly allocator: ChosenAllocator;
  readonly flags: AllocatorFlags;
}

const FORGIVEN = "Hardware lets such an access pass, so the trace went on. It is still a bug.";

/** The screen after a replay. The repros that it shows are saved. */
function traceText(screen: TraceScreen): string {
  const { lab, result: { traces }, libc, allocator } = screen;
  return [
    ...(libc ? libcSections(libc) : []),
    [titleLine(lab.name, forUser(allocator.path))],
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
function failureSections({ lab, result: { traces }, allocator, flags }: TraceScreen): string[][] {
  const section = (alike: TraceResult[], failure: TraceFailure, suffix: string = ""): string[] => {
    const [name, ...folded] = alike.map(({ name }) => name);
    const place = failure.traceLine === undefined ? name : `${name}:${failure.traceLine}`;
    return [
      ...failureLines(place, failure, allocator, { folded }),
      ...reproCommandLines(labArgument(lab), saveRepro(lab.name, name + suffix, failure), flags),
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
