import type { Heap, HeapSetup } from "../referee/heap.ts";
import type { Allocation } from "../referee/payloads.ts";
import { playTrace } from "../referee/play_trace.ts";
import { openHeap, type Session } from "../scenario/session.ts";
import { Fault } from "../machine/fault.ts";
import type { ReplayPlan } from "../languages/typescript/replay_loop.ts";
import type { Trace } from "../traces/trace.ts";

/** What the referee saw of a valid trace. */
export interface Replayed {
  readonly peakBytes: number;
  readonly heapBytes: number;
  /** The work of the trace's own calls, without those that ready the heap. */
  readonly accesses: number;
  /** The time in those calls, if the heap had a stopwatch. */
  readonly seconds: number;
  /** What it takes to make the same calls on a bare machine. */
  readonly plan: Omit<ReplayPlan, "trace">;
  /** The sum of the pointers that came back, as `Replayer.play` gives it. */
  readonly pointerSum: number;
}

/**
 * Replays a trace on a fresh heap, under the referee. Throws a `Fault`. `progress` holds the index
 * of the operation under way, or -1 before the first.
 */
export function replayRefereed(
  session: Session,
  trace: Trace,
  setup: HeapSetup,
  progress: { index: number } = { index: -1 },
): Replayed {
  const { heap, prelude } = prepared(session, setup);
  const { accesses, seconds } = heap;
  let pointerSum = 0;
  heap.listeners.push({
    after: ({ role }, block): void => {
      if (role !== "release" && block) {
        pointerSum = (pointerSum + (block as Allocation).address) | 0;
      }
    },
  });
  progress.index = 0;
  playTrace(heap, trace, (done) => void (progress.index = done));

  const { allocate, allocateDefaults = [], release, resize } = session.lab.roles;
  const { options, program } = session;
  const heapEnd = program.machine.memory.break;
  return {
    peakBytes: heap.peakBytes,
    heapBytes: heap.heapBytes,
    accesses: heap.accesses - accesses,
    seconds: heap.seconds - seconds,
    plan: { heapEnd, options, prelude, allocate, allocateDefaults, release, resize },
    pointerSum,
  };
}

/** Opens a heap, and notes the calls with which the lab readies it. */
function prepared(
  session: Session,
  setup: HeapSetup,
): { heap: Heap; prelude: ReplayPlan["prelude"] } {
  const heap = openHeap(session, { ...setup, unprepared: true });
  const prelude: { name: string; args: number[] }[] = [];
  heap.listeners.push({
    before: ({ role, name, args }): void => {
      if (!heap.has(name)) throw new Fault("load", `missing export: ${name}`);
      if (role !== "inspect") prelude.push({ name, args: args.map(Number) });
    },
  });
  session.lab.prepare?.(heap);
  heap.listeners.pop();
  return { heap, prelude };
}
