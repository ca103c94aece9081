import type { Options } from "../machine/machine.ts";
import type { Lab, Metrics } from "../manifest/lab.ts";
import { lackedInC, matchingChecks } from "../manifest/selection.ts";
import { causeOf, type Failure } from "../scenario/failure.ts";

/** What broke down. */
export type Breakdown = "compiler" | "sandbox";

/** The result of one check. */
export interface CheckResult extends Partial<Failure> {
  /** The check's name. */
  readonly name: string;
  /** The heading that it is summed under. */
  readonly group: string;
  /**
   * A check is skipped when one that it needs did not pass. `timed-out` means that it met a limit
   * on time or memory, and so might pass on another computer. A `warning` is a failure outside the
   * course's rules, and costs nothing.
   */
  readonly status: "passed" | "failed" | "skipped" | "timed-out" | "warning";
  /** Set where it failed because the compiler or the sandbox broke down. That is no grade. */
  readonly error?: Breakdown;
  /** The failed check that it was skipped for, or whose cause its own failure likely shares. */
  readonly follows?: string;
  /** For `clean-accesses`: the check in which the access was made. */
  readonly metIn?: string;
  /** Set where the submission's language lacks a function that the check needs. */
  readonly leftOut?: true;
  /** The points earned. */
  readonly score: number;
  /** The points on offer; 0 for a check that ran only as a prerequisite. */
  readonly maxScore: number;
  /** The failure, the reason for a skip or for lost points, or else the sentence that held. */
  readonly message: string;
  /** What the check measured. */
  readonly metrics: Metrics;
  /** The start of what the allocator printed. */
  readonly output?: string;
}

/** The grade of one submission: what `--json` prints. */
export interface LabResult {
  /** The version of this format. */
  readonly schema: 1;
  /** The lab's name. */
  readonly lab: string;
  /** Set where a check timed out or has an `error`. Such a result may differ in another run. */
  readonly status?: "timed-out" | "error";
  /** The seed of the workloads. */
  readonly seed: number;
  /** The options, where a check does not fix its own. */
  readonly options: Options;
  /** The points earned. */
  readonly score: number;
  /** The points on offer. */
  readonly maxScore: number;
  /** How the grade was reached, where that is not as the course has it. */
  readonly notes?: readonly string[];
  /** Every check that was selected, in the lab's order. */
  readonly checks: readonly CheckResult[];
}

/** Whether a check ran and did not pass. */
export function isFailure({ status }: CheckResult): boolean {
  return status === "failed" || status === "timed-out";
}

/**
 * The failures in the order in which to work on them, each with those that likely share its cause.
 * A forgiven access comes first, since it may be behind any of the others.
 */
export function failuresByCause<Result extends CheckResult>(
  { checks }: { readonly checks: readonly Result[] },
): Result[][] {
  return byCause(checks.filter(isFailure));
}

/** As {@linkcode failuresByCause}, for the warnings that follow from no failure. */
export function warningsByCause<Result extends CheckResult>(
  { checks }: { readonly checks: readonly Result[] },
): Result[][] {
  const failed = checks.filter(isFailure).map(({ name }) => name);
  return byCause(
    checks.filter(({ status, follows = "" }) => status === "warning" && !failed.includes(follows)),
  );
}

function byCause<Result extends CheckResult>(checks: readonly Result[]): Result[][] {
  const rank = ({ follows, metIn }: Result): number => follows ? 2 : metIn ? 0 : 1;
  const failures = checks.toSorted((a, b) => rank(a) - rank(b));
  // Stored results from before `follows` are grouped by their lines.
  const byName = new Map(failures.map((check) => [check.name, check]));
  const keyOf = (check: Result): string => {
    const lead = byName.get(check.follows ?? check.name) ?? check;
    return lead.location ? causeOf(lead) : lead.name;
  };
  return [...Map.groupBy(failures, keyOf).values()];
}

/** Rounds to hundredths, so that sums of points print as they should. */
export function roundPoints(points: number): number {
  return Math.round(points * 100) / 100;
}

/** The points of some checks, added up. */
export function totalOf(checks: readonly CheckResult[]): { score: number; maxScore: number } {
  const sum = (field: "score" | "maxScore"): number =>
    roundPoints(checks.reduce((total, check) => total + check[field], 0));
  return { score: sum("score"), maxScore: sum("maxScore") };
}

/** The points on offer. They depend on the lab, the language and the checks picked, and no more. */
export function maxScoreOf(lab: Lab, language: "typescript" | "c", only: string = "."): number {
  const scored = matchingChecks(lab, only);
  const offered = lab.checks.filter((check) =>
    scored.has(check.name) && (language !== "c" || lackedInC(lab, check).length === 0)
  );
  return roundPoints(offered.reduce((total, { points }) => total + points, 0));
}
