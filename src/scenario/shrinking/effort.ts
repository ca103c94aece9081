import type { Instance, Program } from "../../languages/program.ts";
import { type Call, sizeOf } from "../../referee/call.ts";
import { hearing } from "../recording.ts";
import type { Session } from "../session.ts";

// Effort is counted, not timed, so that a file and a seed give the same repro on every computer.
// Its unit is one access. The other prices make a unit of each kind take about as long.
const PER_HEAP = 6000;
const PER_CALL = 140;
const BYTES_PER_UNIT = 24;
/** After this many accesses, the engine has compiled a loop. */
const COLD_ACCESSES = 200_000;

/** The accesses that an honest call is allowed, and more for each call that may have left a block. */
const BRISK_WORK = 5000;
const BRISK_WORK_PER_CALL = 20;

/** The effort that explaining all the failures of one run may take. */
export const RUN_EFFORT = 60_000_000;
/** And that for finding their causes, which goes to them in order. */
export const CAUSE_EFFORT = 240_000_000;

/** Thrown between two calls of a replay, once the effort is used up. */
export class EffortSpent extends Error {}

/** The result of `action`, unless the effort runs out first. */
export function within<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof EffortSpent) return undefined;
    throw error;
  }
}

/** The price of one call's accesses. Those of a long loop come cheaper. */
export function priceOf(accesses: number): number {
  return accesses > COLD_ACCESSES ? Math.ceil((accesses + COLD_ACCESSES) / 2) : accesses;
}

/** An allowance of replays, calls and accesses. */
export class Effort {
  /** What is left. The last call may take it below 0. */
  left: number;

  constructor(allowance: number) {
    this.left = allowance;
  }

  /** Lets `action` spend no more than `most`. */
  capped<Result>(most: number, action: () => Result): Result {
    return this.keeping(Math.max(this.left - most, 0), action);
  }

  /** Keeps `rest` from `action`, to be there afterwards even if that overspends. */
  keeping<Result>(rest: number, action: () => Result): Result {
    this.left -= rest;
    try {
      return action();
    } finally {
      this.left = Math.max(this.left, 0) + rest;
    }
  }

  /** Runs `action` on a session whose heaps are paid for from here. Throws `EffortSpent`. */
  pay<Result>(session: Session, action: (session: Session) => Result): Result {
    const { machine } = session.program;
    const { meter, memory } = machine;
    let unpaid: Call | undefined;
    const settle = (): void => {
      if (!unpaid) return;
      // Any fault takes away the loop rounds that were left, so the count of those is void.
      const rounds = !machine.fault || machine.fault.kind === "endless" ? meter.rounds : 0;
      const work = Math.max(meter.accesses, rounds);
      this.left -= PER_CALL + priceOf(work);
      const size = sizeOf(unpaid) ?? 0;
      if (size > 0 && size <= memory.heapBytes) this.left -= Math.ceil(size / BYTES_PER_UNIT);
      unpaid = undefined;
    };
    const before = (call: Call): void => {
      if (this.left <= 0) throw new EffortSpent();
      unpaid = call;
    };

    if (this.left <= 0) throw new EffortSpent();
    try {
      return action(hearing(session, (heap) => heap.listeners.push({ before, after: settle })));
    } finally {
      settle();
      this.left -= PER_HEAP + Math.ceil(memory.heapBytes / BYTES_PER_UNIT);
    }
  }
}

/** The same program, with each call of an export made by `around`. */
export function intercepted(
  program: Program,
  around: (run: () => unknown, argument?: number) => unknown,
): Program {
  const instantiate = (): Instance => {
    const instance = program.instantiate();
    return {
      has: (name): boolean => instance.has(name),
      inspect: (name): unknown => around(() => instance.inspect(name)),
      call: (name, first, second, third): unknown =>
        around(() => instance.call(name, first, second, third), first),
    };
  };
  return { ...program, instantiate };
}

/** A session in which an endless call ends soon, yet honest work on these calls does not. */
export function impatient(session: Session, calls: readonly Call[]): Session {
  const { machine } = session.program;
  const largest = calls.reduce((most, call) => Math.max(most, sizeOf(call) ?? 0), 0);
  const program = intercepted(session.program, (run): unknown => {
    // A resize may copy a block byte by byte.
    const copying = 2 * Math.min(largest, machine.memory.heapBytes);
    const work = BRISK_WORK + BRISK_WORK_PER_CALL * calls.length + copying;
    if (work < session.limits.callWork) machine.beginCall(work);
    return run();
  });
  return { ...session, program };
}
