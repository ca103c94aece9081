import { grouped } from "../base/text.ts";
import { isC, type Submission } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { limitsOf } from "../manifest/rules.ts";
import { sandboxHost } from "../sandbox/pool.ts";
import { causeOf } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import { explainFailures, runScenario, type ScenarioPool } from "../scenario/run.ts";
import scenarioTask, { type ScenarioRun } from "../scenario/scenario_task.ts";
import type { TaskSetup } from "../scenario/task.ts";
import { classicTotals, utilizationOf } from "../traces/classic_table.ts";
import { OversizedTrace } from "../traces/parse_rep.ts";
import { Operation } from "../traces/trace.ts";
import { ceilingOf, demandOf, type TraceFile } from "../traces/trace_file.ts";
import type { TraceFailure, TraceResult, TracesResult } from "./trace_result.ts";
import type { RefereedTrace, TraceRequest } from "./trace_script.ts";

/** How to replay. */
export interface TraceSettings {
  /** Options that differ from the lab's defaults. */
  readonly options?: Options;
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

/** The variables that a file in C may have where a trace is only replayed. */
export const TRACE_STATIC_BYTES: number = 2 ** 20;

// Nothing is graded here, so an allocator may be as slow as it likes. Each call keeps its budget,
// which is what ends an endless loop.
const LIMITS = {
  heapWork: Infinity,
  checkSeconds: Infinity,
  memoryMiB: 2048,
  staticBytes: TRACE_STATIC_BYTES,
};

const TASK = { ...scenarioTask, usesReplayer: true, tuning: "spare-core" } as const;

/** One trace on its way through `runTraces`. */
interface TraceInHand {
  readonly trace: TraceFile;
  readonly run: ScenarioRun<RefereedTrace>;
  failure?: TraceFailure;
  forgiven?: TraceFailure;
  time?: Pick<TraceResult, "seconds" | "timing">;
}

/** The scenario that checks a trace, with or without a stopwatch. */
type Checking = (trace: TraceFile, stopwatch?: boolean) => Scenario;

/** Checks each trace under the referee, on zeroed memory, and then times the valid ones. */
export async function runTraces(
  lab: Lab,
  submission: Submission,
  given: readonly GivenTrace[],
  { onProgress, ...settings }: TraceSettings = {},
): Promise<TracesResult> {
  const options = resolveOptions(lab, settings.options);
  const { alignment = 8 } = submission;
  const runnable = given.filter((trace): trace is TraceFile => !skippedResult(lab, trace));
  const operations = runnable.reduce((sum, { operations }) => sum + operations.length, 0);
  const modules = [lab.url, new URL("trace_script.ts", import.meta.url).href];
  // In C, a second sandbox starts while the file compiles.
  const jobs = operations > (isC(submission.entry) ? FEW_OPERATIONS / 8 : FEW_OPERATIONS) ? 2 : 1;
  const setup = { submission, limits: limitsOf(lab, LIMITS), modules };
  await using pool = sandboxHost.open(TASK, setup, jobs);
  const checking: Checking = (trace, stopwatch) => {
    const input: TraceRequest = { trace, setup: { zeroed: true, stopwatch } };
    return { kind: "script", input, options, forgiving: true };
  };

  let done = 0;
  const entries = await Promise.all(runnable.map(async (trace) => {
    const run = await runScenario<RefereedTrace>(pool, checking(trace));
    onProgress?.(++done, runnable.length);
    return entryOf(trace, run);
  }));
  await explain(pool, entries, checking);
  await suggest64Bits(setup, entries.find(({ failure }) => failure), checking);
  // Nothing else runs meanwhile, which leaves a core to V8's compiler.
  for (const batch of batchesOf(entries)) await time(pool, batch, checking);

  const traces = given.map((trace) =>
    skippedResult(lab, trace) ?? resultOf(entries.shift()!, alignment)
  );
  return { schema: 1, lab: lab.name, options, alignment, ...classicTotals(traces), traces };
}

/** The result of a trace that cannot run in this lab, whatever the allocator. */
export function skippedResult(lab: Lab, trace: GivenTrace): TraceResult | undefined {
  if (trace instanceof OversizedTrace) {
    return { ...trace.summary, valid: false, skipped: true, message: trace.message };
  }
  const { name, weight, operations, lines } = trace;
  const skipped = (index: number, cause: string): TraceResult => {
    const message = `${name}:${lines[index]}: ${cause}`;
    return { name, weight, operations: operations.length, valid: false, skipped: true, message };
  };
  const resize = lab.roles.resize ? -1 : operations.indexOf(Operation.resize);
  if (resize !== -1) return skipped(resize, `resizes a block, and ${lab.name} has no realloc`);
  const limit = lab.heap?.limit;
  const { peakBytes = 0, peakIndex = 0 } = limit ? demandOf(trace) : {};
  if (!limit || peakBytes <= limit) return undefined;
  return skipped(
    peakIndex,
    `${grouped(peakBytes)} bytes are live here, and ${lab.name}'s heap holds ${grouped(limit)}`,
  );
}

function entryOf(trace: TraceFile, run: ScenarioRun<RefereedTrace>): TraceInHand {
  const { failure, forgiven, result: { prepared = NaN, done = NaN } = {} } = run;
  return {
    trace,
    run,
    failure: failure && { ...failure, traceLine: trace.lines[done] },
    forgiven: forgiven && { ...forgiven, traceLine: trace.lines[forgiven.step! - prepared - 1] },
  };
}

function resultOf(
  { trace, run: { result, output }, failure, forgiven, time }: TraceInHand,
  alignment: number,
): TraceResult {
  const { name, weight, operations: { length: operations } } = trace;
  const ceiling = ceilingOf(trace, alignment);
  const known = {
    name,
    valid: !failure,
    weight,
    operations,
    ceiling,
    forgiven,
    ...(output && { output }),
  };
  if (failure) return { ...known, ...failure };
  const { peakBytes, heapBytes, accesses } = result!;
  const utilization = utilizationOf(peakBytes, heapBytes);
  return { ...known, peakBytes, heapBytes, utilization, accesses, ...time };
}

/** Gives the first forgiven access, and the first few failures that differ, their repros. */
async function explain(
  pool: ScenarioPool,
  entries: TraceInHand[],
  checking: Checking,
): Promise<void> {
  const failed = Map.groupBy(entries.filter(({ failure }) => failure), (e) => causeOf(e.failure!));
  const cases = [
    ...entries.filter(({ forgiven }) => forgiven).slice(0, 1)
      .map((entry) => ({ entry, field: "forgiven" as const })),
    ...[...failed.values()].slice(0, EXPLAINED)
      .map(([entry]) => ({ entry, field: "failure" as const })),
  ];
  const explained = await explainFailures(
    pool,
    cases.map(({ entry, field }) => ({
      scenario: { ...checking(entry.trace), forgiving: field === "failure" },
      failure: entry[field]!,
    })),
  );
  cases.forEach(({ entry, field }, index) => {
    entry[field] = { ...explained[index], traceLine: entry[field]!.traceLine };
  });
}

/** A file in C that fails on the default 32 bits may have been written for 64. */
async function suggest64Bits(
  setup: TaskSetup,
  entry: TraceInHand | undefined,
  checking: Checking,
): Promise<void> {
  const { submission } = setup;
  if (!entry?.failure || entry.failure.function || !isC(submission.entry) || submission.bits) {
    return;
  }
  await using pool = sandboxHost.open(scenarioTask, {
    ...setup,
    submission: { ...submission, bits: 64 },
  }, 1);
  if ((await runScenario(pool, checking(entry.trace))).failure) return;
  const note = "This trace is valid on 64 bits. If the file was written for x86-64, use --bits 64.";
  entry.failure = { ...entry.failure, notes: [...entry.failure.notes ?? [], note] };
}

function batchesOf(entries: readonly TraceInHand[]): TraceInHand[][] {
  const batches: TraceInHand[][] = [];
  let held = Infinity;
  for (const entry of entries.filter(({ failure }) => !failure)) {
    const { length } = entry.trace.operations;
    if (held + length > TIMING_BATCH) {
      batches.push([]);
      held = 0;
    }
    batches.at(-1)!.push(entry);
    held += length;
  }
  return batches;
}

async function time(pool: ScenarioPool, batch: TraceInHand[], checking: Checking): Promise<void> {
  const input: TraceRequest = {
    time: batch.map(({ trace, run: { result } }) => ({
      plan: { ...result!.plan, trace },
      pointerSum: result!.pointerSum,
    })),
  };
  const bare = await runScenario<number[]>(pool, { kind: "script", input, options: {} });
  for (const [index, entry] of batch.entries()) {
    entry.time = { seconds: bare.result?.[index], timing: "bare" };
    if (entry.time.seconds !== undefined) continue;
    const { result } = await runScenario<RefereedTrace>(pool, checking(entry.trace, true));
    entry.time = { seconds: result?.seconds, timing: "stopwatch" };
  }
}
