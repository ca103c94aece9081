import { Dice } from "./generators/dice.ts";
import * as patterns from "./generators/patterns.ts";
import { type Trace, TraceBuilder } from "./trace.ts";

/** A trace by name, made only when it is wanted. */
export interface TraceSource {
  /** The name of the trace that it makes. */
  readonly name: string;
  /** What the program in the trace does, in a few words. */
  readonly about: string;
  /** The same seed gives the same trace on every computer. */
  make(seed: number): Trace;
}

const PATTERNS: readonly [name: string, pattern: patterns.Pattern, about: string][] = [
  ["merging", patterns.merging, "rounds of ever larger blocks, each round freed in random order"],
  ["random", patterns.random, "blocks of random sizes, replaced in random order"],
  ["alternating", patterns.alternating, "small and large blocks in turn, the large ones freed"],
  ["growing", patterns.growing, "buffers that grow by realloc among small blocks"],
  ["phases", patterns.phases, "phases with sizes of their own, and a few survivors of each"],
  ["power-law", patterns.powerLaws, "many small, short-lived blocks and a few large or old ones"],
];

/**
 * The kit's seeded traces. The seed chooses their sizes as well as their order.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const random = TRACE_GENERATORS.find(({ name }) => name === "random")!;
 * assert.deepEqual(random.make(7), random.make(7));
 * ```
 */
export const TRACE_GENERATORS: readonly TraceSource[] = PATTERNS.map(
  ([name, pattern, about], stream): TraceSource => ({
    name,
    about,
    make(seed): Trace {
      const trace = new TraceBuilder();
      pattern(trace, new Dice(seed, stream));
      return trace.build(name);
    },
  }),
);
