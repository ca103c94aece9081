import { jsonText } from "../../base/text.ts";
import type { Lab } from "../../manifest/lab.ts";
import { withPrerequisites } from "../../manifest/selection.ts";
import { DEFAULT_LIMITS, type Limits } from "../../languages/limits.ts";
import type { Assignment } from "../../classroom/assignment.ts";
import { type Files, textOf } from "./kit_files.ts";

const STANDARD = "standard_lab.ts";
const LIMITS = "src/languages/limits.ts";

/**
 * Makes a lab in `files` score as `assignment` does, if the course has changed it, and says whether
 * it has. Nothing but points and options is written, so the seed cannot get out.
 */
export function applyPoints(files: Files, standard: Lab, assignment: Assignment): boolean {
  const { lab, checks, options } = assignment;
  const scored = new Set(checks.map(({ name }) => name));
  const needed = withPrerequisites(lab, scored);
  const points = Object.fromEntries(
    lab.checks.filter(({ name }) => needed.has(name))
      .map(({ name, points }): [string, number] => [name, scored.has(name) ? points : 0]),
  );
  const ranges = Object.entries(lab.options ?? {});
  const isStandard = standard.checks.every((check) => points[check.name] === check.points) &&
    ranges.every(([name, range]) => options[name] === range.default);
  if (isStandard) return false;

  const folder = `labs/${lab.name}`;
  const chosen = Object.fromEntries(
    ranges.map(([name, range]) => [name, { ...range, default: options[name] }]),
  );
  files.set(`${folder}/${STANDARD}`, files.get(`${folder}/lab.ts`)!);
  files.set(
    `${folder}/lab.ts`,
    `// The lab with the points and options of your course.

import type { Check, LabManifest } from "heaplab";
import standard from "./${STANDARD}";

export * from "./${STANDARD}";

const POINTS: Record<string, number> = ${jsonText(points).trim()};

const OPTIONS = ${jsonText(chosen).trim()};

export default {
  ...standard,
  options: OPTIONS,
  checks: standard.checks.filter(({ name }): boolean => name in POINTS)
    .map((check): Check => ({ ...check, points: POINTS[check.name] })),
} satisfies LabManifest;
`,
  );
  return true;
}

/**
 * Gives the kit in `files` the course's limits. A kit has one set, so where its labs disagree it
 * gets the most generous. Returns the names of those limits.
 */
export function applyLimits(files: Files, assignments: readonly Assignment[]): string[] {
  const names = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  const valuesOf = (name: keyof Limits): number[] => assignments.map(({ limits }) => limits[name]);
  const changed = names.map((name): [keyof Limits, number] => [name, Math.max(...valuesOf(name))])
    .filter(([name, value]) => value !== DEFAULT_LIMITS[name]);
  if (changed.length > 0) {
    const limits = JSON.stringify(Object.fromEntries(changed));
    const addition = `// The limits of your course.\nObject.assign(DEFAULT_LIMITS, ${limits});\n`;
    files.set(LIMITS, `${textOf(files.get(LIMITS)!)}\n${addition}`);
  }
  return names.filter((name) => new Set(valuesOf(name)).size > 1);
}
