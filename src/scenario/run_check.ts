import { Fault } from "../machine/fault.ts";
import { StateFault } from "../manifest/expect.ts";
import type { Check, CheckContext, Metrics } from "../manifest/lab.ts";
import type { HeapSetup } from "../referee/heap.ts";
import { openHeap, type Session } from "./session.ts";

/** How one run of a check went. */
export interface CheckRun {
  /** The share of the points earned, from 0 to 1. */
  readonly share: number;
  readonly metrics: Metrics;
  readonly fault?: Fault;
}

/** What a run of a check is given. Plain data. */
export interface CheckInputs extends Pick<CheckContext, "seed" | "earlier" | "trace"> {
  /** How its heaps are set up, where it does not say. */
  readonly setup?: HeapSetup;
}

/** Runs one check in this process. A bare number is its seed. */
export function runCheck(
  session: Session,
  check: Check,
  inputs: CheckInputs | number,
): CheckRun {
  const { seed, earlier, trace = check.trace, setup: usual }: CheckInputs =
    typeof inputs === "number" ? { seed: inputs } : inputs;
  const options = { ...session.options, ...check.options };
  const metrics: Record<string, number> = {};
  try {
    const share = check.run({
      seed,
      options,
      earlier,
      trace,
      newHeap: (setup) => openHeap({ ...session, options }, { ...usual, ...setup }),
      variables: () => session.program.variables?.() ?? [],
      measure: (measured) => void Object.assign(metrics, measured),
    });
    return { share: Math.min(Math.max(share ?? 1, 0), 1), metrics };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const fault = error instanceof StateFault ? error.pointedAt(session.program.suspects) : error;
    return { share: 0, metrics, fault };
  }
}
