import { grouped } from "../../base/text.ts";
import type { TraceSource } from "../../traces/generators.ts";
import type { Behaviour, Metrics } from "../../manifest/lab.ts";
import { playTrace } from "../../referee/play_trace.ts";
import { stateInMemory, type Workload } from "../standard/state_in_memory.ts";
import { SCORED_TRACES } from "./scored_traces.ts";

/** Points that rise from none at one figure to all at another. */
export interface Ramp {
  /** What the ramp is worth. */
  readonly points: number;
  /** The figure that earns nothing. */
  readonly none: number;
  /** The figure that earns all. */
  readonly full: number;
}

/** How performance is scored. */
export interface Ramps {
  /** Mean utilization in percent. Each percent between the ends is worth the same. */
  readonly utilization: Ramp;
  /** Accesses per operation. Each halving between the ends is worth the same. */
  readonly work: Ramp;
}

/** What `performance` measures of each trace, as the metrics `TRACE/FIGURE`. */
export type TraceFigure = "utilization" | "operations" | "accesses" | "seconds";

function climb({ points, none, full }: Ramp, figure: number, scale: (n: number) => number): number {
  const share = (scale(figure) - scale(none)) / (scale(full) - scale(none));
  return points * Math.min(Math.max(share, 0), 1);
}

/** The check that one trace replays with every rule kept. */
export function validTrace({ name, about, make }: TraceSource): Behaviour {
  return {
    name: `trace/${name}`,
    about: `this trace is valid: ${about}`,
    hints: [
      "A trace makes thousands of calls, so it meets cases that the small checks do not.",
      "Read the shortest way there, and draw the heap after each of its calls.",
      "Call your checkHeap at the end of malloc and free for a while: it finds the first damage.",
    ],
    run: ({ newHeap, seed }): void => playTrace(newHeap(), make(seed)),
  };
}

/** `state-in-memory`, on every call of every scored trace. */
export const tracesKeepStateInMemory: Behaviour = stateInMemory(
  SCORED_TRACES.map(({ make }): Workload => ({
    run: (heap, seed): void => playTrace(heap, make(seed)),
  })),
);

/** The check that scores utilization and work on the scored traces, with its points. */
export function performanceScore(ramps: Ramps): Behaviour & { readonly points: number } {
  const points = ramps.utilization.points + ramps.work.points;
  return {
    name: "performance",
    points,
    about:
      `utilization earns points from ${ramps.utilization.none}% to ${ramps.utilization.full}%, ` +
      `and work from ${grouped(ramps.work.none)} down to ${grouped(ramps.work.full)} accesses ` +
      "per operation",
    hints: [
      "Read the table under your score. Which trace is worst, and is it in space or in work?",
      "Space: view that trace, and look at the heap at its peak. Is the waste in blocks, or between?",
      "Space: split and merge whenever you can, and grow the heap by little more than you need.",
      "Work: look for loops over blocks that cannot serve, and for copies that could be avoided.",
    ],
    run({ newHeap, seed, measure }): number {
      let utilizations = 0;
      let allAccesses = 0;
      let allOperations = 0;
      for (const { name, make } of SCORED_TRACES) {
        const trace = make(seed);
        const heap = newHeap({ stopwatch: true });
        playTrace(heap, trace);
        const figures: Record<TraceFigure, number> = {
          utilization: 100 * heap.peakBytes / heap.heapBytes,
          operations: trace.operations.length,
          accesses: heap.accesses,
          seconds: heap.seconds,
        };
        measure(prefixed(name, figures));
        utilizations += figures.utilization;
        allAccesses += figures.accesses;
        allOperations += figures.operations;
      }
      const utilization = utilizations / SCORED_TRACES.length;
      const accessesPerOperation = allAccesses / allOperations;
      const utilizationPoints = climb(ramps.utilization, utilization, Number);
      const workPoints = climb(ramps.work, accessesPerOperation, Math.log2);
      measure({ utilization, accessesPerOperation, utilizationPoints, workPoints });
      return (utilizationPoints + workPoints) / points;
    },
  };
}

function prefixed(trace: string, figures: Metrics): Metrics {
  return Object.fromEntries(
    Object.entries(figures).map(([figure, value]) => [`${trace}/${figure}`, value]),
  );
}
