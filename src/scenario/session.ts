import type { Options } from "../machine/machine.ts";
import type { Limits } from "../languages/limits.ts";
import type { Program } from "../languages/program.ts";
import type { TaskContext } from "./task.ts";
import { Heap, type HeapSetup } from "../referee/heap.ts";
import type { LabManifest } from "../manifest/lab.ts";
import { Runner, type Vitals } from "../referee/runner.ts";

/** A loaded submission, and the lab that it is for. */
export interface Session {
  readonly program: Program;
  readonly lab: LabManifest;
  /** The value of every option. */
  readonly options: Options;
  readonly limits: Limits;
  readonly vitals?: Vitals;
  /** Whether its heaps are forgiving, unless their setup says otherwise. */
  readonly forgiving?: boolean;
  /** Hears of each heap before its first call, the lab's `prepare` included. */
  readonly onHeap?: (heap: Heap, setup: HeapSetup) => void;
}

/** The session of a sandbox whose first module is a lab. Throws the submission's load `Fault`. */
export function sessionOf<Event>(
  context: TaskContext<Event>,
  options: Options,
  forgiving?: boolean,
): Session {
  const { limits, vitals, modules: [lab] } = context;
  return {
    program: context.program(),
    lab: lab as LabManifest,
    options,
    limits,
    vitals,
    forgiving,
  };
}

/** Loads the allocator on a fresh machine. That ends the use of the session's earlier heap. */
export function openHeap(session: Session, chosen: HeapSetup = {}): Heap {
  const { program, lab, limits, vitals } = session;
  const setup = { ...lab.heap, ...chosen };
  const options = { ...session.options, ...setup.options };
  program.machine.reset({ forgiving: session.forgiving, ...setup }, options);
  const stopwatch = setup.stopwatch ?? false;
  const runner = new Runner({ program, functions: lab.functions, limits, vitals, stopwatch });
  const heap = new Heap(program, runner, lab.roles);
  session.onHeap?.(heap, { ...setup, options });
  if (!setup.unprepared) lab.prepare?.(heap);
  return heap;
}
