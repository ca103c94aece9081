// The host's side of `scenario_task.ts`.

import type { ExplainRequest, Explanation } from "./explain.ts";
import { asFault, type Failure, failureOf } from "./failure.ts";
import type { Scenario } from "./play.ts";
import type { ScenarioReply, ScenarioRequest, ScenarioRun } from "./scenario_task.ts";
import { CAUSE_EFFORT, RUN_EFFORT } from "./shrinking/effort.ts";
import type { TaskPool } from "./task.ts";

/** Sandboxes that run the scenario task. */
export type ScenarioPool = TaskPool<ScenarioRequest, ScenarioReply, unknown>;

/** The least share of the effort for the first failure, which is the one that a student reads. */
const FIRST_SHARE = 0.4;

/** Runs a scenario in a sandbox. The end of that sandbox is a failure like any other. */
export async function runScenario<Result = unknown, Event = never>(
  pool: ScenarioPool,
  scenario: Scenario,
  onEvent?: (event: Event) => void,
): Promise<ScenarioRun<Result>> {
  try {
    return await pool.run(scenario, onEvent as (event: unknown) => void) as ScenarioRun<Result>;
  } catch (error) {
    return { failure: failureOf(asFault(error)), output: "" };
  }
}

/**
 * Gives each failure in a call its repro and its cause, within the effort that one run may take.
 * Their order, and not the computer's speed, decides which gets how much of it.
 */
export async function explainFailures(
  pool: ScenarioPool,
  cases: readonly Pick<ExplainRequest, "scenario" | "failure">[],
  { shrinks }: Pick<ExplainRequest, "shrinks"> = {},
): Promise<Failure[]> {
  let left = RUN_EFFORT;
  let causeEffort = CAUSE_EFFORT;
  let waiting = cases.filter(({ failure }) => isInCall(failure)).length;
  const explained = async (request: ExplainRequest): Promise<Failure> => {
    // Most failures need far less than they are offered, so each is offered twice its due.
    const share = Math.max(2 / (waiting + 1), left === RUN_EFFORT ? FIRST_SHARE : 0);
    const effort = Math.ceil(Math.max(left, 0) * share);
    try {
      const explanation = await pool.run({ ...request, effort, causeEffort }) as Explanation;
      left -= explanation.effort;
      // A search that is cut short settles for a worse cause.
      causeEffort -= explanation.causeEffort;
      if (causeEffort < 0.7 * CAUSE_EFFORT) causeEffort = 0;
      return explanation.failure;
    } catch (error) {
      asFault(error);
      // A replay ended the sandbox. That takes seconds, so from here on nothing is shrunk.
      left = causeEffort = 0;
      return effort > 0 ? explained(request) : request.failure;
    }
  };
  const failures: Failure[] = [];
  for (const { scenario, failure } of cases) {
    failures.push(isInCall(failure) ? await explained({ scenario, failure, shrinks }) : failure);
    if (isInCall(failure)) waiting--;
  }
  return failures;
}

// No call is to blame for a run that is too slow, and no part of that run is.
function isInCall({ step, kind }: Failure): boolean {
  return step !== undefined && kind !== "too-slow";
}
