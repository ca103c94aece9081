import type { CForm } from "../languages/c/compiler/form.ts";
import type { Limits } from "../languages/limits.ts";
import type { Target } from "../languages/submission.ts";
import type { MemorySetup, Variable } from "../machine/memory.ts";
import type { Options } from "../machine/machine.ts";
import type { Heap, HeapSetup } from "../referee/heap.ts";
import type { Roles } from "../referee/roles.ts";
import type { Trace } from "../traces/trace.ts";

/** A lab's manifest: the default export of `labs/NAME/lab.ts`. */
export interface LabManifest extends Target {
  /** A few words on what the student builds. */
  readonly title: string;
  /** The functions that a submission must export. */
  readonly functions: readonly string[];
  /** Which function does what. */
  readonly roles: Roles;
  /** What `option` can be asked for, by name. */
  readonly options?: Readonly<Record<string, OptionRange>>;
  /** Limits that differ from the kit's defaults. */
  readonly limits?: Partial<Limits>;
  /** What it asks of a file in C, if it takes one. */
  readonly c?: CForm;
  /** How every heap is set up, where a check does not say. */
  readonly heap?: MemorySetup;
  /** The one file that students hand in, in a lab that has no stubs. */
  readonly file?: string;
  /** What every verdict must say of how it was reached. */
  readonly notes?: readonly string[];
  /** Readies a fresh heap for its first allocation, as by calling `init`. */
  prepare?(heap: Heap): void;
  /** In the order in which a student should pass them. Every check needs the first. */
  readonly checks: readonly Check[];
  /** The short performance table under a verdict, from the metrics of the checks that passed. */
  summary?(metricsOf: (check: string) => Metrics | undefined): SummaryTable;
}

/** A manifest, and where it was found. */
export interface Lab extends LabManifest {
  /** The name of its folder, or of its YAML file without the extension. */
  readonly name: string;
  /** The URL of a module whose default export is its manifest: its `lab.ts`, if it has one. */
  readonly url: string;
  /** What a command must call it, where that is not its name: a path, or `NAME@MILESTONE`. */
  readonly argument?: string;
  /** The path of its reference solution, where that is not in `solutions/`. */
  readonly solution?: string;
}

/** A whole number that a run chooses for the allocator. */
export interface OptionRange {
  /** Its value unless a check or `--set` gives another. */
  readonly default: number;
  /** Its least value. */
  readonly min: number;
  /** Its greatest value. */
  readonly max: number;
}

/** Named figures that a check measured. */
export type Metrics = Readonly<Record<string, number>>;

/** A small table of text. The first column names the row. */
export interface SummaryTable {
  /** The headings. */
  readonly columns: readonly string[];
  /** The cells. With no rows, no table is shown. */
  readonly rows: readonly (readonly string[])[];
}

/** Points that rise from none at one figure to all at another. */
export interface Ramp {
  /** What the ramp is worth. */
  readonly points: number;
  /** The figure that earns nothing. */
  readonly none: number;
  /** The figure that earns all. */
  readonly full: number;
}

/** How performance is scored. */
export interface Ramps {
  /** Mean utilization in percent. Each percent between the ends is worth the same. */
  readonly utilization: Ramp;
  /** Accesses per operation. Each halving between the ends is worth the same. */
  readonly work: Ramp;
  /** Makes the points for work follow its inverse, as a driver's follow operations a second. */
  readonly likeThroughput?: boolean;
}

/** One graded behaviour. */
export interface Check {
  /** Unique in its lab. */
  readonly name: string;
  /** The heading that it is shown and summed under. */
  readonly group: string;
  /** What passing it earns. */
  readonly points: number;
  /** The sentence that it tests. */
  readonly about: string;
  /** A ladder from a nudge to the idea, never the code. */
  readonly hints: readonly string[];
  // In `after`, `presumes` and `reads`, a name that is no earlier check of the lab is ignored, so
  // that a shared check fits any lab.
  /** The checks that it builds on. If it fails with one of them, the screen folds it away. */
  readonly after?: readonly string[];
  /** Earlier checks that must pass before this one runs. Otherwise it earns nothing. */
  readonly needs?: readonly string[];
  /** As `needs`, for a shared check: passing it means nothing if one of these fails. */
  readonly presumes?: readonly string[];
  /** Checks that run before it, pass or fail, so that it need not repeat their work. */
  readonly reads?: readonly string[];
  /**
   * Set for `clean-accesses`. The lab's other checks then carry on past an access that hardware
   * forgives, and the first such access fails this one.
   */
  readonly audits?: true;
  /**
   * Set for a check outside a course's rules, whose failure is only a warning. With `if-present`,
   * a file that lacks its function gets none.
   */
  readonly warns?: "always" | "if-present";
  /** A trace from a file, which a sandbox cannot read. It reaches the check in its context. */
  readonly trace?: Trace;
  /** For `performance`: how it scores, which `calibrate` starts from. */
  readonly ramps?: Ramps;
  /** Exports that it calls besides the allocating, releasing and resizing ones. */
  readonly uses?: readonly string[];
  /** Options that it fixes, whatever `--set` says. */
  readonly options?: Options;
  /** Passes by returning. A number from 0 to 1 earns that share of the points. */
  run(context: CheckContext): void | number;
  /** Says why it passed with only a share of its points. */
  shortfall?(metrics: Metrics): string;
}

/** A check without its place in a lab. A manifest adds the group, the points and what it needs. */
export type Behaviour = Omit<Check, "group" | "points" | "needs" | "options" | "warns" | "trace">;

/** What the checks that another `reads` measured, by name: null for one that did not pass. */
export type EarlierMetrics = Readonly<Record<string, Metrics | null>>;

/** What a check works with. Given the same context, a check must make the same calls. */
export interface CheckContext {
  /** The seed of all its random choices. */
  readonly seed: number;
  /** The value of every option. */
  readonly options: Options;
  /** The figures of the checks that it `reads`. Absent where it runs alone, as in the viewer. */
  readonly earlier?: EarlierMetrics;
  /** The check's own `trace`. */
  readonly trace?: Trace;
  /** Loads the allocator on a fresh machine. That ends the use of any earlier heap. */
  newHeap(setup?: HeapSetup): Heap;
  /** The allocator's global variables, once a heap is open. */
  variables?(): readonly Variable[];
  /** Adds figures to the check's result. */
  measure(metrics: Metrics): void;
}
