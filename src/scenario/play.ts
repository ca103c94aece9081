import type { Fault } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { Heap, HeapSetup } from "../referee/heap.ts";
import { playTrace } from "../referee/play_trace.ts";
import type { Trace } from "../traces/trace.ts";
import { asFault } from "./failure.ts";
import { narrate } from "./narration.ts";
import { hearing, playCalls, type Recording } from "./recording.ts";
import { type CheckInputs, runCheck } from "./run_check.ts";
import { openHeap, type Session, sessionOf } from "./session.ts";
import type { TaskContext } from "./task.ts";

/** Something that makes the same calls each time that it is played. Plain data. */
export type Scenario =
  & {
    readonly options: Options;
    /** Whether the machine notes an access that hardware would forgive, and carries on. */
    readonly forgiving?: boolean;
  }
  & (
    | { readonly kind: "check"; readonly name: string } & CheckInputs
    // From the step `narrateFrom` on, each call is emitted as a `ReplayStep`.
    | { readonly kind: "repro"; readonly recording: Recording; readonly narrateFrom?: number }
    | { readonly kind: "trace"; readonly trace: Trace; readonly setup: HeapSetup }
    | { readonly kind: "script"; readonly input: unknown }
  );

/** How a scenario ended. Part of a result may stand beside a fault. */
export interface Played<Result = unknown> {
  readonly result?: Result;
  readonly fault?: Fault;
  /** The first access that was forgiven. */
  readonly forgiven?: Fault;
}

/** What a script works with. */
export interface ScriptContext<Event = never> extends TaskContext<Event> {
  /** The session to open heaps with. Throws the submission's `Fault` if it did not load. */
  session(): Session;
}

/**
 * Code that makes calls of its own choosing, as a driver does. It is the default export of a
 * sandbox's second module, and may throw a `Fault` as well as return one.
 */
export type Script<Input, Result, Event = never> = (
  context: ScriptContext<Event>,
  input: Input,
) => Played<Result>;

/** Plays a scenario in this process, on the session that `watch` makes of the plain one. */
export function play<Event>(
  context: TaskContext<Event>,
  scenario: Scenario,
  watch: (session: Session) => Session = (session) => session,
): Played {
  let latest: Heap | undefined;
  let forgiven: Fault | undefined;
  const session = (): Session => {
    const plain = sessionOf(context, scenario.options, scenario.forgiving);
    return watch(hearing(plain, (heap) => {
      forgiven ??= latest?.forgiven;
      latest = heap;
    }));
  };
  let played: Played;
  try {
    played = makeCalls({ ...context, session }, scenario);
  } catch (error) {
    played = { fault: asFault(error) };
  }
  return { ...played, forgiven: forgiven ?? latest?.forgiven };
}

function makeCalls(context: ScriptContext<unknown>, scenario: Scenario): Played {
  if (scenario.kind === "script") {
    return (context.modules[1] as Script<unknown, unknown, unknown>)(context, scenario.input);
  }
  const session = context.session();
  if (scenario.kind === "check") {
    const check = session.lab.checks.find(({ name }) => name === scenario.name)!;
    const { fault, ...result } = runCheck(session, check, scenario);
    return { result, fault };
  }
  if (scenario.kind === "trace") {
    playTrace(openHeap(session, scenario.setup), scenario.trace);
    return {};
  }
  const { recording: { setup, calls }, narrateFrom } = scenario;
  const run = (watched: Session): void => playCalls(openHeap(watched, setup), calls);
  if (narrateFrom === undefined) run(session);
  else narrate(session, run, narrateFrom, context.emit);
  return {};
}
