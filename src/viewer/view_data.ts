// What the sandbox records of one heap, and the page draws. Everything that grows with the run is
// a table of typed columns. A step is an index into `calls`; row 0 stands for the opening state.

import type { Frame } from "../machine/fault.ts";
import type { Variable } from "../machine/memory.ts";
import type { Failure } from "../scenario/failure.ts";

/** Columns of equal length, by name. */
export type Columns<Name extends string> = Readonly<Record<Name, Uint32Array>>;

/** In a column: there is no such step, block or list. */
export const NONE = 0xffffffff;

/** What a row of `accesses` is. A bulk access covers many words, and has no values. */
export const Access = { read: 0, write: 1, bulkRead: 2, bulkWrite: 3 } as const;

/** The columns of each table. */
export const COLUMNS = {
  /**
   * `address` and `size` are those of the payload that the call is about. Its accesses end before
   * row `accessEnd`, and `omitted` of them have no row. Every call keeps its writes; one with
   * `detailed` set also its reads and source lines.
   */
  calls: ["work", "liveBytes", "heapBytes", "address", "size", "accessEnd", "omitted", "detailed"],
  /** Oldest first. A payload is live from step `born` until before step `died`. */
  payloads: ["id", "address", "size", "born", "died"],
  growths: ["address", "size", "born"],
  /**
   * `old` and `value` are the whole word, before and after, and `oldHigh` and `high` the next word
   * of an access of 8 bytes. `stack` indexes `stacks`.
   */
  accesses: ["kind", "address", "size", "old", "value", "stack", "oldHigh", "high"],
  /** One row a step: where its blocks end in `blocks`, and its index in `problems`. */
  walks: ["end", "problem"],
  /** `tag` is 1 for a free block in a walk of the heap, and the list's number in one of lists. */
  blocks: ["address", "size", "tag"],
} as const;

/** The table of this name. */
export type TableOf<Name extends keyof typeof COLUMNS> = Columns<(typeof COLUMNS)[Name][number]>;

/** A {@linkcode Columns} that grows a row at a time. */
export class TableBuilder<Name extends string> {
  length = 0;
  readonly cells: Record<Name, number[]>;
  readonly #columns: number[][];

  constructor(names: readonly Name[]) {
    this.#columns = names.map(() => []);
    this.cells = Object.fromEntries(names.map((name, at) => [name, this.#columns[at]])) as never;
  }

  /** Adds a row, given in the order of the columns. Returns its index. */
  add(...row: number[]): number {
    this.#columns.forEach((column, at) => column.push(row[at] ?? 0));
    return this.length++;
  }

  build(): Columns<Name> {
    const columns = Object.entries<number[]>(this.cells);
    return Object.fromEntries(columns.map(([name, all]) => [name, new Uint32Array(all)])) as never;
  }
}

/** The calls or steps from `first` to `last`, both included. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

/** What the machine saw. */
export interface Run {
  /** How many calls on the heap came before step 1. */
  readonly skipped: number;
  /** What a pointer adds to an address. It is 0 but on 64 bits. */
  readonly origin: number;
  readonly variables: readonly Variable[];
  readonly calls: TableOf<"calls">;
  /** Each call as messages write it, and what it returned. */
  readonly labels: readonly string[];
  readonly results: readonly string[];
  /** What calls printed, by step. */
  readonly output: Readonly<Record<number, string>>;
  readonly payloads: TableOf<"payloads">;
  readonly growths: TableOf<"growths">;
  readonly accesses: TableOf<"accesses">;
  /** Innermost frame first. The first stack is empty. */
  readonly stacks: readonly (readonly Frame[])[];
}

/** What one walking function yielded after each step. Later steps than it has were not walked. */
export interface Walks {
  /** The function. */
  readonly name: string;
  readonly walks: TableOf<"walks">;
  readonly blocks: TableOf<"blocks">;
  /** Why a walk gave nothing, as the end of a sentence that starts with the function. */
  readonly problems: readonly string[];
}

/** The problem of a step that the budget left without a walk. */
export const NOT_WALKED = "was not run at this step";
/** The problem of a walking function that is missing, or still a stub. */
export const NOT_WRITTEN = "is not written";

/** The lab's walking functions, where it has them. */
export interface AllWalks {
  readonly heap?: Walks;
  readonly free?: Walks;
}

/** How the run failed. Its `step` is set wherever it stopped a call. */
export interface ShownFailure extends Failure {
  /** The address that it is about. */
  readonly address?: number;
}

/** All that a page holds. */
export interface ViewData {
  readonly version: 1;
  /** The lab, and what was run. */
  readonly title: string;
  /** Sentences on what is shown, and how to see something else. */
  readonly captions: readonly string[];
  readonly files: Readonly<Record<string, string>>;
  readonly failure?: ShownFailure;
  /** Which of the run's heaps this is, from 1, and which of them failed. */
  readonly heaps: { readonly shown: number; readonly count: number; readonly failed?: number };
  /** How many calls there were before they were cut down to the shortest that fail. */
  readonly shrunkFrom?: number;
  /** How many calls the heap saw in all. */
  readonly callCount: number;
  /** The step that the page opens at. */
  readonly focus: number;
  readonly run: Run;
  readonly walks: AllWalks;
}

/** The same run with no line or name of its source, for a picture of a solution. */
export function withoutSource(data: ViewData): ViewData {
  const { run } = data;
  const variables = run.variables.map((variable) => ({ ...variable, name: "" }));
  const accesses = { ...run.accesses, stack: new Uint32Array(run.accesses.stack.length) };
  return {
    ...data,
    files: {},
    failure: undefined,
    run: { ...run, accesses, stacks: [[]], variables },
  };
}

/** Whether `span` holds `step`. */
export function inSpan({ first, last }: Span, step: number): boolean {
  return first <= step && step <= last;
}
