import { explain, type ExplainRequest, type Explanation } from "../scenario/explain.ts";
import type { Scenario } from "../scenario/play.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import type { Detail } from "./access_log.ts";
import { followHeap } from "./follow.ts";
import { LONG_ENDS, type Plan, SHORT_ENDS, type Survey, survey } from "./plan.ts";
import { type AllWalks, type Run, within } from "./view_data.ts";
import { RunLog } from "./run_log.ts";
import { logWalks } from "./walk_log.ts";

/**
 * A scenario is played afresh for each pass: to plan, to record, to walk. So nothing that a walking
 * function does, up to killing its process, can reach the recorded run.
 */
export type Pass =
  | { readonly pass: "survey" }
  | Omit<ExplainRequest, "scenario"> & { readonly pass: "explain" }
  | Planned & { readonly pass: "record"; readonly blamed: readonly number[] }
  | Planned & { readonly pass: "walk" };

interface Planned {
  readonly plan: Plan;
  /** The work of each call, from the survey. */
  readonly work: Uint32Array;
}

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
  const { plan, work } = request;
  if (request.pass === "walk") return logWalks(context, scenario, plan, work);
  const detailOf = (call: number): Detail | undefined => {
    const isThorough = within(plan.thorough, call) || request.blamed.includes(call);
    if (!isThorough && !within(plan.detailed, call)) return undefined;
    return { work: work[call], ends: isThorough ? LONG_ENDS : SHORT_ENDS };
  };
  let log: RunLog;
  const part = { heap: plan.heap, lastCall: plan.kept.last };
  followHeap(context, scenario, part, (followed) => log = new RunLog(followed, plan, detailOf));
  return log!.build();
}

export default { url: import.meta.url, run } satisfies Task<ViewRequest, Replies[keyof Replies]>;
