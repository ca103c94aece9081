// The order among these checks, which is the same in every lab that uses them.

import type { Behaviour, Check } from "../../manifest/lab.ts";
import {
  performanceScore,
  type Ramps,
  tracesKeepStateInMemory,
  validTrace,
} from "./performance.ts";
import { SCORED_TRACES } from "./scored_traces.ts";

// Nothing waits for t3 or t5, so that a slip with NULL or size 0 costs their points alone.
const NEEDS: Readonly<Record<string, readonly string[]>> = {
  "split": ["reuse"],
  "merge-none": ["split"],
  "exact-fit": ["merge-none"],
  "merge-next": ["merge-none"],
  "merge-previous": ["merge-none"],
  "merge-both": ["merge-next", "merge-previous"],
  "malloc-work": ["split"],
  "free-work": ["merge-both"],
  "small-holes": ["merge-both"],
  "heap-walk": ["merge-both"],
  "free-walk": ["heap-walk"],
  "check-headers": ["heap-walk"],
  "check-free-blocks": ["check-headers"],
  "realloc-copy": ["reuse"],
  "t5": ["realloc-copy"],
  "realloc-leaks": ["t5", "merge-both"],
  "realloc-shrink": ["realloc-copy", "merge-both"],
  "realloc-neighbour": ["realloc-copy", "merge-both"],
  "realloc-end": ["realloc-copy", "merge-both"],
  "huge": ["realloc-copy"],
  "exhaustion": ["realloc-copy", "split"],
  "stress": ["realloc-copy", "merge-both"],
  "stress-walks": ["stress", "free-walk", "check-headers"],
};

/** Checks under one heading, from behaviours and their points. Each waits for those it builds on. */
export function group(
  heading: string,
  members: readonly (readonly [behaviour: Behaviour, points: number])[],
): Check[] {
  return members.map(([behaviour, points]): Check => ({
    ...behaviour,
    group: heading,
    points,
    needs: NEEDS[behaviour.name],
  }));
}

/** A check `trace/NAME` for each scored trace. They wait for `stress`. */
export function traceGroup(pointsEach: number): Check[] {
  return SCORED_TRACES.map((trace): Check => ({
    ...validTrace(trace),
    group: "traces",
    points: pointsEach,
    needs: ["stress"],
  }));
}

/** `state-in-memory`, which waits for every trace, and `performance`, which waits for that. */
export function performanceGroup(statePoints: number, ramps: Ramps): Check[] {
  const heading = { group: "performance" };
  const traces = SCORED_TRACES.map((trace) => validTrace(trace).name);
  return [
    { ...tracesKeepStateInMemory, ...heading, points: statePoints, needs: traces },
    { ...performanceScore(ramps), ...heading, needs: [tracesKeepStateInMemory.name] },
  ];
}
