// V8 calls malloc too: for each page that its nursery gains, and in each collection. So the nursery
// is sized to hold all the garbage of a pass, and brought to that size beforehand.

import type { Trace } from "../../traces/trace.ts";

const MIB = 2 ** 20;
const GARBAGE_PER_OPERATION = 256;
const LEAST_MIB = 4;
const MOST_MIB = 64;
const ARRAY_BYTES = 8192;

function nurseryMiB({ operations }: Trace): number {
  const needed = LEAST_MIB + Math.floor(operations.length * GARBAGE_PER_OPERATION / MIB);
  return Math.min(2 ** Math.ceil(Math.log2(needed)), MOST_MIB);
}

/** The flags that fix the nursery's size for this trace. */
export function nurseryFlags(trace: Trace): string[] {
  return ["min", "max"].map((end) => `--${end}-semi-space-size=${nurseryMiB(trace)}`);
}

/** Collects now what would else be freed in the middle of a pass. */
export function collectGarbage(type: "major" | "minor"): void {
  (globalThis as { gc?: (options: { type: string }) => void }).gc?.({ type });
}

/** Fills both halves of the nursery once, and leaves it empty. */
export function stretchNursery(trace: Trace): void {
  const arrays = 2.1 * nurseryMiB(trace) * MIB / ARRAY_BYTES;
  for (let count = 0; count < arrays; count++) new Array(ARRAY_BYTES / 8);
  collectGarbage("minor");
}
