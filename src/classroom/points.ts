import { InputError } from "../base/input_error.ts";
import type { Check, Lab } from "../manifest/lab.ts";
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
 * The check or else the group of this name. `check:NAME` and `group:NAME` say which, where a name is
 * both. Throws an `InputError`.
 */
export function checksNamed(
  lab: Lab,
  key: string,
): { name: string; isGroup: boolean; checks: Check[] } {
  const [, kind, name] = /^(?:(check|group):)?(.*)$/s.exec(key)!;
  const own = lab.checks.filter((check) => kind !== "group" && check.name === name);
  const members = lab.checks.filter(({ group }) => kind !== "check" && group === name);
  if (own.length > 0) return { name, isGroup: false, checks: own };
  if (members.length > 0) return { name, isGroup: true, checks: members };
  const groups = [...new Set(lab.checks.map(({ group }) => group))].join(", ");
  throw new InputError(
    `Name a group of ${lab.name} (${groups}), or a check; ` +
      `"deno task lab ${lab.name} --verbose" lists the checks`,
  );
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
  const entries = Object.entries(chosen).map(([key, total]) => ({
    total,
    ...checksNamed(lab, key),
  }));
  const wanted = new Map(
    entries.filter(({ isGroup }) => !isGroup).map(({ name, total }) => [name, total]),
  );
  const points = new Map(lab.checks.map(({ name, points }) => [name, wanted.get(name) ?? points]));
  for (const { name, total, checks: members } of entries.filter(({ isGroup }) => isGroup)) {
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
