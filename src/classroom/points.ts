import { InputError } from "../base/input_error.ts";
import type { Lab } from "../manifest/lab.ts";
import { roundPoints } from "../grading/result.ts";

/** Splits a whole number into whole parts, in proportion to `weights`, or evenly if all are 0. */
export function apportion(total: number, weights: readonly number[]): number[] {
  const sum = weights.reduce((a, b) => a + b, 0);
  let weighed = 0;
  let given = 0;
  return weights.map((weight, index) => {
    weighed += weight;
    const part = Math.round(total * (sum > 0 ? weighed / sum : (index + 1) / weights.length)) -
      given;
    given += part;
    return part;
  });
}

/**
 * The points of every check, under a course's points for some checks and groups. What a group's
 * named checks leave of its total goes to its others, in the lab's own proportions.
 * Throws an `InputError`.
 */
export function pointsOfChecks(
  lab: Lab,
  chosen: Readonly<Record<string, number>>,
): Map<string, number> {
  const wanted = new Map(Object.entries(chosen));
  const points = new Map(lab.checks.map(({ name, points }) => [name, wanted.get(name) ?? points]));
  const groups = Map.groupBy(lab.checks, ({ group }) => group);
  for (const [name, total] of wanted) {
    if (points.has(name)) continue;
    const members = groups.get(name);
    if (!members) {
      throw new InputError(
        `Name a group of ${lab.name} (${[...groups.keys()].join(", ")}), or a check; ` +
          `"deno task ${lab.name} --verbose" lists the checks`,
      );
    }
    const others = members.filter(({ name }) => !wanted.has(name));
    const fixed = members.reduce((sum, { name }) => sum + (wanted.get(name) ?? 0), 0);
    const hundredths = Math.round((total - fixed) * 100);
    if (hundredths < 0 || (hundredths > 0 && others.length === 0)) {
      throw new InputError(
        `The group "${name}" has ${total} points, but its named checks have ${
          roundPoints(fixed)
        }; ` +
          "make them agree, or leave the group out",
      );
    }
    const parts = apportion(hundredths, others.map(({ points }) => points));
    others.forEach(({ name }, index) => points.set(name, parts[index] / 100));
  }
  return points;
}
