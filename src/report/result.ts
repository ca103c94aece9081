import type { Failure } from "../scenario/failure.ts";
import type { Options } from "../machine/machine.ts";
import type { Exhibit, Heading, Plot } from "./experiment.ts";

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
}

/** A measured table. */
export interface TableResult extends Exhibit {
  readonly corner: string;
  readonly rows: readonly Heading[];
  readonly columns: readonly Heading[];
  /** By row, then by column. */
  readonly cells: readonly (readonly (Estimate | Gap | undefined)[])[];
  /** The runs and seeds behind it. */
  readonly sampling: string;
}

/** A measured point. */
export interface Point {
  readonly x: Estimate;
  readonly y: Estimate;
}

/** A measured series. */
export interface SeriesResult {
  readonly name: string;
  readonly points: readonly Point[];
}

/** A measured plot. */
export interface PlotResult extends Omit<Plot, "series"> {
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
  readonly tables: readonly TableResult[];
  readonly plots: readonly PlotResult[];
  readonly failures: readonly FailedTrial[];
}
