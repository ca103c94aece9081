import type { Options } from "../machine/machine.ts";
import type { Metrics } from "../manifest/lab.ts";
import { causeOf, type Failure } from "../scenario/failure.ts";

/** The outcome of one check. */
export interface CheckResult extends Partial<Failure> {
  /** The check's name. */
  readonly name: string;
  /** The heading that it is summed under. */
  readonly group: string;
  /** A check is skipped when one that it depends on did not pass. */
  readonly status: "passed" | "failed" | "skipped";
  /** Set where the submission's language lacks a function that the check needs. */
  readonly leftOut?: true;
  /** The points earned. */
  readonly score: number;
  /** The points on offer; 0 for a check that ran only as a prerequisite. */
  readonly maxScore: number;
  /** The failure, the reason for a skip, or the sentence that held. */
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
  /** The seed of the workloads. */
  readonly seed: number;
  /** The options, where a check does not fix its own. */
  readonly options: Options;
  /** The points earned. */
  readonly score: number;
  /** The points on offer. */
  readonly maxScore: number;
  /** Every check that was selected, in the lab's order. */
  readonly checks: readonly CheckResult[];
}

/** The failed checks, with those of one cause together. */
export function failuresByCause<Check extends CheckResult>(
  { checks }: { readonly checks: readonly Check[] },
): Check[][] {
  const failed = checks.filter(({ status }) => status === "failed");
  return [...Map.groupBy(failed, (check) => check.location ? causeOf(check) : check.name).values()];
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
