import { type Call, describeStep } from "../../referee/call.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { Effort, RUN_EFFORT } from "../shrinking/effort.ts";
import { findOrigins } from "../shrinking/origins.ts";
import { Recorder, type Recording } from "../shrinking/recording.ts";
import { replay } from "../shrinking/replay.ts";
import { impatient } from "../shrinking/programs.ts";
import { failedReply, type Failure, failureOf } from "../failure.ts";
import { sessionOf } from "../session.ts";
import type { Task, TaskContext } from "../task.ts";

/** What to replay. */
export interface ReplayRequest {
  /** With the value of every option. */
  readonly recording: Recording;
  /** The first step to report. */
  readonly from: number;
}

/** One call of a replay. */
export interface ReplayStep {
  /** Counted from 1. */
  readonly step: number;
  readonly call: string;
  /** False for the call that failed. */
  readonly ok: boolean;
  /** The pointer or number that it returned. */
  readonly result?: number;
  /** Set where `result` is a pointer: the id of the block, had it not been NULL. */
  readonly block?: number;
  readonly accesses?: number;
  readonly heapBytes: number;
  /** What the allocator printed. */
  readonly output?: string;
}

/** News that the parent keeps even if the process then dies. A later failure says more. */
export type ReplayEvent = { readonly step: ReplayStep } | { readonly failure: Failure };

function run(context: TaskContext<ReplayEvent>, request: ReplayRequest): void {
  try {
    replayAloud(context, request);
  } catch (error) {
    context.emit(failedReply(error));
  }
}

function replayAloud(context: TaskContext<ReplayEvent>, { recording, from }: ReplayRequest): void {
  const session = sessionOf(context, {});
  const { output, meter } = session.program.machine;
  let report = (_outcome: Pick<ReplayStep, "ok" | "result" | "block" | "accesses">): void => {};
  const onHeap = (heap: Heap): void => {
    const before = (call: Call): void => {
      report = (outcome): void => {
        const { steps: step, heapBytes } = heap;
        const printed = output.take();
        if (step < from && outcome.ok) return;
        const facts = { step, call: describeStep(call), ...outcome, heapBytes };
        context.emit({ step: { ...facts, ...(printed && { output: printed }) } });
      };
    };
    const after = ({ block }: Call, returned: unknown): void => {
      const result = block === undefined ? returned : (returned as Allocation | null)?.address ?? 0;
      const { accesses } = meter;
      report({ ok: true, ...(typeof result === "number" && { result, block }), accesses });
    };
    heap.listeners.push({ before, after });
  };

  const recorder = new Recorder({ ...session, onHeap });
  const fault = replay(recorder.session, recording);
  if (!fault) return;
  report({ ok: false });
  const failure = failureOf(fault);
  context.emit({ failure });
  const made = recorder.recording;
  if (!made || failure.step === undefined) return;
  const brisk = fault.kind === "endless" ? impatient(session, made.calls) : session;
  const origins = findOrigins(brisk, made, new Effort(RUN_EFFORT));
  if (origins.length > 0) context.emit({ failure: { ...failure, origins } });
}

export default { url: import.meta.url, run } satisfies Task<ReplayRequest, void, ReplayEvent>;
