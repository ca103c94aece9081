import { type Trace, TraceBuilder } from "../traces/trace.ts";

/** A few calls that make an allocator split, reuse and coalesce blocks. */
export function tour(resizes: boolean): Trace {
  const calls = new TraceBuilder();
  const blocks = [24, 100, 48, 200, 16, 64, 120, 32].map((size) => calls.allocate(size));
  const release = (...indexes: number[]): void =>
    indexes.forEach((index) => calls.release(blocks[index]));
  release(1, 5, 3);
  blocks[1] = calls.allocate(40);
  blocks[3] = calls.allocate(180);
  if (resizes) calls.resize(blocks[4], 72);
  release(2, 6, 1, 3, 0, 4, 7);
  return calls.build("tour");
}
