// Which line to name, of all those at which a missing statement would work?

import type { Point } from "../../languages/stepper.ts";
import type { Frame } from "../../machine/fault.ts";
import type { Evidence, Judged } from "./repairs.ts";
import { likelihoodOf } from "./signs.ts";

/** The likeliest repair. */
export interface Placed {
  readonly repair: Judged;
  /** The line beside its point. Absent unless it mends every run, and few repairs elsewhere do. */
  readonly location?: Frame;
}

/** How many lines from the one that is named a reader will still find the place. */
const REACH = 2;
/** The share of all the likelihood that the function which is named must have. */
const CERTAINTY = 0.62;

/** Picks the line with the most likelihood around it. */
export function place(evidence: Evidence, repairs: readonly Judged[]): Placed | undefined {
  const options = [...Map.groupBy(repairs, ({ visit }) => visit.point)].map(([point, alike]) => {
    const weighed = alike.map((repair) => ({ repair, weight: likelihoodOf(evidence, repair) }));
    return { ...evidence.points[point], ...weighed.sort((a, b) => b.weight - a.weight)[0] };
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
  const { option: { file, function: name, repair }, line } = best;
  const isSure = repair.isSound &&
    total((each) => each.function === name) > CERTAINTY * total(() => true);
  return { repair, ...(isSure && { location: { file, line, ...(name && { function: name }) } }) };
}
