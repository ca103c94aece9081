import { InputError } from "../base/input_error.ts";
import type { Check, Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { roundPoints } from "../grading/result.ts";
import { matchingChecks } from "../manifest/selection.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";
import type { Course, LabRules } from "./course.ts";
import { type Moment, parseMoment } from "./moment.ts";
import { pointsOfChecks } from "./points.ts";

/** The seed that students run with. Every other one is kept secret. */
export const PUBLIC_SEED = 1;

/** A lab as one course sets it. */
export interface Assignment {
  /** With the course's points. */
  readonly lab: Lab;
  readonly seed: number;
  readonly options: Options;
  readonly limits: Limits;
  readonly only?: string;
  readonly due?: Moment;
  /** The checks that are scored. */
  readonly checks: readonly Check[];
  readonly maxScore: number;
}

/** Applies a course to a lab, and then `overrides`, such as flags. Throws an `InputError`. */
export function assignmentOf(
  original: Lab,
  course: Course = { version: 1 },
  overrides: Pick<LabRules, "seed" | "options" | "only" | "due"> = {},
): Assignment {
  const rules = course.labs?.[original.name] ?? {};
  const points = pointsOfChecks(original, rules.points ?? {});
  const lab = {
    ...original,
    checks: original.checks.map((check): Check => ({ ...check, points: points.get(check.name)! })),
  };
  const only = overrides.only ?? rules.only;
  const scored = matchingChecks(lab, only ?? ".");
  const checks = lab.checks.filter(({ name }) => scored.has(name));
  const maxScore = roundPoints(checks.reduce((sum, { points }) => sum + points, 0));
  if (maxScore === 0) throw new InputError(`The chosen checks of ${lab.name} are worth 0 points`);
  const due = overrides.due ?? rules.due;
  return {
    lab,
    seed: overrides.seed ?? rules.seed ?? course.seed ?? PUBLIC_SEED,
    options: resolveOptions(lab, { ...rules.options, ...overrides.options }),
    limits: { ...DEFAULT_LIMITS, ...course.limits, ...rules.limits },
    only,
    due: due === undefined ? undefined : parseMoment(due),
    checks,
    maxScore,
  };
}
