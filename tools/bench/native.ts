import { join } from "node:path";
import { InputError } from "../../src/base/input_error.ts";
import { kitPath } from "../../src/host/paths.ts";
import { findLab } from "../../src/catalog/labs.ts";
import type { Bits } from "../../src/languages/submission.ts";
import { HEAP_BASE, HEAP_END, STATIC_BASE } from "../../src/machine/layout.ts";
import { readSubmission } from "../../src/host/read_submission.ts";
import { readTrace } from "../../src/catalog/read_trace.ts";
import { runTraces } from "../../src/timing/run_traces.ts";
import type { Trace } from "../../src/traces/trace.ts";

/** One allocator's time on one trace, in C and in the kit. */
export interface NativeRow {
  readonly name: string;
  readonly operations: number;
  readonly nativeSeconds: number;
  readonly kitSeconds: number;
  /** The kit's seconds over the native ones. */
  readonly ratio: number;
}

/** How the kit's `seconds` compare with native code. */
export interface NativeComparison {
  readonly traces: readonly NativeRow[];
  /** The geometric mean of the traces' ratios. */
  readonly ratio: number;
}

/** The lab whose interface the allocator has. */
const LAB = "lab5";

const source = (name: string): string => kitPath("tools", "bench", "native", name);

/**
 * Times one allocator on these `.rep` files twice: in C, built with `gcc -O2`, and in TypeScript,
 * as `trace` does. Throws an `InputError` without gcc, or for a trace that cannot run.
 */
export async function compareWithNative(paths: readonly string[]): Promise<NativeComparison> {
  const files = paths.map((path) => readTrace(path));
  const native = await runNatively([source("allocator.c")], files);
  const kit = await runTraces(await findLab(LAB), readSubmission(source("allocator.ts")), files);
  const traces = kit.traces.map((trace, index): NativeRow => {
    const { name, operations, seconds: kitSeconds, message } = trace;
    const { seconds: nativeSeconds, heapBytes } = native[index];
    if (kitSeconds === undefined) throw new InputError(`Cannot time ${name}: ${message}`);
    if (heapBytes !== trace.heapBytes) {
      throw new Error(`On ${name}, C grew ${heapBytes} bytes, and TypeScript ${trace.heapBytes}`);
    }
    return { name, operations, nativeSeconds, kitSeconds, ratio: kitSeconds / nativeSeconds };
  });
  const logSum = traces.reduce((sum, { ratio }) => sum + Math.log(ratio), 0);
  return { traces, ratio: Math.exp(logSum / traces.length) };
}

/** One trace under gcc: its fastest pass, and the size of its heap. */
export interface NativePass {
  readonly seconds: number;
  readonly heapBytes: number;
}

/** Replays traces on an `mm.c` that needs only `mem_sbrk`, built with `gcc -O2`. */
export function runMmNatively(
  path: string,
  bits: Bits,
  traces: readonly Trace[],
): Promise<NativePass[]> {
  // The kit's headers come last, so only memlib.h and mm.h are taken from there.
  const headers = kitPath("src", "languages", "c", "include");
  return runNatively([
    `-m${bits}`,
    "-fno-strict-aliasing",
    "-idirafter",
    headers,
    source("memlib.c"),
    path,
  ], traces);
}

async function runNatively(
  args: readonly string[],
  traces: readonly Trace[],
): Promise<NativePass[]> {
  const folder = await Deno.makeTempDir({ prefix: "heaplab-native-" });
  try {
    const program = join(folder, Deno.build.os === "windows" ? "replay.exe" : "replay");
    const layout = Object.entries({ STATIC_BASE, HEAP_BASE, HEAP_END })
      .map(([name, value]) => `-D${name}=${value}`);
    await run("gcc", ["-O2", ...layout, source("replay.c"), ...args, "-o", program]);
    const lines = (await run(program, [], encode(traces))).trim().split("\n");
    return lines.map((line) => line.split(" ").map(Number)).map(([seconds, heapBytes]) => ({
      seconds,
      heapBytes,
    }));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

function encode(traces: readonly Trace[]): Uint8Array {
  const words = [traces.length];
  for (const { operations, slots, sizes, slotCount } of traces) {
    words.push(operations.length, slotCount + 1);
    operations.forEach((operation, at) => words.push(operation, slots[at] + 1, sizes[at]));
  }
  return new Uint8Array(Uint32Array.from(words).buffer);
}

async function run(command: string, args: string[], input?: Uint8Array): Promise<string> {
  let child: Deno.ChildProcess;
  try {
    child = new Deno.Command(command, { args, stdin: "piped", stdout: "piped" }).spawn();
  } catch {
    throw new InputError(`The native baseline needs ${command}, which did not start`);
  }
  const [{ success, stdout }] = await Promise.all([
    child.output(),
    // A write fails only if the process has died, which its status tells.
    ReadableStream.from(input ? [input] : []).pipeTo(child.stdin).catch(() => {}),
  ]);
  if (!success) throw new InputError(`The native baseline failed in ${command}`);
  return new TextDecoder().decode(stdout);
}
