// The workload of the original lab's report: allocate many blocks, resize some, free all.

import {
  type Figures,
  glibcRand,
  type Heap,
  playTrace,
  type SystemContext,
  type Trace,
  TraceBuilder,
} from "heaplab";

const DOUBLE = 8;
const PHASES = ["malloc", "realloc", "free"] as const;

/** The calls of one run, and how many of them are done at the end of each phase. */
export interface PhasedRun {
  readonly trace: Trace;
  readonly phaseEnds: readonly number[];
}

/** The calls for `blocks` blocks, up to the end of the phase `last`. */
export function phasedRun(seed: number, blocks: number, last: typeof PHASES[number]): PhasedRun {
  const rand = glibcRand(seed);
  const calls = new TraceBuilder();
  const sizes = Array.from({ length: blocks }, () => rand() % 1024 * DOUBLE);
  const phases = {
    malloc: (): void => sizes.forEach((size) => calls.allocate(size)),
    realloc(): void {
      for (let step = 0; step < blocks; step++) {
        const slot = rand() % blocks;
        if (sizes[slot] === 0 || rand() % 5 >= 3) continue;
        sizes[slot] = rand() % 2048 * DOUBLE;
        calls.resize(slot, sizes[slot]);
      }
    },
    free: (): void => sizes.forEach((_, slot) => calls.release(slot)),
  };
  const phaseEnds = PHASES.slice(0, PHASES.indexOf(last) + 1).map((phase) => {
    phases[phase]();
    return calls.length;
  });
  return { trace: calls.build("phases"), phaseEnds };
}

/** What one phase took, and left. */
interface Phase {
  readonly seconds: number;
  readonly liveBytes: number;
  readonly heapBytes?: number;
  readonly workPerCall?: number;
}

function figuresOf(phases: readonly Phase[]): Figures {
  return Object.fromEntries(phases.flatMap((phase, index): [string, number | undefined][] => {
    const { seconds, liveBytes, heapBytes, workPerCall } = phase;
    const needed = Math.max(liveBytes, phases[index - 1]?.liveBytes ?? 0);
    return [
      [`${PHASES[index]}-seconds`, seconds],
      [`${PHASES[index]}-utilization`, heapBytes && 100 * needed / heapBytes],
      [`${PHASES[index]}-work`, workPerCall],
    ];
  }));
}

/** Plays a run on a heap: `PHASE-seconds`, `PHASE-utilization` and `PHASE-work`. */
export function phaseFigures(heap: Heap, { trace, phaseEnds }: PhasedRun): Figures {
  const phases: Phase[] = [];
  let before = { seconds: 0, accesses: 0, done: 0 };
  playTrace(heap, trace, (done) => {
    if (done !== phaseEnds[phases.length]) return;
    const { seconds, accesses, liveBytes, heapBytes } = heap;
    const workPerCall = (accesses - before.accesses) / (done - before.done);
    phases.push({ seconds: seconds - before.seconds, workPerCall, liveBytes, heapBytes });
    before = { seconds, accesses, done };
  });
  return figuresOf(phases);
}

/** Plays a run on the C library. `loop-seconds` is the first phase's loop with no allocator. */
export async function systemFigures({ replay }: SystemContext, run: PhasedRun): Promise<Figures> {
  const { phases } = await replay(run.trace, run.phaseEnds);
  return { ...figuresOf(phases), "loop-seconds": phases[0].controlSeconds };
}

/** What a stopwatch like the heap's reads for a run whose calls do nothing. */
export function emptyLoopSeconds({ trace }: PhasedRun): number {
  let seconds = 0;
  for (let call = 0; call < trace.operations.length; call++) {
    const started = performance.now();
    seconds += (performance.now() - started) / 1000;
  }
  return seconds;
}
