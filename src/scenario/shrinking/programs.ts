// Stand-ins for a program, which make replays cheaper or tell more about them.

import { loadedBy, oncePerOptions } from "../../languages/instances.ts";
import type { Instance, Program } from "../../languages/program.ts";
import { type Call, sizeOf } from "../../referee/call.ts";
import type { Session } from "../session.ts";

/** The accesses that an honest call is allowed, and more for each call that may have left a block. */
const BRISK_WORK = 5000;
const BRISK_WORK_PER_CALL = 20;

/** The same program, with each call of an export made by `around`. */
export function intercepted(program: Program, around: (run: () => unknown) => unknown): Program {
  return loadedBy(program, (): Instance => {
    const instance = program.instantiate();
    return {
      has: (name): boolean => instance.has(name),
      inspect: (name): unknown => around(() => instance.inspect(name)),
      call: (name, first, second, third): unknown =>
        around(() => instance.call(name, first, second, third)),
    };
  });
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

/**
 * A program that is loaded once for all heaps, so that its code stays compiled, which makes short
 * replays several times faster. Only right with no state outside simulated memory.
 */
export function warmProgram(program: Program): Program {
  return loadedBy(program, oncePerOptions(program.machine, () => program.instantiate()));
}
