import type { Call } from "../../referee/call.ts";
import type { Heap, HeapSetup } from "../../referee/heap.ts";
import type { Session } from "../session.ts";

/** The calls that were made on one heap. Plain data. */
export interface Recording {
  /** The heap, with the value of every option. */
  readonly setup: HeapSetup;
  /** Call `i` is step `i + 1`. Those of the lab's `prepare` are among them. */
  readonly calls: readonly Call[];
}

/** More calls than these would strain the sandbox's memory. */
export const MAX_RECORDED_CALLS = 400_000;

/** Notes the calls on the latest heap that was opened through its `session`. */
export class Recorder {
  /** The session to open heaps with. */
  readonly session: Session;
  #latest: Recording | undefined;

  constructor(session: Session) {
    const onHeap = (heap: Heap, setup: HeapSetup): void => {
      const { stopwatch: _, ...kept } = setup;
      const calls: Call[] = [];
      this.#latest = { setup: { ...kept, unprepared: true }, calls };
      heap.listeners.push({
        before: (call): void => {
          if (calls.length < MAX_RECORDED_CALLS) calls.push(call);
          else this.#latest = undefined;
        },
      });
      session.onHeap?.(heap, setup);
    };
    this.session = { ...session, onHeap };
  }

  /** The calls so far, one that failed included. Undefined with no heap, or too many calls. */
  get recording(): Recording | undefined {
    return this.#latest;
  }
}
