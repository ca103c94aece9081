import { InputError } from "../base/input_error.ts";
import type { Options } from "../machine/machine.ts";
import type { Heap, HeapSetup } from "../referee/heap.ts";
import type { OtherMalloc, SystemReplay } from "../timing/system_malloc/result.ts";
import type { Trace } from "../traces/trace.ts";

/** What `report` shows of a lab: the default export of `labs/NAME/experiments/mod.ts`. */
export interface Experiments {
  /** Each is a section of the report, under its plot. Those without a plot come last. */
  readonly tables: readonly Table[];
  /** Each is a section too, unless a table names it as its own. */
  readonly plots: readonly Plot[];
}

/** Something that is measured once in each run, however many cells and points read it. */
export type Trial = AllocatorTrial | SystemTrial;

/** What every trial has. */
export interface TrialBasics {
  /** Unique in its lab. A failure is reported under it. */
  readonly name: string;
  /** The seed of every run. Without it, run k uses the report's seed + k - 1. */
  readonly seed?: number;
  /** The most runs that it takes part in, for a trial that is costly or never varies. */
  readonly maxRuns?: number;
}

/** A trial in the sandbox, under the referee. */
export interface AllocatorTrial extends TrialBasics {
  /** Another allocator than the chosen one: a path from the kit's root, with forward slashes. */
  readonly file?: string;
  /** Options that it fixes, whatever `--set` says. */
  readonly options?: Options;
  /** Measures one run. A `Fault` fails the trial, and the rest of the report goes on. */
  run(context: TrialContext): Figures;
}

/** What a trial in the sandbox works with. */
export interface TrialContext {
  /** The seed of this run. */
  readonly seed: number;
  /** The value of every option. */
  readonly options: Options;
  /** Loads the allocator on a fresh machine, with the stopwatch on unless `setup` turns it off. */
  newHeap(setup?: HeapSetup): Heap;
}

/** A trial on the real C library. The report repeats it on jemalloc and mimalloc, if installed. */
export interface SystemTrial extends TrialBasics {
  /** Set by the report, in those repeats. */
  readonly malloc?: OtherMalloc;
  /** Measures one run. */
  runOnSystem(context: SystemContext): Promise<Figures>;
}

/** What a trial on the real C library works with. */
export interface SystemContext {
  /** The seed of this run. */
  readonly seed: number;
  /** Replays a trace on a fresh heap. `phaseEnds` counts the operations up to each phase's end. */
  replay(trace: Trace, phaseEnds?: readonly number[]): Promise<SystemReplay>;
}

/** What one run measured, by name. Undefined, or not finite, means that it cannot be measured. */
export type Figures = Readonly<Record<string, number | Curve | undefined>>;

/** Points as x and y, such as utilization over time. */
export type Curve = readonly (readonly [x: number, y: number])[];

/** One figure of one trial. */
export interface Reading {
  /** The trial. Readings that share the object share its runs. */
  readonly trial: Trial;
  /** A key of the trial's {@linkcode Figures}. */
  readonly figure: string;
}

/** A reading's mean over the runs, or a constant such as what theory predicts. */
export type Quantity = Reading | number;

/** What tables and plots have in common. */
export interface Exhibit {
  /** Unique in its lab, of lowercase letters, digits and hyphens: for `--only` and file names. */
  readonly name: string;
  /** Its heading. */
  readonly title: string;
  /** What was measured, and how to read it. */
  readonly about: string;
}

/** A row's or a column's name, and how the numbers in it are written. A row's format wins. */
export interface Heading {
  /** Its name in JSON and CSV. */
  readonly name: string;
  /** What a reader sees; by default the name. */
  readonly label?: string;
  /** Says that its figures come from a clock. Native ones are then shown apart from the others. */
  readonly timed?: boolean;
  /** Digits after the point. Without it, three significant digits are shown. */
  readonly digits?: number;
  /** Shown after the label, such as "%". */
  readonly unit?: string;
}

/** A table of means, each with its 95% interval. */
export interface Table extends Exhibit {
  /** What the rows are, for the top left corner. */
  readonly corner?: string;
  /** The rows. */
  readonly rows: readonly (Heading | string)[];
  /** The columns. */
  readonly columns: readonly (Heading | string)[];
  /** What goes where a row and a column of these names meet; undefined if nothing does. */
  cell(row: string, column: string): Quantity | undefined;
  /** What its section leads with: the name of one of the plots, or a chart of its own cells. */
  readonly plot?: string | Chart;
  /** Tables that share this, and their columns, are shown as one, each under its own title. */
  readonly partOf?: Exhibit;
}

/** Cells of a table in a picture: a line for each row, and on it a mark for each column. */
export interface Chart extends Axis {
  /** The rows to draw, by name; all by default. With only one, each column gets a line. */
  readonly rows?: readonly string[];
  /** The columns to draw, by name; all by default. */
  readonly columns?: readonly string[];
  /** Draws each row as one bar, whose parts are the columns. */
  readonly stacked?: boolean;
}

/** A plot of means, each with its 95% interval. */
export interface Plot extends Exhibit {
  /** Whether the points of a series are joined. */
  readonly kind: "line" | "scatter";
  /** The horizontal axis. */
  readonly x: Axis;
  /** The vertical axis. */
  readonly y: Axis;
  /** Each gets a colour, a symbol and a dash of its own. */
  readonly series: readonly Series[];
}

/** An axis of a plot. */
export interface Axis {
  /** What it measures, with the unit in brackets: "Heap size (KiB)". */
  readonly label: string;
  /** Makes it logarithmic. Points at 0 or below are then left out. */
  readonly log?: boolean;
}

/** The points that share an entry in the legend. */
export interface Series {
  /** Its name in JSON and CSV. */
  readonly name: string;
  /** That entry; by default the name. */
  readonly label?: string;
  /** The points, or a reading whose figure is a {@linkcode Curve}: that of the first run is drawn. */
  readonly points: readonly { readonly x: Quantity; readonly y: Quantity }[] | Reading;
}

/** A row or a column in its long form. */
export function headingOf(heading: Heading | string): Heading {
  return typeof heading === "string" ? { name: heading } : heading;
}

/** What a series reads. */
export function quantitiesIn({ points }: Series): Quantity[] {
  return "trial" in points ? [points] : points.flatMap(({ x, y }) => [x, y]);
}

/** Whether a quantity comes from native code, and not from the simulated machine. */
export function isNative(quantity: Quantity | undefined): boolean {
  return typeof quantity === "object" && "runOnSystem" in quantity.trial;
}

/** Whether a trial runs the allocator that the report is about. */
export function runsChosen(trial: Trial): boolean {
  return "run" in trial && !trial.file;
}

function quantitiesOf({ tables, plots }: Experiments): (Quantity | undefined)[] {
  const cells = tables.flatMap((table) =>
    table.rows.flatMap((row) =>
      table.columns.map((column) => table.cell(headingOf(row).name, headingOf(column).name))
    )
  );
  return [...cells, ...plots.flatMap(({ series }) => series).flatMap(quantitiesIn)];
}

/** The trials that some cell or point reads, by name, in the order in which they are first read. */
export function trialsOf(experiments: Experiments): Map<string, Trial> {
  const trials = new Map<string, Trial>();
  for (const quantity of quantitiesOf(experiments)) {
    if (typeof quantity !== "object") continue;
    const { trial } = quantity;
    if ((trials.get(trial.name) ?? trial) !== trial) {
      throw new InputError(
        `Two trials are named "${trial.name}"; make each trial once, with a name of its own`,
      );
    }
    trials.set(trial.name, trial);
  }
  return trials;
}
