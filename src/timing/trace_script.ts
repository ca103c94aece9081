// What `trace` does in the sandbox.

import type { ReplayPlan } from "../languages/typescript/replay_loop.ts";
import type { HeapSetup } from "../referee/heap.ts";
import type { Allocation } from "../referee/payloads.ts";
import { playTrace } from "../referee/play_trace.ts";
import { asFault } from "../scenario/failure.ts";
import type { Played, Script } from "../scenario/play.ts";
import { openHeap, type Session } from "../scenario/session.ts";
import type { Trace } from "../traces/trace.ts";
import { type Timed, timeTraces } from "./bare_timing.ts";

/** Replay a trace under the referee, or time traces that it has accepted. */
export type TraceRequest =
  | { readonly trace: Trace; readonly setup: HeapSetup }
  | { readonly time: readonly Timed[] };

/** What the referee saw of a trace, up to its end or to the call that failed. */
export interface RefereedTrace {
  /** How many calls readied the heap, and how many operations were accepted after them. */
  readonly prepared: number;
  readonly done: number;
  readonly peakBytes: number;
  readonly heapBytes: number;
  /** The work of the trace's own calls, and their time if the heap had a stopwatch. */
  readonly accesses: number;
  readonly seconds: number;
  /** What it takes to make the same calls on a bare machine. */
  readonly plan: Omit<ReplayPlan, "trace">;
  /** The sum of the pointers that came back, as `Replayer.play` gives it. */
  readonly pointerSum: number;
}

function referee(session: Session, trace: Trace, setup: HeapSetup): Played<RefereedTrace> {
  const heap = openHeap(session, { ...setup, unprepared: true });
  const prelude: { name: string; args: number[] }[] = [];
  heap.listeners.push({
    before: ({ role, name, args }) =>
      role !== "inspect" && prelude.push({ name, args: args.map(Number) }),
  });
  session.lab.prepare?.(heap);
  heap.listeners.pop();

  const { steps: prepared, accesses, seconds } = heap;
  let [pointerSum, done] = [0, 0];
  heap.listeners.push({
    after({ role }, block): void {
      done++;
      if (role === "release" || !block) return;
      pointerSum = (pointerSum + (block as Allocation).address) | 0;
    },
  });
  let fault;
  try {
    playTrace(heap, trace);
  } catch (error) {
    fault = asFault(error);
  }
  const { allocate, allocateDefaults = [], release, resize } = session.lab.roles;
  const { options, program: { machine: { memory: { break: heapEnd } } } } = session;
  const result = {
    prepared,
    done,
    peakBytes: heap.peakBytes,
    heapBytes: heap.heapBytes,
    accesses: heap.accesses - accesses,
    seconds: heap.seconds - seconds,
    plan: { heapEnd, options, prelude, allocate, allocateDefaults, release, resize },
    pointerSum,
  };
  return { result, fault };
}

const script: Script<TraceRequest, RefereedTrace | (number | undefined)[]> = (context, request) =>
  "trace" in request
    ? referee(context.session(), request.trace, request.setup)
    : { result: timeTraces(context.program(), request.time, context.vitals) };

export default script;
