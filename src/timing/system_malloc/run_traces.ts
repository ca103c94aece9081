import { replayOnSystem } from "./replay.ts";
import { SystemUnavailable } from "./result.ts";
import { classicTotals, type TraceTotals, utilizationOf } from "../../traces/classic_table.ts";
import type { TraceFile } from "../../traces/trace_file.ts";
import type { TraceResult } from "../trace_result.ts";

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
