import { Fault } from "../machine/fault.ts";
import { StateFault } from "../manifest/expect.ts";
import type { Check, EarlierMetrics, Metrics } from "../manifest/lab.ts";
import type { HeapSetup } from "../referee/heap.ts";
import { openHeap, type Session } from "./session.ts";

/** How one run of a check went. */
export interface CheckRun {
  /** The share of the points earned, from 0 to 1. */
  readonly share: number;
  readonly metrics: Metrics;
  readonly fault?: Fault;
}

/** Runs one check in this process. Its heaps have the `usual` setup, where it does not say. */
export function runCheck(
  session: Session,
  check: Check,
  seed: number,
  earlier?: EarlierMetrics,
  usual?: HeapSetup,
): CheckRun {
  const options = { ...session.options, ...check.options };
  const metrics: Record<string, number> = {};
  try {
    const share = check.run({
      seed,
      options,
      earlier,
      newHeap: (setup) => openHeap({ ...session, options }, { ...usual, ...setup }),
      measure: (measured) => void Object.assign(metrics, measured),
    });
    return { share: Math.min(Math.max(share ?? 1, 0), 1), metrics };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const fault = error instanceof StateFault ? error.pointedAt(session.program.suspects) : error;
    return { share: 0, metrics, fault };
  }
}
