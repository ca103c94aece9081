import { InputError } from "../base/input_error.ts";
import type { Check, Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { maxScoreOf } from "../grading/result.ts";
import { matchingChecks } from "../manifest/selection.ts";
import type { Options } from "../machine/machine.ts";
import type { Limits } from "../languages/limits.ts";
import type { Target } from "../languages/submission.ts";
import { limitsOf } from "../manifest/rules.ts";
import { type Course, type LabRules, rulesFor } from "./course.ts";
import { type Moment, parseMoment } from "./moment.ts";
import { checksNamed, pointsOfChecks } from "./points.ts";
import { PUBLIC_SEED } from "./secrecy.ts";
import type { Term } from "./term.ts";

/** A lab as one course sets it. */
export interface Assignment {
  /** With the course's points, bits, defines and alignment. */
  readonly lab: Lab;
  readonly seed: number;
  readonly options: Options;
  readonly limits: Limits;
  readonly only?: string;
  readonly due?: Moment;
  readonly term: Term;
  /** The names of the checks that an autograder keeps back until the deadline. */
  readonly hidden: readonly string[];
  /** The checks that are scored. */
  readonly checks: readonly Check[];
  /** For a file in TypeScript. One in C is not offered the checks that it cannot take. */
  readonly maxScore: number;
}

/** Applies a course to a lab, and then `overrides`, such as flags. Throws an `InputError`. */
export function assignmentOf(
  original: Lab,
  course: Course = { version: 1 },
  overrides: Pick<LabRules, "seed" | "options" | "only" | "due"> & Target = {},
): Assignment {
  const rules = rulesFor(course, original.name);
  const points = pointsOfChecks(original, rules.points ?? {});
  const target = {
    bits: overrides.bits ?? rules.bits ?? original.bits,
    defines: { ...original.defines, ...rules.defines, ...overrides.defines },
    alignment: overrides.alignment ?? rules.align ?? original.alignment,
  };
  const lab = {
    ...original,
    ...target,
    checks: original.checks.map((check): Check => ({ ...check, points: points.get(check.name)! })),
  };
  const only = overrides.only ?? rules.only;
  const scored = matchingChecks(lab, only ?? ".");
  const checks = lab.checks.filter(({ name }) => scored.has(name));
  const maxScore = maxScoreOf(lab, "typescript", only);
  if (maxScore === 0) throw new InputError(`The chosen checks of ${lab.name} are worth 0 points`);
  const hidden = (rules.hidden ?? []).flatMap((key) => checksNamed(lab, key).checks);
  const due = overrides.due ?? rules.due;
  return {
    lab,
    seed: overrides.seed ?? rules.seed ?? PUBLIC_SEED,
    options: resolveOptions(lab, { ...rules.options, ...overrides.options }),
    limits: limitsOf(lab, rules.limits),
    only,
    due: due === undefined ? undefined : parseMoment(due),
    term: { due, late: rules.late, students: rules.students },
    hidden: [...new Set(hidden.map(({ name }) => name))],
    checks,
    maxScore,
  };
}
