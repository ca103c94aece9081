import type { Call } from "../referee/call.ts";
import type { Heap } from "../referee/heap.ts";
import { sessionOf } from "../scenario/session.ts";
import { Fault } from "../machine/fault.ts";
import type { Machine } from "../machine/machine.ts";
import { loadedBy } from "../languages/instances.ts";
import type { Instance, Program } from "../languages/program.ts";
import type { TaskContext } from "../scenario/task.ts";
import { playScenario, type Scenario, SeenEnough } from "../scenario/scenario.ts";

/** A heap that is being followed. */
export interface Followed {
  readonly heap: Heap;
  /** Its number among the heaps of the run, from 0. */
  readonly index: number;
  readonly machine: Machine;
  /** The allocator as it is loaded now. Calls made on it are not the heap's. */
  instance(): Instance;
}

/** Hears of the calls on one heap. */
export interface Follower {
  /** A call is about to start. */
  before?(call: Call): void;
  /** The allocator's code has ended, well or not. The referee has not yet touched memory. */
  returned?(result: unknown): void;
  /** The referee has accepted the call. */
  after?(call: Call, result: unknown): void;
}

/** Plays a scenario, with a follower on each heap that `attach` gives one. Returns the failure. */
export function follow(
  context: TaskContext,
  scenario: Scenario,
  attach: (followed: Followed) => Follower | undefined,
): Fault | undefined {
  let follower: Follower | undefined;
  let latest: Instance;
  let heaps = 0;
  let machine: Machine | undefined;
  try {
    const session = sessionOf(context, scenario.options);
    machine = session.program.machine;
    const program = tapped(session.program, {
      loaded: (instance): void => void (latest = instance),
      returned: (result): void => follower?.returned?.(result),
    });
    const onHeap = (heap: Heap): void => {
      const instance = (): Instance => latest;
      follower = attach({ heap, index: heaps++, machine: program.machine, instance });
      if (follower) heap.listeners.push(follower);
    };
    playScenario({ ...session, program, onHeap }, scenario, context);
    return undefined;
  } catch (error) {
    if (error instanceof SeenEnough) return undefined;
    if (error instanceof Fault) return error;
    throw error;
  } finally {
    if (machine) {
      machine.observer = undefined;
      machine.observesReads = true;
      machine.output.take();
    }
  }
}

/** As {@linkcode follow}, for one heap alone, and only up to its call number `lastCall`. */
export function followHeap(
  context: TaskContext,
  scenario: Scenario,
  { heap, lastCall }: { readonly heap: number; readonly lastCall: number },
  attach: (followed: Followed) => Follower,
): void {
  follow(context, scenario, (followed): Follower | undefined => {
    if (followed.index > heap) throw new SeenEnough();
    if (followed.index < heap) return undefined;
    followed.heap.listeners.push({
      before(): void {
        if (followed.heap.steps > lastCall) throw new SeenEnough();
      },
    });
    return attach(followed);
  });
}

interface Taps {
  loaded(instance: Instance): void;
  returned(result: unknown): void;
}

function tapped(program: Program, { loaded, returned }: Taps): Program {
  const passOn = (result: unknown): unknown => (returned(result), result);
  const instantiate = (): Instance => {
    const instance = program.instantiate();
    loaded(instance);
    return {
      has: (name): boolean => instance.has(name),
      call: (name, first, second, third): unknown =>
        passOn(instance.call(name, first, second, third)),
      inspect: (name): unknown => passOn(instance.inspect(name)),
    };
  };
  return loadedBy(program, instantiate);
}
