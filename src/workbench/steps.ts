import type { CheckResult } from "../grading/result.ts";

/** One row of an assignment's table of steps. */
export interface Step {
  /** The checks that pass once it is done. */
  readonly checks: readonly string[];
}

/**
 * Gives each check to the first step that names it. A cell of the table's third column names checks
 * in backticks; `/best` stands for all whose names end so, and "all the rest" for just that.
 */
export function stepsOf(cells: readonly string[], checks: readonly string[]): Step[] {
  const left = new Set(checks);
  return cells.map((cell) => {
    const named = [...cell.matchAll(/`(.+?)`/g)].map(([, name]) => name);
    const isNamed = (check: string): boolean =>
      named.some((name) => name.startsWith("/") ? check.endsWith(name) : check === name);
    const taken = [...left].filter((check) => cell.includes("all the rest") || isNamed(check));
    for (const check of taken) left.delete(check);
    return { checks: taken };
  });
}

/** Whether every check of a step that applies to the language has passed. */
export function isDone({ checks }: Step, results: ReadonlyMap<string, CheckResult>): boolean {
  return checks.every((name) =>
    results.get(name)?.status === "passed" || results.get(name)?.leftOut
  );
}
