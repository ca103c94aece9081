import { grouped } from "../../base/text.ts";
import { NO_SLOT, Operation, type Trace, TraceBuilder } from "../../traces/trace.ts";
import {
  type Allocator,
  LIBC,
  openAllocator,
  openControl,
  openGlibc,
  useUpFreeChunks,
} from "./libc.ts";
import { stretchNursery } from "./nursery.ts";
import type { SystemPhase } from "./result.ts";

/** A trace, and how many of its operations are done at the end of each phase. */
export interface PhasedTrace {
  readonly trace: Trace;
  readonly phaseEnds: readonly number[];
}

/** What the timed pass finds. */
export type Timing = readonly Pick<SystemPhase, "seconds" | "controlSeconds">[];

/** What the pass that watches the heap finds. */
export interface Footprint {
  readonly library: string;
  readonly peakHeapBytes?: number;
  readonly phases: readonly Pick<SystemPhase, "heapBytes" | "freeChunks" | "freeBytes">[];
}

const WARM_UP_ROUNDS = 40;
const CONTROL_ROUNDS = 3;

function play(
  allocator: Allocator,
  { operations, slots, sizes }: Trace,
  pointers: BigUint64Array,
  from: number,
  to: number,
): void {
  for (let index = from; index < to; index++) {
    const slot = slots[index];
    if (slot === NO_SLOT) allocator.free(0n);
    else if (operations[index] === Operation.allocate) {
      pointers[slot] = allocator.malloc(sizes[index]);
    } else if (operations[index] === Operation.resize && sizes[index] > 0) {
      pointers[slot] = allocator.realloc(pointers[slot], sizes[index]);
    } else {
      // C libraries disagree on `realloc(p, 0)`. In a trace it frees.
      allocator.free(pointers[slot]);
      pointers[slot] = 0n;
    }
  }
}

/** Takes every path of `play` until it is compiled, so that no phase pays for that. */
function warmUp(allocators: readonly Allocator[], rounds: number): void {
  const builder = new TraceBuilder();
  for (let count = 0; count < 200; count++) {
    builder.resize(builder.allocate(8, 0), 16);
    builder.resize(0, 0);
    builder.release(0);
    builder.release(NO_SLOT);
  }
  const trace = builder.build("warm-up");
  const pointers = new BigUint64Array(1);
  for (let round = 0; round < rounds; round++) {
    for (const allocator of allocators) play(allocator, trace, pointers, 0, builder.length);
  }
}

/** Times each phase on the C library, less the same loop on functions that do nothing. */
export function timePhases({ trace, phaseEnds }: PhasedTrace): Timing {
  const [libc, control, glibc] = [openAllocator(), openControl(), openGlibc()];
  const pointers = new BigUint64Array(trace.slotCount);
  const time = (allocator: Allocator): number[] => {
    pointers.fill(0n);
    return phaseEnds.map((end, phase) => {
      const started = performance.now();
      play(allocator, trace, pointers, phaseEnds[phase - 1] ?? 0, end);
      return (performance.now() - started) / 1000;
    });
  };
  warmUp([libc, control], WARM_UP_ROUNDS);
  const controls = Array.from({ length: CONTROL_ROUNDS }, () => time(control));
  if (glibc) useUpFreeChunks(libc, glibc);
  return time(libc).map((total, phase): Timing[number] => {
    const controlSeconds = Math.min(...controls.map((round) => round[phase]));
    return { seconds: Math.max(total - controlSeconds, 0), controlSeconds };
  });
}

/** Follows the heap through each phase. Throws if the C library refuses a request. */
export function watchHeap({ trace, phaseEnds }: PhasedTrace): Footprint {
  const [libc, glibc] = [openAllocator(), openGlibc()];
  const pointers = new BigUint64Array(trace.slotCount);
  const step = (index: number): void => {
    play(libc, trace, pointers, index, index + 1);
    if (trace.sizes[index] > 0 && pointers[trace.slots[index]] === 0n) {
      throw new Error(`it refused a request for ${grouped(trace.sizes[index])} bytes`);
    }
  };
  if (!glibc) {
    for (let index = 0; index < trace.operations.length; index++) step(index);
    return { library: LIBC, phases: [] };
  }

  const mapped = new Float64Array(trace.slotCount);
  warmUp([libc], 1);
  stretchNursery(trace);
  useUpFreeChunks(libc, glibc);
  // What is free now is the heap's first growth, as in a C program after its first request.
  const start = glibc.info();
  const runtimeBytes = start.heapBytes - start.freeBytes;
  const heapStart = glibc.currentBreak() - start.freeBytes;
  let mappedBytes = 0;
  let peakHeapBytes = 0;
  const phases = phaseEnds.map((end, phase): Footprint["phases"][number] => {
    for (let index = phaseEnds[phase - 1] ?? 0; index < end; index++) {
      step(index);
      // `info` walks every free chunk, which is too slow to follow the peak with.
      const slot = trace.slots[index];
      if (slot === NO_SLOT) continue;
      if (trace.operations[index] !== Operation.allocate) mappedBytes -= mapped[slot];
      mappedBytes += mapped[slot] = glibc.mappingOf(pointers[slot]);
      peakHeapBytes = Math.max(peakHeapBytes, glibc.currentBreak() - heapStart + mappedBytes);
    }
    const now = glibc.info();
    const heapBytes = now.heapBytes - runtimeBytes;
    peakHeapBytes = Math.max(peakHeapBytes, heapBytes);
    return { ...now, heapBytes };
  });
  return { library: `glibc ${glibc.version}`, peakHeapBytes, phases };
}
