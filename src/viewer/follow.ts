import type { Instance, Program } from "../languages/program.ts";
import { Fault } from "../machine/fault.ts";
import type { Machine } from "../machine/machine.ts";
import type { CallListener, Heap } from "../referee/heap.ts";
import { play, type Played, type Scenario } from "../scenario/play.ts";
import { hearing } from "../scenario/recording.ts";
import type { TaskContext } from "../scenario/task.ts";

/** A heap that is being followed. */
export interface Followed {
  readonly heap: Heap;
  /** Its number among the heaps of the run, from 0. */
  readonly index: number;
  readonly machine: Machine;
  readonly program: Program;
  /** The allocator as it is loaded now. Calls made on it are not the heap's. */
  instance(): Instance;
}

/** Hears of the calls on one heap. */
export interface Follower extends CallListener {
  /** The allocator's code has ended, well or not. The referee has not yet touched memory. */
  returned?(result: unknown): void;
}

/** Plays a scenario, with a follower on each heap that `attach` gives one. */
export function follow(
  context: TaskContext,
  scenario: Scenario,
  attach: (followed: Followed) => Follower | undefined,
): Played {
  let follower: Follower | undefined;
  let latest: Instance;
  let heaps = 0;
  let machine: Machine | undefined;
  const tapped = (program: Program): Instance => {
    const instance = latest = program.instantiate();
    const passOn = (result: unknown): unknown => (follower?.returned?.(result), result);
    return {
      has: (name) => instance.has(name),
      call: (name, first, second, third) => passOn(instance.call(name, first, second, third)),
      inspect: (name) => passOn(instance.inspect(name)),
    };
  };
  const played = play({ ...context, emit: () => {} }, scenario, (session) => {
    const program = { ...session.program, instantiate: () => tapped(session.program) };
    machine = program.machine;
    return hearing({ ...session, program }, (heap) => {
      follower = attach({
        heap,
        index: heaps++,
        machine: program.machine,
        program: session.program,
        instance: () => latest,
      });
      if (follower) heap.listeners.push(follower);
    });
  });
  if (machine) Object.assign(machine, { observer: undefined, observesReads: true }).output.take();
  return played;
}

/** As {@linkcode follow}, for one heap alone, and only up to its call number `lastCall`. */
export function followHeap(
  context: TaskContext,
  scenario: Scenario,
  heap: number,
  lastCall: number,
  attach: (followed: Followed) => Follower,
): void {
  const stop = (): never => {
    throw new Fault("misuse", "went on past the part that is recorded");
  };
  follow(context, scenario, (followed) => {
    if (followed.index !== heap) return followed.index > heap ? stop() : undefined;
    followed.heap.listeners.push({ before: () => followed.heap.steps > lastCall && stop() });
    return attach(followed);
  });
}
