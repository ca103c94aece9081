import { InputError } from "../base/input_error.ts";
import type { Check, Lab } from "./lab.ts";

/** The checks before `check` that have one of these names. */
export function earlierChecks(lab: Lab, check: Check, names: readonly string[] = []): Check[] {
  return lab.checks.slice(0, lab.checks.indexOf(check)).filter(({ name }) => names.includes(name));
}

/** The checks that must pass before `check` runs. */
export function needsOf(lab: Lab, check: Check): Check[] {
  const { needs = [], presumes = [] } = check;
  return earlierChecks(lab, check, [lab.checks[0].name, ...needs, ...presumes]);
}

/** The lab's functions, or other features, that `check` uses and that a file in C lacks. */
export function lackedInC(lab: Lab, check: Check): string[] {
  return lab.c?.omits.filter((name) => check.uses?.includes(name)) ?? [];
}

/**
 * The names of the checks that `pattern` picks: the check or the group of that name, or else those
 * that it matches as a regular expression in which a lone `*` stands for anything. Where a name is
 * both, `check:NAME` and `group:NAME` pick one.
 */
export function matchingChecks(lab: Lab, pattern: string): Set<string> {
  const picks = (test: (check: Check) => boolean): Set<string> =>
    new Set(lab.checks.filter(test).map(({ name }) => name));
  const exact = picks(({ name, group }) =>
    [name, group, `check:${name}`, `group:${group}`].includes(pattern)
  );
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

/** `names`, and every check that must run for them. */
export function withPrerequisites(lab: Lab, names: ReadonlySet<string>): Set<string> {
  // `clean-accesses` judges the checks that run with it. Picked alone, it judges them all.
  const auditsAlone = names.size === 1 && lab.checks.some((c) => c.audits && names.has(c.name));
  const all = new Set(auditsAlone ? lab.checks.map(({ name }) => name) : names);
  for (const check of lab.checks.toReversed()) {
    if (!all.has(check.name)) continue;
    for (const { name } of needsOf(lab, check)) all.add(name);
    for (const { name } of earlierChecks(lab, check, check.reads)) all.add(name);
  }
  return all;
}
