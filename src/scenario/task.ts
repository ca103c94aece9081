import type { Limits } from "../languages/limits.ts";
import type { Program } from "../languages/program.ts";
import type { Submission } from "../languages/submission.ts";
import type { Vitals } from "../referee/runner.ts";

/** What a task has to work with, inside the sandbox. */
export interface TaskContext<Event = never> {
  /** The loaded submission. Throws its `Fault` if it did not load. */
  program(): Program;
  /** The limits that the sandbox was opened with. */
  readonly limits: Limits;
  /** Where to tell the watchdog of calls. */
  readonly vitals: Vitals;
  /** The default exports of the modules that the sandbox was opened with, in order. */
  readonly modules: readonly unknown[];
  /** Sends news, such as progress, to the parent at once. */
  emit(event: Event): void;
}

/**
 * `brief`: many short runs, whose seconds matter to nobody. `spare-core`: a sandbox that mostly
 * runs alone, so V8 can compile on another core.
 */
export type Tuning = "brief" | "spare-core";

/**
 * Work to do beside a submission, in its sandbox. A task is the default export of its module.
 * Inputs, outputs and events are plain data.
 */
export interface Task<Input, Output, Event = never> {
  /** The module's `import.meta.url`, by which the sandbox imports it. */
  readonly url: string;
  /** Set by a task that calls `Program.replayer`, for which C is compiled a second time. */
  readonly usesReplayer?: boolean;
  /** How V8 is tuned, if not for long runs in a sandbox per core. */
  readonly tuning?: Tuning;
  /** Does the work. */
  run(context: TaskContext<Event>, input: Input): Output | Promise<Output>;
}

/** What a task is run on. */
export interface TaskSetup {
  readonly submission: Submission;
  readonly limits: Limits;
  /** URLs of trusted modules whose default exports the task needs, the lab's manifest first. */
  readonly modules: readonly string[];
}

/** Runs one task on one submission, for any number of inputs. Disposing of it ends them all. */
export interface TaskPool<Input, Output, Event = never> extends AsyncDisposable {
  /**
   * Inputs start in the order given. Rejects with a `Fault` of kind `killed` if the run had to be
   * ended or died, and with an `InputError` if the task threw one.
   */
  run(input: Input, onEvent?: (event: Event) => void): Promise<Output>;
}

/** A place to run submissions: child processes, or a browser's workers. */
export interface Host {
  /** Readies `task` to run on up to `jobs` inputs at once. */
  open<Input, Output, Event = never>(
    task: Task<Input, Output, Event>,
    setup: TaskSetup,
    jobs: number,
  ): TaskPool<Input, Output, Event>;
}
