// What `trace` does in the sandbox.

import type { Program } from "../languages/program.ts";
import type { Replayer, ReplayPlan } from "../languages/typescript/replay_loop.ts";
import { HEAP_BASE, PAGE_SIZE } from "../machine/layout.ts";
import type { HeapSetup } from "../referee/heap.ts";
import type { Allocation } from "../referee/payloads.ts";
import { playTrace } from "../referee/play_trace.ts";
import type { Vitals } from "../referee/runner.ts";
import { asFault } from "../scenario/failure.ts";
import type { Played, Script } from "../scenario/play.ts";
import { openHeap, type Session } from "../scenario/session.ts";
import type { Trace } from "../traces/trace.ts";

/** A valid trace, and what the referee saw come back from it. */
export interface Timed {
  readonly plan: ReplayPlan;
  readonly pointerSum: number;
}

/** The operations between two signs of life for the watchdog. */
const STRIDE = 512;
/** V8 needs about this long to compile an allocator in full. */
const WARM_UP_MS = 80;
/** Timing goes on until no pass has been clearly faster for this long. */
const SETTLED_MS = 60;
const CLEARLY_FASTER = 0.97;
/** A trace is left alone once it has had this long, in which compiling counts for little. */
const ENOUGH_MS = 150;

interface TimedTrace extends Timed {
  readonly replayer: Replayer;
  /** The fastest round so far; NaN once a round has strayed from the refereed run. */
  best: number;
  spent: number;
}

/**
 * The seconds of each trace on a bare machine: the fastest of many rounds. The traces take turns,
 * so that the compiler has met them all when it settles. Undefined where the program has no bare
 * machine, or does not behave on it as it did under the referee.
 */
function timeTraces(
  program: Program,
  traces: readonly Timed[],
  vitals: Vitals,
): (number | undefined)[] {
  const entries = traces.flatMap((timed): TimedTrace[] => {
    vitals.allowHeap(timed.plan.heapEnd);
    const replayer = watched(vitals, () => program.replayer?.(timed.plan));
    return replayer ? [{ ...timed, replayer, best: Infinity, spent: 0 }] : [];
  });
  let deadline = performance.now() + WARM_UP_MS;
  let record = Infinity;
  for (let waiting = entries; waiting.length > 0;) {
    for (const entry of waiting) timeRound(entry, vitals);
    const total = entries.reduce((sum, { best }) => sum + (best || 0), 0);
    if (total < CLEARLY_FASTER * record) {
      record = total;
      deadline = Math.max(deadline, performance.now() + SETTLED_MS);
    }
    if (performance.now() > deadline) break;
    waiting = waiting.filter(({ best, spent }) => best >= 0 && spent < ENOUGH_MS);
  }
  return traces.map((_, index): number | undefined => {
    const best = entries[index]?.best;
    return best >= 0 ? best / 1000 : undefined;
  });
}

function timeRound(entry: TimedTrace, vitals: Vitals): void {
  const { replayer, plan: { trace: { operations: { length } } } } = entry;
  const begun = performance.now();
  watched(vitals, () => replayer.restart());
  let sum = 0;
  const started = performance.now();
  for (let from = 0; from < length; from += STRIDE) {
    vitals.beat();
    sum += replayer.play(from, Math.min(from + STRIDE, length));
    vitals.beat();
  }
  const ended = performance.now();
  const isFaithful = !Number.isNaN(sum) && (sum | 0) === entry.pointerSum;
  entry.best = isFaithful ? Math.min(entry.best, ended - started) : NaN;
  entry.spent += ended - begun;
}

function watched<Result>(vitals: Vitals, action: () => Result): Result {
  vitals.beat();
  try {
    return action();
  } finally {
    vitals.beat();
  }
}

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
  const { options, program: { machine: { memory } } } = session;
  // Of a segment, only the part that is in use need be zeroed between rounds.
  const used = Math.max(heap.heapBytes + PAGE_SIZE, memory.heapBytes);
  const heapEnd = Math.min(memory.break, HEAP_BASE + used);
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
