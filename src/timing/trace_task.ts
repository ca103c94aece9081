import type { HeapSetup } from "../referee/heap.ts";
import { explainRun } from "../scenario/shrinking/explain.ts";
import { failedReply, type Failure } from "../scenario/failure.ts";
import { type Session, sessionOf } from "../scenario/session.ts";
import type { Options } from "../machine/machine.ts";
import type { Output } from "../machine/output.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import type { Trace } from "../traces/trace.ts";
import { type Replayed, replayRefereed } from "./refereed_replay.ts";
import { type Timed, timeTraces } from "./timing.ts";

/** One trace, and the heap to replay it on. */
export interface TraceRun {
  readonly trace: Trace;
  readonly options: Options;
  readonly setup: HeapSetup;
}

/** Replay a trace under the referee, find the shortest way to its failure, or time valid traces. */
export type TraceRequest =
  | { readonly check: TraceRun }
  | { readonly explain: TraceRun }
  | { readonly time: readonly Timed[] };

/** The fields that the request calls for. */
export interface TraceReply {
  readonly replayed?: Replayed;
  readonly failure?: Failure;
  /** The index of the operation that failed, or -1 if none had started. */
  readonly failedAt?: number;
  /** The start of what the allocator printed. */
  readonly output?: string;
  readonly seconds?: readonly (number | undefined)[];
}

function run(context: TaskContext, request: TraceRequest): TraceReply {
  if ("check" in request) return check(context, request.check);
  if ("explain" in request) return explain(context, request.explain);
  return { seconds: timeTraces(context.program(), request.time, context.vitals) };
}

// A replay never looks at the heap, so an allocator that cannot yet show it is welcome.
function traceSession(context: TaskContext, options: Options): Session {
  const session = sessionOf(context, options);
  const { allocate, release, resize } = session.lab.roles;
  const functions = resize ? [allocate, release, resize] : [allocate, release];
  return { ...session, lab: { ...session.lab, functions } };
}

function check(context: TaskContext, { trace, options, setup }: TraceRun): TraceReply {
  const progress = { index: -1 };
  let output: Output | undefined;
  try {
    const session = traceSession(context, options);
    output = session.program.machine.output;
    output.take();
    return { replayed: replayRefereed(session, trace, setup, progress), output: output.take() };
  } catch (error) {
    return { ...failedReply(error), failedAt: progress.index, output: output?.take() };
  }
}

function explain(context: TaskContext, { trace, options, setup }: TraceRun): TraceReply {
  const session = traceSession(context, options);
  return { failure: explainRun(session, (watched) => replayRefereed(watched, trace, setup)) };
}

export default {
  url: import.meta.url,
  usesReplayer: true,
  tuning: "spare-core",
  run,
} satisfies Task<
  TraceRequest,
  TraceReply
>;
