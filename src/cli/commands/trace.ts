import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../base/input_error.ts";
import { findLab } from "../../catalog/labs.ts";
import type { Lab } from "../../manifest/lab.ts";
import { PAGE_SIZE } from "../../machine/layout.ts";
import type { Submission } from "../../languages/submission.ts";
import { type LibcResult, runOnLibc } from "../../timing/system_malloc/run_traces.ts";
import { OversizedTrace } from "../../traces/parse_rep.ts";
import { readTrace, tracePaths } from "../../catalog/read_trace.ts";
import {
  type GivenTrace,
  runTraces,
  skippedResult,
  type TraceSettings,
} from "../../timing/run_traces.ts";
import type { TraceFile } from "../../traces/trace_file.ts";
import type { TracesResult } from "../../timing/trace_result.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { ProgressBar } from "../progress.ts";
import { print, printJson } from "../terminal.ts";
import { traceText } from "../trace_text.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface TraceFlags extends AllocatorFlags {
  readonly align: number;
  readonly libc?: boolean;
}

/** Adds `trace`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("trace"))
    .description("check and time an allocator on .rep traces")
    .argument("<lab>", "the lab that the allocator is for")
    .argument("<paths...>", "trace files, or folders of them")
    .option("--align <n>", "require payloads to start at multiples of this", alignment, 8)
    .option("--libc", "replay on the system's malloc too")
    .action(run);
  withExamples(command, {
    "trace lab4 traces": "replay the kit's recorded traces",
    "trace lab5 ls.rep --libc": "compare with the system's malloc",
    "trace lab5 traces --file mm.c --align 16": "hold another allocator to 16-byte alignment",
  });
}

function alignment(text: string): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= 4 && PAGE_SIZE % value === 0) return value;
  throw new InvalidArgumentError(`It must be a power of two from 4 to ${PAGE_SIZE}.`);
}

async function run(labName: string, paths: string[], flags: TraceFlags): Promise<void> {
  const lab = await findLab(labName);
  const allocator = chooseAllocator(lab, flags);
  const { submission, options } = allocator;
  const files = paths.flatMap((path) => tracePaths(fromUser(path), path));
  const traces = files.map(read);
  const runnable = traces.filter((trace): trace is TraceFile => !skippedResult(lab, trace));
  const refusal = traces.length === 1 && skippedResult(lab, traces[0]);
  if (refusal) throw new InputError(refusal.message);

  const result = await replay(lab, submission, traces, { options, alignment: flags.align });
  const libc = flags.libc ? await replayOnLibc(runnable) : undefined;
  if (flags.json) {
    const traces = result.traces.map(({ recording: _, forgiven, ...shown }) => ({
      ...shown,
      forgiven: forgiven && { ...forgiven, recording: undefined },
    }));
    printJson({ ...result, traces, libc });
  } else print(traceText({ result, libc, allocator, flags }));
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
