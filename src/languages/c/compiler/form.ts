import type { Options } from "../../../machine/machine.ts";

/** What a lab asks of a submission in C: the `c` of its manifest. */
export interface CForm {
  /** The file that students hand in. Its stub lies in the lab's folder. */
  readonly file: string;
  /** The C name of each of the lab's functions. A `bool` result comes as 0 or -1, and `void` as 0. */
  readonly functions: Readonly<Record<string, string>>;
  /** What such a file lacks. A check that lists one of these in its `uses` is left out. */
  readonly omits: readonly string[];
  /** The ways to compile it. A heap runs the first whose `when` agrees with its options. */
  readonly variants: readonly CVariant[];
}

/** One way to compile a submission. */
export interface CVariant {
  /** The options that it stands for. */
  readonly when: Options;
  /** What the compiler gets as `-DNAME=VALUE`. */
  readonly macros: Readonly<Record<string, number>>;
}
