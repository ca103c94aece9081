// Which line to name, of all those at which a missing statement would work?

import type { Point } from "../../languages/stepper.ts";
import type { Frame } from "../../machine/fault.ts";
import type { Tested } from "./aftermath.ts";
import type { Evidence } from "./evidence.ts";
import { byCost } from "./formula.ts";
import { signsOf } from "./signs.ts";
import { frameAt } from "./source_facts.ts";
import { REPAIR_WEIGHTS, scoreOf } from "./weights.ts";
import { badnessOf, type Repair } from "./workshop.ts";

/** The best and simplest repair at the likeliest point. */
export interface Placed {
  readonly repair: Repair;
  /** The line beside its point. Absent unless the slip most likely lies in that function. */
  readonly location?: Frame;
}

/** How many lines from the one that is named a reader will still find the place. */
const REACH = 2;
/** The share of all the likelihood that the function which is named must have. */
const CERTAINTY = 0.5;
/** And the share where other runs still fail, as they do when the slip is no omission. */
const UNSOUND_CERTAINTY = 0.65;
/** The likelihood that none of the repairs is at the slip. The weights are relative to it. */
const NONE = 1;

/** Picks the line with the most likelihood around it. */
export function place(evidence: Evidence, repairs: readonly Tested[]): Placed | undefined {
  const likelihoodOf = (repair: Tested): number =>
    Math.exp(scoreOf(REPAIR_WEIGHTS, signsOf(evidence, repair, repairs)));
  const options = [...Map.groupBy(repairs, ({ visit }) => visit.point)].map(([point, alike]) => {
    const [repair] = alike.toSorted((a, b) => faultsOf(a) - faultsOf(b) || byCost(a, b));
    return { ...evidence.points[point], repair, weight: Math.max(...alike.map(likelihoodOf)) };
  });
  const total = (holds: (option: Point) => boolean): number =>
    options.filter(holds).reduce((sum, { weight }) => sum + weight, 0);
  const [best] = options.flatMap((option) =>
    [option.after, option.before].map((line) => ({
      option,
      line,
      // The last term breaks ties.
      near: total(({ file, after, before }) =>
        file === option.file && Math.abs((after + before) / 2 - line) <= REACH
      ) + option.weight / 100,
    }))
  ).sort((a, b) => b.near - a.near);
  if (!best) return undefined;
  const { option, line } = best;
  const certainty = option.repair.isSound ? CERTAINTY : UNSOUND_CERTAINTY;
  const isSure =
    total((each) => each.function === option.function) > certainty * (NONE + total(() => true));
  return {
    repair: option.repair,
    ...(isSure &&
      { location: frameAt(option, mendsLast(evidence, option.repair) ? option.after : line) }),
  };
}

/** Whether it assigns to the local that the statement before it has just set, which is then to blame. */
function mendsLast({ points }: Evidence, { action, visit: { point } }: Repair): boolean {
  return action.kind === "update" && !points[point].isEntry &&
    points[point - 1]?.sets.includes(points[point].locals[action.local].name);
}

function faultsOf(repair: Tested): number {
  return badnessOf(repair) + repair.failedChecks;
}
