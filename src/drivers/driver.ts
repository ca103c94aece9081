import type { Heap, HeapSetup } from "../referee/heap.ts";
import type { SummaryTable } from "../manifest/lab.ts";
import type { Options } from "../machine/machine.ts";
import type { SystemReplay } from "../timing/system_malloc/result.ts";
import type { Trace } from "../traces/trace.ts";

/** An argument or a flag. With neither `choices` nor a range, a flag is on or off. */
export interface Parameter {
  /** A few words for the help. */
  readonly about: string;
  /** A flag's short form, such as "t" for `-t`. */
  readonly letter?: string;
  /** Makes it a whole number, from the first of these to the second. */
  readonly range?: readonly [min: number, max: number];
  /** Makes it one of these words. */
  readonly choices?: readonly string[];
  /** Its value where the user gives none. An argument without one is required. */
  readonly default?: number | string;
}

/** Parameters by name. The flag `warmUp` is typed as `--warm-up`. */
export type ParameterList = Readonly<Record<string, Parameter>>;

/** The type of a parameter's value. */
export type ValueOf<Declared> = Declared extends { readonly range: unknown } ? number
  : Declared extends { readonly choices: readonly (infer Choice)[] } ? Choice
  : boolean;

/** The values of a driver's arguments and flags. A flag that has no default may be undefined. */
export type Values<Arguments, Flags> =
  & { readonly [Name in keyof Arguments]: ValueOf<Arguments[Name]> }
  & {
    readonly [Name in keyof Flags]:
      | ValueOf<Flags[Name]>
      | (Flags[Name] extends { readonly default: unknown } ? never : undefined);
  };

/** The colours of a terminal. Let the words say the same, since there may be none. */
export type Colour = "red" | "green" | "yellow" | "cyan" | "bold" | "dim";

/** A table that a driver prints. */
export interface DriverTable extends SummaryTable {
  /** The colour of each row. */
  readonly colours?: readonly Colour[];
}

/** How a driver prints. */
export interface Printer {
  /** Prints a line. */
  print(text?: string, colour?: Colour): void;
  /** Prints a table, with its columns aligned. */
  table(table: DriverTable): void;
}

/** What a driver works with. */
export interface DriverContext<Args = unknown> extends Printer {
  /** The values of its arguments and flags. */
  readonly args: Args;
  /** The value of `--seed`. */
  readonly seed: number;
  /** The value of every option of the lab. */
  readonly options: Options;
  /** How the real C library did, if `systemCalls` gave it calls to make. */
  readonly system?: SystemReplay;
  /** Loads the allocator on a fresh machine. That ends the use of any earlier heap. */
  newHeap(setup?: HeapSetup): Heap;
  /** Moves the progress bar. It is cheap enough to call at every step. */
  progress(done: number, total: number): void;
}

/** Calls for the real C library. */
export interface SystemCalls {
  /** The calls. */
  readonly trace: Trace;
  /** How many of them are done at the end of each phase. */
  readonly phaseEnds?: readonly number[];
}

/** What the command line needs to know of a driver. */
export interface DriverUsage<Arguments = ParameterList, Flags = ParameterList> {
  /** What it does, for the help. */
  readonly about?: string;
  /** Its arguments, in order. */
  readonly arguments?: Arguments;
  /** Its flags. One named `seed` replaces the usual `--seed`. */
  readonly flags?: Flags;
  /** For the help: what to type after the driver's name, and what that does. */
  readonly examples?: Readonly<Record<string, string>>;
}

/** A program that exercises an allocator: the default export of `labs/LAB/drivers/NAME.ts`. */
export interface Driver<Arguments = ParameterList, Flags = ParameterList>
  extends DriverUsage<Arguments, Flags> {
  /** Gives calls for the real C library, which a sandbox cannot reach, to make before `run`. */
  systemCalls?(args: Values<Arguments, Flags>): SystemCalls | undefined;
  /**
   * Makes the calls. The fields of a returned object join the `--json` result. An `InputError`
   * refuses the arguments; anything else that it throws fails the run.
   */
  run(context: DriverContext<Values<Arguments, Flags>>): void | object;
}

/**
 * Gives a driver its types: an editor then knows what `run` gets.
 *
 * @example
 * ```ts
 * export default defineDriver({
 *   arguments: { size: { about: "bytes to allocate", range: [1, 4000] } },
 *   run({ args, newHeap, print }) {
 *     print(`It is at ${newHeap().allocate(args.size).address}.`);
 *   },
 * });
 * ```
 */
export function defineDriver<
  const Arguments extends ParameterList = Record<never, never>,
  const Flags extends ParameterList = Record<never, never>,
>(driver: Driver<Arguments, Flags>): Driver<Arguments, Flags> {
  return driver;
}
