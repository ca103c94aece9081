import { Fault } from "../machine/fault.ts";
import type { Call, Pointer } from "../referee/call.ts";
import type { Heap, HeapSetup, Inside } from "../referee/heap.ts";
import type { Allocation } from "../referee/payloads.ts";
import { openHeap, type Session } from "./session.ts";

/** The calls that were made on one heap. Plain data. */
export interface Recording {
  /** The heap, with the value of every option. */
  readonly setup: HeapSetup;
  /** Call `i` is step `i + 1`. Those of the lab's `prepare` are among them. */
  readonly calls: readonly Call[];
}

/** More calls than these would strain the sandbox's memory. */
export const MAX_RECORDED_CALLS = 400_000;

/** The same session, in which `hear` too is told of each new heap. */
export function hearing(session: Session, hear: NonNullable<Session["onHeap"]>): Session {
  const onHeap = (heap: Heap, setup: HeapSetup): void => {
    hear(heap, setup);
    session.onHeap?.(heap, setup);
  };
  return { ...session, onHeap };
}

/**
 * Notes the calls on the latest heap of its `session`. A check may go on after a fault, so a heap on
 * which the call `failingStep` failed is kept.
 */
export class Recorder {
  /** The session to open heaps with. */
  readonly session: Session;
  /** The calls so far, one that failed included. Undefined with no heap, or too many calls. */
  recording: Recording | undefined;

  constructor(session: Session, failingStep?: number) {
    let openStep = 0;
    this.session = hearing(session, (heap, { stopwatch: _, ...setup }) => {
      if (openStep === failingStep) return;
      const calls: Call[] = [];
      const aligned = heap.alignment !== 8 && { alignment: heap.alignment };
      this.recording = { setup: { ...setup, ...aligned, unprepared: true }, calls };
      heap.listeners.push({
        before: (call) => {
          openStep = heap.steps;
          if (calls.length < MAX_RECORDED_CALLS) calls.push(call);
          else this.recording = undefined;
        },
        after: () => void (openStep = 0),
      });
    });
  }
}

/** Makes a recording's calls on a fresh heap. Gives the fault that stopped them, if one did. */
export function replay(session: Session, { setup, calls }: Recording): Fault | undefined {
  try {
    playCalls(openHeap(session, setup), calls);
    return undefined;
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

/**
 * Makes calls on a heap, under the referee. Throws a `Fault`. A block whose allocation gave NULL is
 * passed on as NULL, as a C program would.
 */
export function playCalls(heap: Heap, calls: readonly Call[]): void {
  /** Where each block last was, by its id in `calls`, even if it has been freed since. */
  const blocks = new Map<number, Allocation>();
  const liveAt = (arg: number | Pointer): Allocation | null => {
    const block = typeof arg === "number" ? undefined : blocks.get(arg.block);
    return block && heap.live.get(block.id) === block ? block : null;
  };
  const placeOf = (arg: number | Pointer): number | Inside => {
    if (typeof arg === "number") return arg;
    const block = blocks.get(arg.block);
    return block ? { block, offset: arg.offset } : 0;
  };
  const inspect = (name: string): unknown =>
    name === heap.roles.walkHeap || name === heap.roles.walkFree
      ? heap.walk(name)
      : heap.inspect(name);

  for (const { role, name, args, block: id, mayFail, junk, zeroed } of calls) {
    let block: Allocation | null = null;
    if (zeroed) {
      const [count, size] = args as number[];
      block = mayFail ? heap.tryAllocateZeroed(count, size) : heap.allocateZeroed(count, size);
    } else if (role === "allocate") {
      const [size, ...more] = args as number[];
      block = mayFail ? heap.tryAllocate(size, ...more) : heap.allocate(size, ...more);
    } else if (role === "resize") {
      const [old, size] = [liveAt(args[0]), args[1] as number];
      block = mayFail ? heap.tryResize(old, size) : heap.resize(old, size);
    } else if (role === "release") heap.release(liveAt(args[0]));
    else {
      const make = (): unknown =>
        role === "other" ? heap.call(name, ...args.map(placeOf)) : inspect(name);
      if (junk) heap.withJunk(junk.address, junk.size, make);
      else make();
    }
    if (block) blocks.set(id!, block);
  }
}
