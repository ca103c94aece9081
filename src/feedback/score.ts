// The words for a score: what was earned, why the rest was lost, and what to do next.

import { counted } from "../base/text.ts";
import { type CheckResult, failuresByCause, isFailure, roundPoints } from "../grading/result.ts";
import type { Lab, SummaryTable } from "../manifest/lab.ts";
import { someOf } from "./passages.ts";

/** Any result that holds checks: a lab's, or a hand-in's. */
export interface Checked<Check extends CheckResult = CheckResult> {
  readonly checks: readonly Check[];
}

/** Points that were lost for one reason. */
export interface Loss {
  readonly checks: readonly string[];
  readonly points: number;
  readonly reason: string;
}

/** "71/100", or that there is no score. */
export function scoreText({ score, maxScore }: { score: number | null; maxScore: number }): string {
  return score === null ? "not graded" : `${score}/${maxScore}`;
}

/** "Score: 71/100". */
export function scoreLine(points: Parameters<typeof scoreText>[0]): string {
  return `Score: ${scoreText(points)}`;
}

/** `✓` passed, `~` passed with part of its points, `✗` failed, `·` did not run, `!` a warning. */
export function markOf(check: CheckResult): "✓" | "~" | "✗" | "·" | "!" {
  if (check.status === "warning") return "!";
  if (check.status === "passed") return check.score < check.maxScore ? "~" : "✓";
  return isFailure(check) ? "✗" : "·";
}

/** The failure to work on. */
export function leadingFailure<Check extends CheckResult>(
  result: Checked<Check>,
): Check | undefined {
  return failuresByCause(result)[0]?.[0];
}

/** Why each point was lost. The points add up to all that is missing from the score. */
export function lossesOf({ checks }: Checked): Loss[] {
  const short = checks.filter(({ score, maxScore }) => score < maxScore);
  return [...Map.groupBy(short, ({ message }) => message)].map(([reason, alike]) => ({
    checks: alike.map(({ name }) => name),
    points: roundPoints(alike.reduce((sum, { score, maxScore }) => sum + maxScore - score, 0)),
    reason,
  }));
}

/** "-3  t3, t5: free(NULL) read from NULL - 4". Not yet escaped. */
export function lossText({ checks, points, reason }: Loss): string {
  return `-${points}  ${checks.join(", ")}: ${reason}`;
}

/** The sentences under a score that is not simply out of all the lab's checks, or not final. */
export function scoreNotes(
  { checks, notes = [] }: Checked & { readonly notes?: readonly string[] },
): string[] {
  const note = (
    test: (check: CheckResult) => unknown,
    say: (names: string[]) => string,
  ): string[] => {
    const names = checks.filter(test).map(({ name }) => name);
    return names.length > 0 ? [say(names)] : [];
  };
  return [
    ...notes,
    ...note(
      ({ leftOut }) => leftOut,
      (names) => `Left out, as they need what this kind of file lacks: ${names.join(", ")}.`,
    ),
    ...note(
      ({ status }) => status === "timed-out",
      (names) =>
        `${counted(names.length, "check")} met a limit on time or memory (${someOf(names)}), ` +
        "so another run may score more.",
    ),
    ...note(
      ({ error }) => error,
      (names) =>
        `This is no grade: the compiler or the sandbox broke down in ${someOf(names)}. ` +
        "Run it again.",
    ),
  ];
}

/** The lab's short performance table, if the checks that passed give it any rows. */
export function summaryOf(lab: Lab, { checks }: Checked): SummaryTable | undefined {
  const table = lab.summary?.((wanted) =>
    checks.find(({ name, status }) => name === wanted && status === "passed")?.metrics
  );
  return table?.rows.length ? table : undefined;
}
