import { recordedTraces } from "../../traces/recorded.ts";
import { TRACE_GENERATORS, type TraceSource } from "../../traces/generators.ts";
import type { Trace } from "../../traces/trace.ts";

const RECORDINGS = {
  "bash-loop": "bash running a loop",
  "perl-hash": "Perl filling a hash",
  "sqlite-index": "SQLite building an index",
};

// Parsed when the first is wanted, which in most sandboxes is never.
let recorded: readonly Trace[] | undefined;

/** Several checks replay each trace, so the latest one made is kept. */
function remembered(source: TraceSource): TraceSource {
  let latest: { seed: number; trace: Trace } | undefined;
  return {
    ...source,
    make(seed): Trace {
      if (latest?.seed !== seed) latest = { seed, trace: source.make(seed) };
      return latest.trace;
    },
  };
}

/** The traces that the `performance` check scores: the generated ones, then the recorded. */
export const SCORED_TRACES: readonly TraceSource[] = [
  ...TRACE_GENERATORS.map(remembered),
  ...Object.entries(RECORDINGS).map(([name, about]): TraceSource => ({
    name,
    about: `a recording of ${about}`,
    make: (): Trace => (recorded ??= recordedTraces()).find((trace) => trace.name === name)!,
  })),
];
