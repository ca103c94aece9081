// A second build of a submission, which can stop between its statements. The search for a missing
// statement tries out what one would do there.

import type { Terms } from "./terms.ts";

/** A place between two statements of a function. */
export interface Point {
  readonly file: string;
  readonly function?: string;
  /** The last line of the statement before, or the line that opens the block. */
  readonly after: number;
  /** The first line of the next statement, or the line that closes the block. */
  readonly before: number;
  readonly locals: readonly Local[];
  /** Whether its function starts here. */
  readonly isEntry: boolean;
  /** The names that the code from here to the next point reads, and those that it assigns. */
  readonly reads: string[];
  readonly sets: string[];
}

/** A variable that is in scope at a point. */
export interface Local {
  readonly name: string;
  readonly isMutable: boolean;
  /** Whether the source assigns it somewhere, or declares it as one that will be. */
  readonly isMeantToChange: boolean;
  readonly isParameter: boolean;
}

/** The most locals that a point tells of. */
export const MAX_LOCALS = 16;

/** In place of a point's index. */
export const EVERY_POINT = -1;

/**
 * Hears of a stop, with the values of the point's locals: an address for a pointer or for an object
 * that wraps one, and else NaN for what is no number. It may give a new value to one of them.
 * `values` is valid only meanwhile.
 */
export type Visitor = (
  point: number,
  values: Float64Array,
) => readonly [local: number, value: number] | undefined;

/** A function that can be called at a stop. */
export interface Helper {
  readonly name: string;
  readonly arity: number;
  readonly returns: boolean;
}

/** What a build finds in the source. The running code names a point or a helper by its index. */
export interface Outline {
  readonly points: Point[];
  readonly helpers: Helper[];
  /** The whole numbers that the source spells out. */
  readonly numbers: number[];
}

/** Does what the submission does, on the same machine, but for the counts of its inner calls. */
export interface Stepper<Instance> extends Outline {
  /** Stands in for the program's own. */
  instantiate(): Instance;
  /** Where runs stop from now on. */
  stopAt(point: number, visitor: Visitor): void;
  /** For a visitor: calls a helper as the submission would, and gives what it returns. */
  callHelper(helper: number, args: readonly number[]): number;
  /** What the source works out, with the constants of the last instance. Absent in C. */
  terms?(): Terms;
}
