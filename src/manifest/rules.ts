// From a manifest to a lab, and from there to the lab as one course sets it.

import { InputError } from "../base/input_error.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";
import { isMacro, type Target } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";
import type { Lab, LabManifest } from "./lab.ts";
import { resolveOptions } from "./options.ts";
import { withPrerequisites } from "./selection.ts";

/** What a course has changed in a lab: a handout's `labs/NAME/rules.json`. It holds no secret. */
export interface Rules extends Target {
  readonly version: 1;
  /** The checks that are scored, with their points. Any other runs only if one of these needs it. */
  readonly points?: Readonly<Record<string, number>>;
  /** The defaults of the lab's options. */
  readonly options?: Options;
  readonly limits?: Partial<Limits>;
}

/** Gives a manifest its place. Throws an `InputError` if it is malformed. */
export function labOf(manifest: LabManifest | undefined, name: string, url: string): Lab {
  const refuse = (problem: string): InputError => new InputError(`labs/${name}/lab.ts ${problem}`);
  if (!manifest?.checks?.length) {
    throw refuse("must export, as its default, a manifest with checks");
  }
  const earlier = new Set<string>();
  for (const { name, needs = [] } of manifest.checks) {
    if (earlier.has(name)) throw refuse(`has two checks named ${name}`);
    const unknown = needs.find((need) => !earlier.has(need));
    if (unknown) throw refuse(`says that ${name} needs ${unknown}, which is not an earlier check`);
    earlier.add(name);
  }
  return { ...manifest, name, url };
}

/** A lab under a course's rules. Throws an `InputError` for rules that do not fit it. */
export function withRules(lab: Lab, rules: Rules): Lab {
  if (rules?.version !== 1) throw new InputError("its version is not 1, which this kit reads");
  const { points, limits = {} } = rules;
  expectAmounts("points", points ?? {}, lab.checks.map(({ name }) => name));
  expectAmounts("limits", limits, Object.keys(DEFAULT_LIMITS));
  const { bits = lab.bits, alignment = lab.alignment, defines = {} } = rules;
  if (![undefined, 32, 64].includes(bits)) throw new InputError("bits is neither 32 nor 64");
  if (alignment !== undefined && !isAlignment(alignment)) {
    throw new InputError("alignment is not a power of two from 4 to 4096");
  }
  for (const [name, value] of Object.entries(defines)) {
    if (!isMacro(name, value)) throw new InputError(`defines.${name} is not a macro`);
  }
  const kept = points && withPrerequisites(lab, new Set(Object.keys(points)));
  if (kept?.size === 0) throw new InputError("it gives points to no check");

  // An unscored `clean-accesses` stays, or the other checks would stop forgiving.
  const checks = lab.checks.filter(({ name, audits }) => !kept || kept.has(name) || audits)
    .map((check) => points ? { ...check, points: points[check.name] ?? 0 } : check);
  const defaults = resolveOptions(lab, rules.options);
  const options = Object.fromEntries(
    Object.entries(lab.options ?? {}).map(([name, range]) => [
      name,
      { ...range, default: defaults[name] },
    ]),
  );
  const target = { bits, alignment, defines: { ...lab.defines, ...defines } };
  return { ...lab, ...target, checks, options, limits: { ...lab.limits, ...limits } };
}

/** Whether payloads can be held to multiples of this number. */
export function isAlignment(value: number): boolean {
  return value >= 4 && value <= 4096 && Number.isInteger(Math.log2(value));
}

function expectAmounts(field: string, amounts: object, known: readonly string[]): void {
  for (const [name, amount] of Object.entries(amounts)) {
    if (!known.includes(name)) throw new InputError(`${field} has the unknown name "${name}"`);
    if (!Number.isFinite(amount) || amount < 0) {
      throw new InputError(`${field}.${name} is not a number from 0 up`);
    }
  }
}

/** The limits of a run: the kit's, then the lab's, then those that were `chosen`. */
export function limitsOf(lab: LabManifest, chosen?: Partial<Limits>): Limits {
  return { ...DEFAULT_LIMITS, ...lab.limits, ...chosen };
}
