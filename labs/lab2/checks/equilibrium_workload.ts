import { drand48, type SystemCalls, TraceBuilder } from "heaplab";

/** The numbers that fix an equilibrium run. */
export interface Workload {
  readonly seed: number;
  /** How many blocks are allocated before the trials. */
  readonly warmUp: number;
  readonly trials: number;
  /** A block holds from `mean - range` to `mean + range` four-byte integers. */
  readonly mean: number;
  readonly range: number;
}

export const DEFAULT_WORKLOAD: Workload = {
  seed: 1765640879,
  warmUp: 1000,
  trials: 100_000,
  mean: 128,
  range: 127,
};

/** Whatever takes the calls: a heap, or a trace that is being written. */
export interface Target<Block> {
  allocate(size: number): Block;
  release(block: Block): unknown;
}

/** What is live after a phase, and the calls that the phase made. */
export interface Phase {
  readonly name: "warm-up" | "equilibrium" | "clean-up";
  readonly liveBlocks: number;
  readonly liveBytes: number;
  readonly allocations: number;
  readonly frees: number;
}

const INTEGER_BYTES = 4;

/** Makes the calls of the three phases, and pauses after each to yield what it did. */
export function* equilibrium<Block>(
  target: Target<Block>,
  { seed, warmUp, trials, mean, range }: Workload,
  progress?: (done: number, total: number) => void,
): Iterable<Phase> {
  const random = drand48(seed);
  const live: { block: Block; size: number }[] = [];
  let liveBytes = 0;
  let allocations = 0;
  let frees = 0;

  const allocate = (): void => {
    const size = INTEGER_BYTES * (Math.floor(random() * (2 * range + 1)) + mean - range);
    live.push({ block: target.allocate(size), size });
    liveBytes += size;
    allocations++;
  };
  const release = ({ block, size }: { block: Block; size: number }): void => {
    target.release(block);
    liveBytes -= size;
    frees++;
  };
  const end = (name: Phase["name"]): Phase => {
    const phase = { name, liveBlocks: live.length, liveBytes, allocations, frees };
    allocations = frees = 0;
    return phase;
  };

  for (let count = 0; count < warmUp; count++) {
    allocate();
    progress?.(count, warmUp + trials);
  }
  yield end("warm-up");

  for (let trial = 0; trial < trials; trial++) {
    if (random() < 0.5) allocate();
    else if (live.length > 0) release(live.splice(Math.floor(random() * live.length), 1)[0]);
    progress?.(warmUp + trial, warmUp + trials);
  }
  yield end("equilibrium");

  for (const entry of live.splice(0)) release(entry);
  yield end("clean-up");
}

/** The same calls as a trace, for the real C library. */
export function equilibriumCalls(workload: Workload): SystemCalls & { phases: Phase[] } {
  const builder = new TraceBuilder();
  const phases: Phase[] = [];
  const phaseEnds: number[] = [];
  for (const phase of equilibrium(builder, workload)) {
    phases.push(phase);
    phaseEnds.push(builder.length);
  }
  return { trace: builder.build("equilibrium"), phaseEnds, phases };
}
