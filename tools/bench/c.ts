import { join } from "node:path";
import { loadAllocator } from "../../mod.ts";
import { readTrace } from "../../src/catalog/read_trace.ts";
import { kitPath } from "../../src/host/paths.ts";
import { playTrace } from "../../src/referee/play_trace.ts";
import type { Trace } from "../../src/traces/trace.ts";
import { type Bench, type Figure, secondsOf } from "./measure.ts";
import { type NativePass, runMmNatively } from "./native.ts";

const IMPLICIT_C = kitPath("tools", "bench", "native", "implicit.c");
const IMPLICIT = { C: IMPLICIT_C, TypeScript: kitPath("solutions", "lab4", "implicit.ts") };

/** Whole commands on C, compile included; and the checked machine beside native code. */
export async function* c(bench: Bench): AsyncIterable<Figure> {
  const grading = await secondsOnChanged(bench, kitPath("solutions", "lab4", "mm.c"), ["lab4"]);
  yield { what: "lab4, a changed mm.c", value: grading, unit: "s", atMost: 2.5 };

  const trace = ["trace", "lab5", ...bench.traces];
  const fast = await secondsOnChanged(bench, kitPath("solutions", "lab5", "mm.c"), trace);
  yield {
    what: "trace, a changed mm.c with segregated lists",
    value: fast,
    unit: "s",
    atMost: 0.9,
  };

  const traces = bench.traces.map((path) => readTrace(path));
  const native = await runMmNatively(IMPLICIT_C, 32, traces);
  const pass = native.reduce((sum, { seconds }) => sum + seconds, 0);
  // CS:APP's driver makes twelve passes.
  const slow = await secondsOnChanged(bench, IMPLICIT_C, trace);
  yield {
    what: "trace, a changed implicit list, in native passes",
    value: slow / pass,
    unit: "×",
    atMost: 6,
  };

  for (const [language, file] of Object.entries(IMPLICIT)) {
    const value = await checkedSeconds(file, traces, native) / pass;
    yield {
      what: `checked ${language} over gcc -O2, an implicit list`,
      value,
      unit: "×",
      atMost: 4,
    };
  }
}

/** Times a task on a copy of a C file that changes before every run, so that no cache has it. */
function secondsOnChanged(bench: Bench, original: string, args: string[]): Promise<number> {
  const source = Deno.readTextFileSync(original);
  const file = join(bench.scratch, "mm.c");
  const beforeEach = (): void =>
    Deno.writeTextFileSync(file, `${source}// ${crypto.randomUUID()}\n`);
  return secondsOf(bench, [...args, "--file", file], { beforeEach });
}

/** The time inside an allocator's calls, with every access checked and counted. */
async function checkedSeconds(
  file: string,
  traces: Trace[],
  native: NativePass[],
): Promise<number> {
  let seconds = 0;
  for (const [index, trace] of traces.entries()) {
    const heap = await loadAllocator("lab4", { file, zeroed: true, stopwatch: true });
    playTrace(heap, trace);
    if (heap.heapBytes !== native[index].heapBytes) {
      throw new Error(
        `${file} grew ${heap.heapBytes} bytes here, and ${native[index].heapBytes} natively`,
      );
    }
    seconds += heap.seconds;
  }
  return seconds;
}
