import { encodeMessage } from "../../host/messages.ts";
import { classicTotals, type TraceTotals, utilizationOf } from "../../traces/classic_table.ts";
import type { Trace } from "../../traces/trace.ts";
import { demandOf, type TraceFile } from "../../traces/trace_file.ts";
import type { TraceResult } from "../trace_result.ts";
import type { Footprint, PhasedTrace, Timing } from "./child.ts";
import {
  type OtherMalloc,
  type SystemPhase,
  type SystemReplay,
  SystemUnavailable,
} from "./result.ts";

const GARBAGE_PER_OPERATION = 256;

// One heap for all threads, and the thresholds of a fresh program, which the runtime's own
// allocations would else have raised.
const GLIBC_SETTINGS = {
  MALLOC_ARENA_MAX: "1",
  MALLOC_MMAP_THRESHOLD_: String(128 * 1024),
  MALLOC_TRIM_THRESHOLD_: String(128 * 1024),
  // jemalloc's thread-local storage does not fit in what glibc keeps spare by default.
  GLIBC_TUNABLES: "glibc.rtld.optional_static_tls=16384",
};

/** Which of jemalloc and mimalloc can be loaded here. */
export async function installedMallocs(): Promise<OtherMalloc[]> {
  if (Deno.build.os !== "linux") return [];
  return await runPass<OtherMalloc[]>("find", {}, []).catch((error) => {
    if (error instanceof SystemUnavailable) return [];
    throw error;
  });
}

/**
 * Replays a trace on the real C library, or on `other`, in fresh processes: one is timed, and one
 * watches the heap. `phaseEnds` counts the operations up to each phase's end. Payloads are not
 * written. Throws `SystemUnavailable`.
 */
export async function replayOnSystem(
  trace: Trace,
  phaseEnds: readonly number[] = [trace.operations.length],
  other?: OtherMalloc,
): Promise<SystemReplay> {
  const isRising = phaseEnds.every((end, phase) => end >= (phaseEnds[phase - 1] ?? 0));
  if (!isRising || phaseEnds.at(-1) !== trace.operations.length) {
    throw new RangeError(
      `Cannot replay ${trace.name}: its phases end at ${phaseEnds.join(", ")}, but must rise to ` +
        trace.operations.length,
    );
  }
  const { peakBytes, peakIndex } = demandOf(trace);
  const request = { trace, phaseEnds, nurseryMiB: nurseryMiBFor(trace), peakIndex, other };
  // The JavaScript compiler calls malloc too, so it is off while the heap is watched.
  const footprint = await runPass<Footprint>("watch", request, [
    "--jitless",
    ...["min", "max"].map((end) => `--${end}-semi-space-size=${request.nurseryMiB}`),
  ]);
  const timing = await runPass<Timing>("time", request, []);
  return {
    library: footprint.library,
    seconds: timing.reduce((total, { seconds }) => total + seconds, 0),
    peakBytes,
    peakHeapBytes: footprint.peakHeapBytes,
    phases: timing.map((times, phase): SystemPhase => ({
      ...times,
      liveBytes: demandOf(trace, phaseEnds[phase]).liveBytes,
      ...footprint.phases[phase],
    })),
  };
}

// V8 calls malloc too: for each page that its nursery gains, and in each collection. So the nursery
// is sized to hold all the garbage of a pass, and brought to that size beforehand.
function nurseryMiBFor({ operations }: Trace): number {
  const needed = 4 + Math.floor(operations.length * GARBAGE_PER_OPERATION / 2 ** 20);
  return Math.min(2 ** Math.ceil(Math.log2(needed)), 64);
}

async function runPass<Result>(
  pass: "time" | "watch" | "find",
  request: Partial<PhasedTrace>,
  v8Flags: readonly string[],
): Promise<Result> {
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      "--no-prompt",
      "--no-config",
      "--allow-ffi",
      `--v8-flags=${["--expose-gc", "--single-threaded", ...v8Flags].join(",")}`,
      new URL("child.ts", import.meta.url).href,
      pass,
    ],
    env: { ...GLIBC_SETTINGS, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const [{ success, code, signal, stdout, stderr }] = await Promise.all([
    child.output(),
    // A write fails only if the process has died, which its status explains.
    ReadableStream.from([encodeMessage(request)]).pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder();
  if (success) return JSON.parse(decoder.decode(stdout));
  const cause = decoder.decode(stderr).trim().split("\n")[0] ||
    `its process ended with ${signal ?? `status ${code}`}`;
  throw new SystemUnavailable(`Cannot measure ${request.other ?? "the system's malloc"}: ${cause}`);
}

/** How the system's own malloc did. Its `heapBytes` is the largest that its heap has been. */
export interface LibcResult extends TraceTotals {
  /** Which library it was, if it could be reached. */
  readonly library?: string;
  readonly traces: readonly TraceResult[];
}

/** Replays traces on the real C library, one at a time, so that they do not slow each other. */
export async function runOnLibc(
  files: readonly TraceFile[],
  onProgress?: (done: number, total: number) => void,
): Promise<LibcResult> {
  const traces: TraceResult[] = [];
  let library: string | undefined;
  for (const trace of files) {
    const known = { name: trace.name, weight: trace.weight, operations: trace.operations.length };
    try {
      const replay = await replayOnSystem(trace);
      const { seconds, peakBytes, peakHeapBytes: heapBytes } = replay;
      const utilization = heapBytes ? utilizationOf(peakBytes, heapBytes) : undefined;
      traces.push({ ...known, valid: true, peakBytes, heapBytes, utilization, seconds });
      library = replay.library;
    } catch (error) {
      if (!(error instanceof SystemUnavailable)) throw error;
      traces.push({ ...known, valid: false, skipped: true, message: error.message });
    }
    onProgress?.(traces.length, files.length);
  }
  return { library, ...classicTotals(traces), traces };
}
