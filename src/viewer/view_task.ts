import { explain, type ExplainRequest, type Explanation } from "../scenario/explain.ts";
import type { Scenario } from "../scenario/play.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import { type Survey, survey, type ViewPlan } from "./plan.ts";
import { logRun } from "./run_log.ts";
import type { AllWalks, Run } from "./view_data.ts";
import { logWalks } from "./walk_log.ts";

/**
 * A scenario is played afresh for each pass: to plan, to record, to walk. So nothing that a walking
 * function does, up to killing its process, can reach the recorded run.
 */
export type Pass =
  | { readonly pass: "survey" }
  | Omit<ExplainRequest, "scenario"> & { readonly pass: "explain" }
  | { readonly pass: "record"; readonly plan: ViewPlan }
  | { readonly pass: "walk"; readonly plan: ViewPlan };

/** What each pass gives. */
export interface Replies {
  readonly survey: Survey;
  readonly explain: Explanation;
  readonly record: Run;
  readonly walk: AllWalks;
}

/** One pass over one scenario. */
export type ViewRequest = Pass & { readonly scenario: Scenario };

function run(context: TaskContext, request: ViewRequest): Replies[keyof Replies] {
  const { scenario } = request;
  if (request.pass === "survey") return survey(context, scenario);
  if (request.pass === "explain") return explain(context, request);
  return request.pass === "walk"
    ? logWalks(context, scenario, request.plan)
    : logRun(context, scenario, request.plan);
}

export default { url: import.meta.url, run } satisfies Task<ViewRequest, Replies[keyof Replies]>;
