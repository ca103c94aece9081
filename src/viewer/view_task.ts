import type { LabManifest } from "../manifest/lab.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import type { Detail } from "./access_log.ts";
import { type Explanation, explanationOf } from "./explanation.ts";
import { type Follower, followHeap } from "./follow.ts";
import { LONG_ENDS, type Plan, SHORT_ENDS } from "./plan.ts";
import { type AllWalks, NONE, type Run, within } from "./view_data.ts";
import { RunLog } from "./run_log.ts";
import { type Scenario, SeenEnough } from "../scenario/scenario.ts";
import { type Survey, survey } from "./survey.ts";
import { WalkLog } from "./walk_log.ts";

/**
 * A scenario is played afresh for each pass: to plan, to record, to walk. So nothing that a walking
 * function does, up to killing its process, can reach the recorded run.
 */
export type Pass =
  | { readonly pass: "survey" }
  | { readonly pass: "explain"; readonly shrinks: boolean }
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

/** The work of all walks with one function. Half as much again is kept for those near the focus. */
const WALKING_WORK = 3_000_000;
const NEAR_FOCUS = 25;
const DISTURBED = "changes what later calls do, so its blocks belong to another run";

function run(context: TaskContext, request: ViewRequest): Replies[keyof Replies] {
  const { scenario } = request;
  if (request.pass === "survey") return survey(context, scenario);
  if (request.pass === "explain") return explanationOf(context, scenario, request.shrinks);
  const { plan, work } = request;
  if (request.pass === "walk") return walk(context, scenario, plan, work);
  const detailOf = (call: number): Detail | undefined => {
    const isThorough = within(plan.thorough, call) || request.blamed.includes(call);
    if (!isThorough && !within(plan.detailed, call)) return undefined;
    return { work: work[call], ends: isThorough ? LONG_ENDS : SHORT_ENDS };
  };
  let log: RunLog;
  const part = { heap: plan.heap, lastCall: plan.kept.last };
  followHeap(context, scenario, part, (followed): Follower => {
    return log = new RunLog(followed, plan, detailOf);
  });
  return log!.build();
}

function walk(context: TaskContext, scenario: Scenario, plan: Plan, work: Uint32Array): AllWalks {
  const { walkHeap, walkFree } = (context.modules[0] as LabManifest).roles;
  const heap = walkHeap ? new WalkLog(walkHeap, ({ free }) => free ? 1 : 0) : undefined;
  const free = walkFree ? new WalkLog(walkFree, ({ list }) => list ?? NONE) : undefined;
  const logs = [heap, free].filter((log) => log !== undefined);
  for (const log of logs) log.skip();

  let isDisturbed = false;
  const part = { heap: plan.heap, lastCall: plan.walked.last };
  followHeap(context, scenario, part, (followed): Follower => ({
    returned(): void {
      isDisturbed ||= followed.machine.meter.accesses !== work[followed.heap.steps];
    },
    after(): void {
      const { steps } = followed.heap;
      if (logs.length === 0) throw new SeenEnough();
      if (steps < plan.kept.first) return;
      const distance = Math.abs(steps - plan.focus);
      const budget = distance <= 1 ? Infinity : WALKING_WORK * (distance <= NEAR_FOCUS ? 1.5 : 1);
      for (const log of logs) {
        if (isDisturbed) log.skip(DISTURBED);
        else if (!within(plan.walked, steps) || log.spent > budget) log.skip();
        else log.walk(followed, context.vitals);
      }
    },
  }));
  return { heap: heap?.build(), free: free?.build() };
}

export default { url: import.meta.url, run } satisfies Task<ViewRequest, Replies[keyof Replies]>;
