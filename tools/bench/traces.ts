import { join } from "node:path";
import { formatRep, glibcRand, TraceBuilder } from "../../mod.ts";
import { writeWhole } from "../../src/host/write_file.ts";
import { type Bench, type Figure, secondsOf } from "./measure.ts";
import { compareWithNative } from "./native.ts";

const LIVE_BLOCKS = 1000;

/** A file of `operations` calls that replace random blocks among a fixed number. */
export function steadyTrace({ scratch }: Bench, operations: number): string {
  const rand = glibcRand(1);
  const trace = new TraceBuilder();
  while (trace.length < LIVE_BLOCKS) trace.allocate(1 + rand() % 512);
  while (trace.length < operations) {
    const slot = rand() % LIVE_BLOCKS;
    trace.release(slot);
    trace.allocate(1 + rand() % 512, slot);
  }
  const path = join(scratch, `steady-${operations}.rep`);
  writeWhole(path, formatRep(trace.build("steady")));
  return path;
}

/** Checking and timing traces, and how that grows with their length. */
export async function* traces(bench: Bench): AsyncIterable<Figure> {
  const replay = (...paths: readonly string[]): Promise<number> =>
    secondsOf(bench, ["trace", "lab5", "--solution", ...paths]);
  const what = `trace lab5 --solution, ${bench.traces.length} traces`;
  yield { what, value: await replay(...bench.traces), unit: "s", atMost: 1.2 };
  const short = await replay(steadyTrace(bench, 100_000));
  const long = await replay(steadyTrace(bench, 1_000_000));
  yield {
    what: "trace, 1,000,000 operations over 100,000",
    value: long / short,
    unit: "×",
    atMost: 12,
  };
}

/** The kit's `seconds` beside the same allocator in C. */
export async function* native(bench: Bench): AsyncIterable<Figure> {
  const { ratio } = await compareWithNative(bench.traces);
  yield { what: "seconds over gcc -O2, geometric mean", value: ratio, unit: "×", atMost: 3 };
}
