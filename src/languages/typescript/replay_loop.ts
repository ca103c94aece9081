import type { Options } from "../../machine/machine.ts";
import type { Trace } from "../../traces/trace.ts";

/** A trace, and the calls that stand for its operations. Plain data. */
export interface ReplayPlan {
  readonly trace: Trace;
  /** Where the heap ended when the referee watched. */
  readonly heapEnd: number;
  /** The value of every option; the same in all the plans of one program. */
  readonly options: Options;
  /** The calls that ready a fresh heap, such as `init()`. */
  readonly prelude: readonly { readonly name: string; readonly args: readonly number[] }[];
  readonly allocate: string;
  /** What `allocate` takes after the size. */
  readonly allocateDefaults: readonly number[];
  readonly release: string;
  readonly resize?: string;
}

/** Replays one trace, as often as wanted. Neither method throws. */
export interface Replayer {
  /** Empties the heap, zeroes what it and static data held, and makes the prelude's calls. */
  restart(): void;
  /**
   * Plays the operations from `from` up to `to`. Returns the sum, cut to 32 bits, of the pointers
   * that came back, or NaN if the allocator threw since the restart.
   */
  play(from: number, to: number): number;
}

/** An allocator's functions, by name. */
export type Exports = Readonly<Record<string, (...args: number[]) => number>>;

/**
 * Makes the replayers of one allocator. They share one loop, which V8 then compiles once, with the
 * allocator's functions as constants. `wipe` empties the heap, and zeroes it and static data.
 *
 * May run inside a realm, from its source text: it may use nothing from outside its own body.
 */
export function replayLoop(
  exports: Exports,
  wipe: (heapEnd: number) => void,
  roles: Omit<ReplayPlan, "trace" | "heapEnd">,
): (trace: Trace, heapEnd?: number) => Replayer {
  const ALLOCATE = 0;
  const RESIZE = 1;
  const allocate = exports[roles.allocate];
  const release = exports[roles.release];
  const resize = exports[roles.resize ?? ""];
  const [second, third] = roles.allocateDefaults;
  const takesMore = second !== undefined;

  // Three numbers a step: the operation, its slot counted from 1 (0 stays NULL), and the size.
  function stepsOf({ operations, slots, sizes }: Trace): Int32Array {
    const steps = new Int32Array(3 * operations.length);
    for (let index = 0; index < operations.length; index++) {
      steps[3 * index] = operations[index];
      steps[3 * index + 1] = slots[index] + 1;
      steps[3 * index + 2] = sizes[index];
    }
    return steps;
  }

  function play(steps: Int32Array, pointers: Int32Array, from: number, to: number): number {
    let sum = 0;
    for (let at = 3 * from; at < 3 * to; at += 3) {
      const operation = steps[at];
      const slot = steps[at + 1];
      const size = steps[at + 2];
      let pointer = 0;
      if (operation === ALLOCATE) {
        pointer = takesMore ? allocate(size, second, third) : allocate(size);
      } else if (operation === RESIZE) pointer = resize(pointers[slot], size);
      else release(pointers[slot]);
      pointers[slot] = pointer;
      sum = (sum + (pointer | 0)) | 0;
    }
    return sum;
  }

  return (trace, heapEnd = 0): Replayer => {
    const steps = stepsOf(trace);
    const pointers = new Int32Array(trace.slotCount + 1);
    let threw = false;
    return {
      restart(): void {
        wipe(heapEnd);
        pointers.fill(0);
        threw = false;
        try {
          for (const { name, args } of roles.prelude) Reflect.apply(exports[name], undefined, args);
        } catch {
          threw = true;
        }
      },
      play(from: number, to: number): number {
        try {
          if (!threw) return play(steps, pointers, from, to);
        } catch {
          threw = true;
        }
        return NaN;
      },
    };
  };
}
