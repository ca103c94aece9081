import { InputError, messageOf } from "../base/input_error.ts";
import type { Driver } from "../drivers/driver.ts";
import { type DriverInput, runDriver } from "../drivers/run_driver.ts";
import type { HeapSetup } from "../referee/heap.ts";
import { playTrace } from "../referee/play_trace.ts";
import type { Recording as Calls } from "./shrinking/recording.ts";
import { playCalls } from "./shrinking/replay.ts";
import { runCheck } from "./run_check.ts";
import { openHeap, type Session } from "./session.ts";
import { Fault } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { TaskContext } from "./task.ts";
import type { Trace } from "../traces/trace.ts";

/** Something that makes the same calls each time that it is played. Plain data. */
export type Scenario =
  & { readonly options: Options }
  & (
    | { readonly kind: "check"; readonly name: string; readonly seed: number }
    | { readonly kind: "repro"; readonly calls: Calls }
    | { readonly kind: "trace"; readonly trace: Trace; readonly setup: HeapSetup }
    // The driver is the sandbox's last module.
    | { readonly kind: "driver"; readonly input: DriverInput }
  );

/** Ends a scenario early, once its watcher has seen all that it needs. */
export class SeenEnough extends Error {}

/** Makes a scenario's calls. Throws its `Fault`, if it has one. */
export function playScenario(session: Session, scenario: Scenario, context: TaskContext): void {
  switch (scenario.kind) {
    case "check": {
      const check = session.lab.checks.find(({ name }) => name === scenario.name)!;
      const omitted = session.program.omits.find((name) => check.uses?.includes(name));
      if (omitted) {
        throw new InputError(`${check.name} needs ${omitted}, which this kind of file lacks`);
      }
      const { fault } = runCheck(session, check, scenario.seed);
      if (fault) throw fault;
      return;
    }
    case "repro":
      return playCalls(openHeap(lenient(session), scenario.calls.setup), scenario.calls.calls);
    case "trace":
      return playTrace(openHeap(lenient(session), scenario.setup), scenario.trace);
    case "driver":
      return playDriver(session, context.modules.at(-1) as Driver, scenario.input);
  }
}

/** A session in which an allocator may lack its walking functions. */
function lenient(session: Session): Session {
  const { functions, roles: { walkHeap, walkFree } } = session.lab;
  const needed = functions.filter((name) => name !== walkHeap && name !== walkFree);
  return { ...session, lab: { ...session.lab, functions: needed } };
}

function playDriver(session: Session, driver: Driver, input: DriverInput): void {
  try {
    if (driver.systemCalls?.(input.args as never)) {
      throw new InputError("With these flags the driver runs the system's malloc: no heap to draw");
    }
    runDriver(session, driver, input);
  } catch (error) {
    if ([Fault, InputError, SeenEnough].some((kind) => error instanceof kind)) throw error;
    throw new Fault("exception", `the driver threw: ${messageOf(error)}`);
  }
}
