import { grouped } from "../base/text.ts";
import { Fault } from "../machine/fault.ts";
import type { Limits } from "../languages/limits.ts";
import type { Instance, Program } from "../languages/program.ts";

/** Tells whoever limits time and memory what the submission is doing. */
export interface Vitals {
  /** Marks the start or the end of a call. */
  beat(): void;
  /** Leaves a simulated heap that ends at this address out of the memory limit. */
  allowHeap(end: number): void;
  /** From now on, leaves this much out too, for work of the kit's own. */
  allowKit?(mebibytes: number): void;
}

/** What a runner needs to know. */
export interface RunnerSetup {
  readonly program: Program;
  /** The lab's functions. A file with none of them does not load. */
  readonly functions: readonly string[];
  readonly limits: Limits;
  readonly vitals?: Vitals;
  readonly stopwatch: boolean;
}

// The meter counts in 32 bits.
const MAX_CALL_WORK = 2_000_000_000;

/** Runs a program's functions within their budgets, and keeps count of the work. */
export class Runner {
  /** The work of all calls so far. */
  accesses = 0;
  /** The work of the latest call. */
  lastAccesses = 0;
  /** The time inside all calls so far, if the stopwatch is on. */
  seconds = 0;

  readonly #setup: RunnerSetup;
  #instance: Instance;
  #spent = 0;

  /** Loads the program. Throws a `Fault` if its top level fails. */
  constructor(setup: RunnerSetup) {
    this.#setup = setup;
    this.#instance = this.#load();
  }

  /** Forgets all of the program's state that is not in simulated memory. */
  reload(): void {
    this.#instance = this.#load();
  }

  /** Whether the program exports this function. */
  has(name: string): boolean {
    return this.#instance.has(name);
  }

  /** Calls an export. What goes wrong is left in the machine's `fault`. */
  call(name: string, first?: number, second?: number, third?: number): unknown {
    const { stopwatch, program } = this.#setup;
    this.#begin(name);
    const started = stopwatch ? performance.now() : 0;
    const result = this.#instance.call(name, first, second, third);
    if (stopwatch) this.seconds += (performance.now() - started) / 1000;
    this.#end();
    this.lastAccesses = program.machine.meter.accesses;
    this.accesses += this.lastAccesses;
    return result;
  }

  /** Calls an export that only looks at the heap, and so does no work that counts. */
  inspect(name: string): unknown {
    this.#begin(name);
    const result = this.#instance.inspect(name);
    this.#end();
    return result;
  }

  #begin(name: string): void {
    const { program, program: { machine }, limits, vitals } = this.#setup;
    if (!this.#instance.has(name)) throw missingFunction(program, name);
    // The share for the heap's size lets a resize copy even the largest block byte by byte.
    machine.beginCall(Math.min(limits.callWork + 2 * machine.memory.heapBytes, MAX_CALL_WORK));
    vitals?.beat();
  }

  #end(): void {
    const { program: { machine }, limits, vitals } = this.#setup;
    vitals?.beat();
    this.#spent += machine.meter.work;
    if (this.#spent > limits.heapWork) {
      machine.fault ??= new Fault(
        "too-slow",
        `took the run past its budget of ${
          grouped(limits.heapWork)
        } accesses, loop rounds or calls`,
        { notes: ["No single call is endless, but together they do far too much work."] },
      );
    }
  }

  #load(): Instance {
    const { program, functions, limits, vitals } = this.#setup;
    program.machine.beginTopLevel(Math.min(limits.callWork, MAX_CALL_WORK));
    vitals?.beat();
    const instance = program.instantiate();
    vitals?.beat();
    const { fault } = program.machine;
    if (fault) throw new Fault("load", `while loading, the file ${fault.message}`, fault.details);

    if (functions.length === 0 || functions.some((name) => instance.has(name))) return instance;
    throw missingExports(program, functions.filter((name) => !program.omits.includes(name)));
  }
}

function missingFunction(program: Program, name: string): Fault {
  const shown = program.sourceName?.(name) ?? name;
  const advice = program.sourceName ? "and not as static" : "and export it";
  return new Fault("missing", `missing function: ${shown}`, {
    function: shown,
    ...program.whyMissing?.(name) ?? { notes: [`The file must define ${shown}, ${advice}.`] },
  });
}

/** The fault for a file that cannot be used without these functions. */
export function missingExports(program: Program, missing: readonly string[]): Fault {
  const definition = program.definitionOf(missing[0]);
  const names = missing.map((name) => program.sourceName?.(name) ?? name);
  return new Fault("load", `missing export: ${names.join(", ")}`, {
    frames: definition && [definition],
    notes: ["The file must export these functions, if only as stubs."],
    ...program.whyMissing?.(missing[0]),
  });
}
