// The only process of the kit that may call C. It makes one pass over one trace, and never sees a
// submission. Nothing may import it, but for its types.

import { messageOf } from "../../base/input_error.ts";
import { grouped } from "../../base/text.ts";
import { decodeMessages } from "../../host/messages.ts";
import { writeAll } from "../../host/streams.ts";
import { NO_SLOT, Operation, type Trace, TraceBuilder } from "../../traces/trace.ts";
import {
  type Allocator,
  LIBC,
  openAllocator,
  openControl,
  openGlibc,
  useUpFreeChunks,
} from "./libc.ts";
import { openGauge } from "./other_mallocs.ts";
import { OTHER_MALLOCS, type OtherMalloc, type SystemPhase } from "./result.ts";

/** A trace, and how many of its operations are done at the end of each phase. */
export interface PhasedTrace {
  readonly trace: Trace;
  readonly phaseEnds: readonly number[];
  readonly nurseryMiB: number;
  /** The operation after which the most bytes are live. */
  readonly peakIndex: number;
  readonly other?: OtherMalloc;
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
const LOOKS = 256;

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
function timePhases({ trace, phaseEnds, other }: PhasedTrace): Timing {
  const [libc, control] = [openAllocator(other && openGauge(other).file), openControl()];
  const glibc = !other && openGlibc();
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

/** Makes one call. Throws if the allocator refuses it. */
function playOne(
  allocator: Allocator,
  trace: Trace,
  pointers: BigUint64Array,
  index: number,
): void {
  play(allocator, trace, pointers, index, index + 1);
  if (trace.sizes[index] > 0 && pointers[trace.slots[index]] === 0n) {
    throw new Error(`it refused a request for ${grouped(trace.sizes[index])} bytes`);
  }
}

/** Samples another allocator's heap, since a look after every call would take too long. */
function watchOther({ trace, phaseEnds, peakIndex }: PhasedTrace, other: OtherMalloc): Footprint {
  const gauge = openGauge(other);
  const allocator = openAllocator(gauge.file);
  const pointers = new BigUint64Array(trace.slotCount);
  const every = Math.ceil(trace.operations.length / LOOKS);
  let peakHeapBytes = 0;
  const look = (): number => {
    const heapBytes = gauge.heapBytes();
    peakHeapBytes = Math.max(peakHeapBytes, heapBytes);
    return heapBytes;
  };
  const phases = phaseEnds.map((end, phase) => {
    for (let index = phaseEnds[phase - 1] ?? 0; index < end; index++) {
      playOne(allocator, trace, pointers, index);
      if (index === peakIndex || index % every === 0) look();
    }
    return { heapBytes: look() };
  });
  return { library: gauge.library, peakHeapBytes, phases };
}

/** Follows the C library's heap through each phase. */
function watchHeap({ trace, phaseEnds, nurseryMiB }: PhasedTrace): Footprint {
  const [libc, glibc] = [openAllocator(), openGlibc()];
  const pointers = new BigUint64Array(trace.slotCount);
  const step = (index: number): void => playOne(libc, trace, pointers, index);
  if (!glibc) {
    for (let index = 0; index < trace.operations.length; index++) step(index);
    return { library: LIBC, phases: [] };
  }

  const mapped = new Float64Array(trace.slotCount);
  warmUp([libc], 1);
  stretchNursery(nurseryMiB);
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

const ARRAY_BYTES = 8192;

/** Collects now what would else be freed in the middle of a pass. */
function collectGarbage(type: "major" | "minor"): void {
  (globalThis as { gc?: (options: { type: string }) => void }).gc?.({ type });
}

/** Fills both halves of the nursery once, and leaves it empty. */
function stretchNursery(nurseryMiB: number): void {
  const arrays = 2.1 * nurseryMiB * 2 ** 20 / ARRAY_BYTES;
  for (let count = 0; count < arrays; count++) new Array(ARRAY_BYTES / 8);
  collectGarbage("minor");
}

function isInstalled(name: OtherMalloc): boolean {
  try {
    return Boolean(openGauge(name));
  } catch {
    return false;
  }
}

function answer(pass: string, request: PhasedTrace): Timing | Footprint | OtherMalloc[] {
  if (pass === "find") return OTHER_MALLOCS.filter(isInstalled);
  if (pass === "time") return timePhases(request);
  return request.other ? watchOther(request, request.other) : watchHeap(request);
}

const encoder = new TextEncoder();
try {
  const [request] = await Array.fromAsync(decodeMessages(Deno.stdin.readable));
  collectGarbage("major");
  writeAll(
    Deno.stdout,
    encoder.encode(JSON.stringify(answer(Deno.args[0], request as PhasedTrace))),
  );
} catch (error) {
  writeAll(Deno.stderr, encoder.encode(messageOf(error)));
  Deno.exit(1);
}
