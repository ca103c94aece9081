import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { failedReply } from "../scenario/failure.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";
import { SandboxPool } from "../sandbox/pool.ts";
import type { Submission } from "../languages/submission.ts";
import { Operation } from "../traces/trace.ts";
import { classicTotals, utilizationOf } from "../traces/classic_table.ts";
import { OversizedTrace } from "../traces/parse_rep.ts";
import type { Replayed } from "./refereed_replay.ts";
import type { Timed } from "./timing.ts";
import type { TraceFile } from "../traces/trace_file.ts";
import type { TraceResult, TracesResult } from "./trace_result.ts";
import traceTask, { type TraceReply, type TraceRequest, type TraceRun } from "./trace_task.ts";

/** How to replay. */
export interface TraceSettings {
  /** Options that differ from the lab's defaults. */
  readonly options?: Options;
  /** What every payload's address must be a multiple of; 8 by default. */
  readonly alignment?: number;
  /** Hears of each checked trace. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** A trace, or the reason why this machine cannot hold it. */
export type GivenTrace = TraceFile | OversizedTrace;

/** Up to this many operations in all, a second sandbox takes longer to warm up than it saves. */
const FEW_OPERATIONS = 400_000;
/** Shrinking takes seconds, and one bug tends to fail every trace. */
const EXPLAINED = 2;
/** The most operations that one sandbox holds at a time for timing, but for a longer trace. */
const TIMING_BATCH = 2_000_000;

// Nothing is graded here, so an allocator may be as slow as it likes. Each call keeps its budget,
// which is what ends an endless loop.
const LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  heapWork: Infinity,
  checkSeconds: Infinity,
  memoryMiB: 2048,
};

interface Valid {
  readonly run: TraceRun;
  readonly replayed: Replayed;
}

type Ask = (request: TraceRequest) => Promise<TraceReply>;

/** Checks each trace under the referee, on zeroed memory, and then times the valid ones. */
export async function runTraces(
  lab: Lab,
  submission: Submission,
  given: readonly GivenTrace[],
  { alignment = 8, onProgress, ...settings }: TraceSettings = {},
): Promise<TracesResult> {
  const options = resolveOptions(lab, settings.options);
  const setup = { submission, limits: LIMITS, modules: [lab.url] };
  await using pool = new SandboxPool(traceTask, setup, jobsFor(given));
  const ask: Ask = (request) => pool.run(request).catch(failedReply);
  const runOf = (trace: TraceFile): TraceRun => ({
    trace,
    options,
    setup: { zeroed: true, alignment },
  });

  const valid = new Map<number, Valid>();
  let done = 0;
  const traces = await Promise.all(given.map(async (trace, index): Promise<TraceResult> => {
    const skipped = skippedResult(lab, trace);
    if (skipped) return skipped;
    const run = runOf(trace as TraceFile);
    const reply = await ask({ check: run });
    if (reply.replayed) valid.set(index, { run, replayed: reply.replayed });
    onProgress?.(++done, given.length);
    return resultOf(trace as TraceFile, reply);
  }));

  const failed = [...traces.keys()].filter((index) => traces[index].traceLine !== undefined);
  const distinct = [...Map.groupBy(failed, (index) => causeOf(traces[index])).values()];
  await Promise.all(
    distinct.slice(0, EXPLAINED).map(async ([index]) => {
      const { failure } = await ask({ explain: runOf(given[index] as TraceFile) });
      if (!failure?.repro) return;
      const { callers: _callers, notes: _notes, ...figures } = traces[index];
      traces[index] = { ...figures, ...failure };
    }),
  );

  // Nothing else runs meanwhile, which leaves a core to V8's compiler.
  for (const batch of batchesOf(valid)) {
    const times = await timeBatch(ask, batch.map((index) => valid.get(index)!));
    batch.forEach((index, at) => void (traces[index] = { ...traces[index], ...times[at] }));
  }
  return { schema: 1, lab: lab.name, options, alignment, ...classicTotals(traces), traces };
}

function jobsFor(given: readonly GivenTrace[]): number {
  const lengthOf = (trace: GivenTrace): number =>
    trace instanceof OversizedTrace ? 0 : trace.operations.length;
  return given.reduce((sum, trace) => sum + lengthOf(trace), 0) > FEW_OPERATIONS ? 2 : 1;
}

/** Failures of one kind at one line are most likely one bug. */
export function causeOf({ kind, location, message }: TraceResult): string {
  return location ? `${kind} ${location.file}:${location.line}` : `${kind} ${message}`;
}

/** The result of a trace that cannot run in this lab, whatever the allocator. */
export function skippedResult(lab: Lab, trace: GivenTrace): TraceResult | undefined {
  if (trace instanceof OversizedTrace) {
    return { ...trace.summary, valid: false, skipped: true, message: trace.message };
  }
  const { name, weight, operations, lines } = trace;
  const resize = lab.roles.resize ? -1 : operations.indexOf(Operation.resize);
  if (resize === -1) return undefined;
  const message = `${name}:${lines[resize]}: resizes a block, and ${lab.name} has no realloc`;
  return { name, weight, operations: operations.length, valid: false, skipped: true, message };
}

function resultOf(trace: TraceFile, reply: TraceReply): TraceResult {
  const { replayed, failure, failedAt = -1, output } = reply;
  const { name, weight, operations: { length: operations } } = trace;
  const result = { name, valid: !!replayed, weight, operations };
  const printed = output ? { output } : {};
  if (!replayed) return { ...result, ...failure, traceLine: trace.lines[failedAt], ...printed };
  const { peakBytes, heapBytes, accesses } = replayed;
  const utilization = utilizationOf(peakBytes, heapBytes);
  return { ...result, peakBytes, heapBytes, utilization, accesses, ...printed };
}

function batchesOf(valid: ReadonlyMap<number, Valid>): number[][] {
  const batches: number[][] = [];
  let held = Infinity;
  for (const index of [...valid.keys()].sort((a, b) => a - b)) {
    const { length } = valid.get(index)!.run.trace.operations;
    if (held + length > TIMING_BATCH) {
      batches.push([]);
      held = 0;
    }
    batches.at(-1)!.push(index);
    held += length;
  }
  return batches;
}

async function timeBatch(ask: Ask, batch: readonly Valid[]): Promise<Partial<TraceResult>[]> {
  const time = batch.map(({ run: { trace }, replayed: { plan, pointerSum } }): Timed => ({
    plan: { ...plan, trace },
    pointerSum,
  }));
  const { seconds = [] } = await ask({ time });
  const times: Partial<TraceResult>[] = [];
  for (const [at, { run }] of batch.entries()) {
    if (seconds[at] !== undefined) times.push({ seconds: seconds[at], timing: "bare" });
    else {
      const { replayed } = await ask({
        check: { ...run, setup: { ...run.setup, stopwatch: true } },
      });
      times.push({ seconds: replayed?.seconds, timing: "stopwatch" });
    }
  }
  return times;
}
