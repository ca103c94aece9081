import type { CheckResult } from "../grading/result.ts";
import type { Submission } from "../languages/submission.ts";

// The places where the kit's messages quote text that the allocator made up as it ran.
const QUOTATIONS: readonly [RegExp, string][] = [
  [/\bthrew .*/s, "threw an exception, whose text is withheld under a secret seed"],
  [/(frozen object) \(.*/s, "$1"],
  [/the string ".*"/s, "a string"],
];

/**
 * A check's result for a student who may not learn the seed. An allocator sees every call of the
 * secret workloads, so no text of its making is passed on: not what it prints or throws, and not
 * the names on its stack, which it can forge.
 */
export function withoutSecrets(check: CheckResult, { entry, files }: Submission): CheckResult {
  // A file that does not load has seen no workload.
  if (check.kind === "load") return { ...check, output: undefined };
  return JSON.parse(JSON.stringify(check, (key, value: unknown): unknown => {
    if (key === "output" || key === "function" || key === "seed") return undefined;
    if (typeof value !== "string") return value;
    if (key === "file") return Object.hasOwn(files, value) ? value : entry;
    return QUOTATIONS.reduce((text, [quoted, plain]) => text.replace(quoted, plain), value)
      .replace(/\b(seed[ =:]*)\d+/gi, "$1(secret)");
  }));
}
