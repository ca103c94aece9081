import type { FaultReason } from "../machine/fault.ts";
import type { Check } from "../manifest/lab.ts";
import type { Failure } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import type { CheckRun } from "../scenario/run_check.ts";
import { type CheckResult, roundPoints } from "./result.ts";

/** One run of a check. */
export type CheckScenario = Scenario & { readonly kind: "check" };

/** All that the grader knows of one check. */
export interface Marking {
  readonly check: Check;
  readonly maxScore: number;
  /** What it uses, and the submission's language does not have. */
  readonly lacked: readonly string[];
  /** The failed check that kept it from running. */
  readonly blocker?: Check;
  /** What to play to meet its failure again. */
  readonly scenario?: CheckScenario;
  readonly run?: CheckRun;
  readonly failure?: Failure;
  /** The first access that was forgiven. */
  readonly forgiven?: Failure;
  readonly metIn?: string;
  readonly output?: string;
}

const ENDINGS: Record<FaultReason, Pick<CheckResult, "status" | "error">> = {
  "time-limit": { status: "timed-out" },
  "memory-limit": { status: "timed-out" },
  "sandbox-killed": { status: "failed", error: "sandbox" },
  "compiler-crashed": { status: "failed", error: "compiler" },
};

/** A mark as it is reported. `lead` is the check whose failure its own likely follows from. */
export function resultOf(mark: Marking, lead?: Check): CheckResult {
  const { check, maxScore, lacked, blocker, run, failure, metIn, output } = mark;
  const { name, group } = check;
  const metrics = run?.metrics ?? {};
  const blank = { name, group, status: "skipped", score: 0, maxScore, metrics } as const;
  if (lacked.length > 0) {
    const message = `left out: it needs ${lacked.join(" and ")}, which this kind of file lacks`;
    return { ...blank, leftOut: true, maxScore: 0, message };
  }
  if (blocker) {
    return { ...blank, message: `not run, since it needs ${blocker.name}`, follows: blocker.name };
  }
  const ran = { ...blank, ...(output && { output }) };
  if (check.warns === "if-present" && failure?.kind === "missing") {
    return { ...ran, message: `not run, since the file has no ${failure.function}` };
  }
  if (failure) {
    return {
      ...ran,
      status: "failed",
      ...failure,
      ...(failure.reason && ENDINGS[failure.reason]),
      ...(check.warns && { status: "warning", error: undefined }),
      ...(lead && lead !== check && { follows: lead.name }),
      ...(metIn && { metIn }),
    };
  }
  const score = roundPoints(maxScore * run!.share);
  const message = (score < maxScore && check.shortfall?.(metrics)) || check.about;
  return { ...ran, status: "passed", score, message };
}
