import type { FaultDetails, Frame } from "../machine/fault.ts";
import type { Machine, Options } from "../machine/machine.ts";
import type { Variable } from "../machine/memory.ts";
import type { Stepper } from "./stepper.ts";
import type { Replayer, ReplayPlan } from "./typescript/replay_loop.ts";

/**
 * A submission that is ready to run. This is the seam between languages: past it, nothing knows
 * what the allocator was written in.
 *
 * Running code never throws. What goes wrong is left in `machine.fault`.
 */
export interface Program {
  /** The machine that its code is bound to. */
  readonly machine: Machine;
  /** Variables outside simulated memory that may hold state, likeliest first. */
  readonly suspects: readonly Suspect[];
  /** The lab's functions that submissions in this language do not have. */
  readonly omits: readonly string[];
  /** The size of a pointer in the submission's own memory; 4 by default. */
  readonly pointerBytes?: 4 | 8;
  /** What the compiler found suspect. */
  readonly warnings?: readonly Warning[];
  /** Its variables in simulated memory, by the source's names. Valid after `instantiate`. */
  variables?(): readonly Variable[];
  /** The line and the fix, where the source nearly exports the function `name`. */
  whyMissing?(name: string): FaultDetails | undefined;
  /** Runs the top level afresh, which forgets everything that is not in simulated memory. */
  instantiate(): Instance;
  /** What the source must call the lab's function `name`, in a language that renames it. */
  sourceName?(name: string): string;
  /** Where the function `name` is defined. */
  definitionOf(name: string): Frame | undefined;
  /**
   * Readies a trace that the referee has accepted for timing, on a bare machine: the same memory,
   * with nothing checked or counted. That ends the use of any heap.
   */
  replayer?(plan: ReplayPlan): Replayer;
  /** Builds it once more, for a heap with these options. That ends the use of any heap. */
  stepper(options: Options): Stepper<Instance>;
}

/** What a compiler says about a line that it does not refuse. */
export interface Warning {
  /** What it says. */
  readonly message: string;
  /** The line. */
  readonly location: Frame;
}

/** A module-level variable. */
export interface Suspect {
  /** Its name. */
  readonly name: string;
  /** Where it is declared. */
  readonly location: Frame;
}

/** One loading of a program. */
export interface Instance {
  /** Whether it exports a function of this name. */
  has(name: string): boolean;
  /** Calls an export. The result may be the submission's own object: look only at its `typeof`. */
  call(name: string, first?: number, second?: number, third?: number): unknown;
  /** Calls an export and copies its result: an iterable as an array, objects one level deep. */
  inspect(name: string): unknown;
}
