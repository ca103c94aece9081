import type { Assignment } from "../classroom/assignment.ts";
import type { Lab } from "../manifest/lab.ts";
import { limitsOf, type Rules } from "../manifest/rules.ts";

/**
 * What students may know of an assignment, where it differs from the `standard` lab, or undefined
 * if it does not. Each field is named here, so that no seed or student's record can get out.
 */
export function rulesOf(standard: Lab, assignment: Assignment): Rules | undefined {
  const pointsOf = (checks: Lab["checks"]): Record<string, number> =>
    Object.fromEntries(checks.map(({ name, points }) => [name, points]));
  const defaults = Object.entries(standard.options ?? {}).map(([name, at]) => [name, at.default]);
  const unless = <Value>(usual: Value, chosen: Value): Value | undefined =>
    JSON.stringify(usual) === JSON.stringify(chosen) ? undefined : chosen;

  const changes = {
    points: unless(pointsOf(standard.checks), pointsOf(assignment.checks)),
    options: unless(Object.fromEntries(defaults), assignment.options),
    limits: unless(limitsOf(standard), assignment.limits),
    bits: unless(standard.bits, assignment.lab.bits),
    defines: unless(standard.defines ?? {}, assignment.lab.defines ?? {}),
    alignment: unless(standard.alignment, assignment.lab.alignment),
  };
  return Object.values(changes).some(Boolean) ? { version: 1, ...changes } : undefined;
}
