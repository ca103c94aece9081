import { describeStep } from "../referee/call.ts";
import type { Allocation } from "../referee/payloads.ts";
import { hearing } from "./recording.ts";
import type { Session } from "./session.ts";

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

type Ending = Pick<ReplayStep, "ok" | "result" | "block" | "accesses">;

/** Does `run`, and tells of the call that fails, and of each from the step `from` on. */
export function narrate(
  session: Session,
  run: (session: Session) => void,
  from: number,
  tell: (step: ReplayStep) => void,
): void {
  const { output, meter } = session.program.machine;
  let end: ((ending: Ending) => void) | undefined;
  try {
    run(hearing(session, (heap) =>
      heap.listeners.push({
        before(call): void {
          end = (ending) => {
            const { steps: step, heapBytes } = heap;
            const printed = output.take();
            end = undefined;
            if (step < from && ending.ok) return;
            const facts = { step, call: describeStep(call), ...ending, heapBytes };
            tell({ ...facts, ...(printed && { output: printed }) });
          };
        },
        after({ block }, returned): void {
          const result = block === undefined ? returned : (returned as Allocation)?.address ?? 0;
          const { accesses } = meter;
          end!({ ok: true, ...(typeof result === "number" && { result, block }), accesses });
        },
      })));
  } finally {
    end?.({ ok: false });
  }
}
