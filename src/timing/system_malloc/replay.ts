import { encodeMessage } from "../../host/messages.ts";
import type { Trace } from "../../traces/trace.ts";
import { demandOf } from "../../traces/trace_file.ts";
import { nurseryFlags } from "./nursery.ts";
import type { Footprint, PhasedTrace, Timing } from "./passes.ts";
import { type SystemPhase, type SystemReplay, SystemUnavailable } from "./result.ts";

// One heap for all threads, and the thresholds of a fresh program, which the runtime's own
// allocations would else have raised.
const GLIBC_SETTINGS = {
  MALLOC_ARENA_MAX: "1",
  MALLOC_MMAP_THRESHOLD_: String(128 * 1024),
  MALLOC_TRIM_THRESHOLD_: String(128 * 1024),
};

/**
 * Replays a trace on the real C library, in fresh processes: one is timed, and one watches the heap.
 * `phaseEnds` counts the operations up to each phase's end. Throws `SystemUnavailable`.
 */
export async function replayOnSystem(
  trace: Trace,
  phaseEnds: readonly number[] = [trace.operations.length],
): Promise<SystemReplay> {
  const isRising = phaseEnds.every((end, phase) => end >= (phaseEnds[phase - 1] ?? 0));
  if (!isRising || phaseEnds.at(-1) !== trace.operations.length) {
    throw new RangeError(
      `Cannot replay ${trace.name}: its phases end at ${phaseEnds.join(", ")}, but must rise to ` +
        trace.operations.length,
    );
  }
  const request = { trace, phaseEnds };
  // The JavaScript compiler calls malloc too, so it is off while the heap is watched.
  const footprint = await runPass<Footprint>("watch", request, [
    "--jitless",
    ...nurseryFlags(trace),
  ]);
  const timing = await runPass<Timing>("time", request, []);
  return {
    library: footprint.library,
    seconds: timing.reduce((total, { seconds }) => total + seconds, 0),
    peakBytes: demandOf(trace).peakBytes,
    peakHeapBytes: footprint.peakHeapBytes,
    phases: timing.map((times, phase): SystemPhase => ({
      ...times,
      liveBytes: demandOf(trace, phaseEnds[phase]).liveBytes,
      ...footprint.phases[phase],
    })),
  };
}

async function runPass<Result>(
  pass: "time" | "watch",
  request: PhasedTrace,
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
  throw new SystemUnavailable(`Cannot measure the system's malloc: ${cause}`);
}
