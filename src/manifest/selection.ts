import { InputError } from "../base/input_error.ts";
import type { Check, Lab } from "./lab.ts";

/** The checks that must pass before `check` runs. */
export function needsOf(lab: Lab, check: Check): string[] {
  const [first] = lab.checks;
  return check === first ? [] : [first.name, ...check.needs ?? []];
}

/**
 * The names of the checks that `pattern` picks: the check or the group of that name, or else those
 * that it matches as a regular expression in which a lone `*` stands for anything.
 */
export function matchingChecks(lab: Lab, pattern: string): Set<string> {
  const picks = (test: (check: Check) => boolean): Set<string> =>
    new Set(lab.checks.filter(test).map(({ name }) => name));
  const exact = picks(({ name, group }) => name === pattern || group === pattern);
  if (exact.size > 0) return exact;

  let expression: RegExp;
  try {
    expression = new RegExp(pattern.replace(/(?<![.\])])\*/g, ".*"));
  } catch {
    throw new InputError(`"${pattern}" is not a valid pattern; try a check's name, or part of one`);
  }
  const matched = picks(({ name }) => expression.test(name));
  if (matched.size > 0) return matched;
  throw new InputError(`No check of ${lab.name} matches "${pattern}"; --verbose lists them all`);
}

/** `names`, and every check that they depend on. */
export function withPrerequisites(lab: Lab, names: ReadonlySet<string>): Set<string> {
  const all = new Set(names);
  for (const check of lab.checks.toReversed()) {
    if (all.has(check.name)) { for (const need of needsOf(lab, check)) all.add(need); }
  }
  return all;
}
