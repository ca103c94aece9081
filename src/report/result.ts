import type { Failure } from "../scenario/failure.ts";
import type { Options } from "../machine/machine.ts";
import type { Exhibit, Heading, Plot, Table } from "./experiment.ts";

/** A mean, and how far to trust it. */
export interface Estimate {
  readonly mean: number;
  /** The half-width of Student's t interval. One run gives none. */
  readonly ci95: number | null;
  /** How many runs it comes from; 0 for a constant. */
  readonly runs: number;
}

/** Why there is no figure. Only `failed` is the allocator's fault. */
export interface Gap {
  readonly status: "failed" | "absent" | "unmeasurable";
  /** The trial's name. */
  readonly trial: string;
  readonly reason: string;
}

/** A trial that its allocator did not get through. */
export interface FailedTrial extends Failure {
  readonly trial: string;
  /** The seed of the first run that failed. */
  readonly seed: number;
  /** The allocator, where it is not the chosen one. */
  readonly file?: string;
  /** Which of the compared allocators it is. */
  readonly allocator?: string;
}

/** One allocator's figure in a cell. */
export interface Entry {
  /** Set where several are compared. */
  readonly allocator?: string;
  readonly value: Estimate | Gap;
  /** The figure less the first allocator's, seed by seed. */
  readonly difference?: Estimate;
  readonly isNative: boolean;
}

/** A measured table. */
export interface TableResult extends Exhibit, Pick<Table, "plot" | "partOf"> {
  readonly corner: string;
  readonly rows: readonly Heading[];
  readonly columns: readonly Heading[];
  /** By row, then by column: no entry, one, or one for each compared allocator. */
  readonly cells: readonly (readonly (readonly Entry[])[])[];
  /** The runs and seeds behind it. */
  readonly sampling: string;
}

/** A measured point. */
export interface Point {
  readonly x: Estimate;
  readonly y: Estimate;
  /** Set where several are compared. */
  readonly allocator?: string;
  /** Set in a chart, for a point of the row that sums up the others. */
  readonly isTotal?: boolean;
  /** `y` less the first allocator's, seed by seed. */
  readonly difference?: Estimate;
}

/** A measured series. */
export interface SeriesResult {
  readonly name: string;
  /** Its entry in the legend, which names the allocator too. */
  readonly label: string;
  readonly points: readonly Point[];
}

/** A measured plot. */
export interface PlotResult extends Omit<Plot, "series" | "kind"> {
  /** The last two are charts of a table. They lie on their side: a point's x is a category's index. */
  readonly kind: Plot["kind"] | "dots" | "stack";
  readonly categories?: readonly string[];
  readonly series: readonly SeriesResult[];
  /** Why points are missing. */
  readonly gaps: readonly Gap[];
  /** The runs and seeds behind it. */
  readonly sampling: string;
}

/** How a report was made. It names no path and no host, so that it can be published. */
export interface Provenance {
  readonly command: string;
  readonly seed: number;
  readonly runs: number;
  /** The options, where a trial does not fix its own. */
  readonly options: Options;
  readonly hardware: string;
  readonly software: string;
}

/** All that the renderers show. */
export interface Report {
  readonly lab: string;
  readonly title: string;
  readonly provenance: Provenance;
  /** The names of the compared allocators; none in a report of one. */
  readonly allocators: readonly string[];
  readonly tables: readonly TableResult[];
  readonly plots: readonly PlotResult[];
  readonly failures: readonly FailedTrial[];
}
