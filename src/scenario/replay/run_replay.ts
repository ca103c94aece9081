import type { Lab } from "../../manifest/lab.ts";
import { type Failure, failureOf } from "../failure.ts";
import { Fault } from "../../machine/fault.ts";
import { DEFAULT_LIMITS } from "../../languages/limits.ts";
import { SandboxPool } from "../../sandbox/pool.ts";
import type { Submission } from "../../languages/submission.ts";
import replayTask, { type ReplayRequest, type ReplayStep } from "./replay_task.ts";

/** How a replay went. */
export interface Replayed {
  readonly steps: readonly ReplayStep[];
  readonly failure?: Failure;
}

/** Replays a recording on a submission, in the sandbox. */
export async function runReplay(
  lab: Lab,
  submission: Submission,
  request: ReplayRequest,
): Promise<Replayed> {
  const setup = { submission, limits: DEFAULT_LIMITS, modules: [lab.url] };
  await using pool = new SandboxPool(replayTask, setup, 1);
  const steps: ReplayStep[] = [];
  let failure: Failure | undefined;
  try {
    await pool.run(request, (event) => {
      if ("step" in event) steps.push(event.step);
      else failure = event.failure;
    });
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    failure ??= failureOf(error);
  }
  return { steps, failure };
}
