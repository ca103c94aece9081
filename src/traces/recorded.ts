import { parseRep } from "./parse_rep.ts";
// A copy of traces/. Under node_modules, a sandbox may import JSON but not text.
import recorded from "./recorded.json" with { type: "json" };
import type { TraceFile } from "./trace_file.ts";

/** The traces that were recorded from real programs, in `traces/`. This works in a sandbox too. */
export function recordedTraces(): TraceFile[] {
  return Object.entries(recorded.traces).map(([name, text]) => parseRep(text, name));
}
