// A repair that keeps the heap whole may still break a rule of the assignment. The lab's own short
// checks tell.

import type { FaultKind } from "../../machine/fault.ts";
import type { Check } from "../../manifest/lab.ts";
import { runCheck } from "../run_check.ts";
import { within } from "../shrinking/effort.ts";
import type { Meddling, Watcher } from "./watcher.ts";

// In the units of `Effort`.
const MOST_PER_CHECK = 150_000;
const MOST_IN_ALL = 900_000;

/** The shortest of the lab's checks, as they run under the best repair, but for those of stubs. */
export function shortChecks(watcher: Watcher, meddling: Meddling): Check[] {
  const { lab, program } = watcher.session;
  const timed = lab.checks
    .filter(({ reads, trace, uses = [] }) =>
      !reads && !trace && !uses.some((name) => program.omits.includes(name))
    )
    .flatMap((check) => {
      const { left } = watcher.effort;
      const ending = endingOf(watcher, check, meddling);
      const isFair = ending !== undefined && ending !== "todo" && ending !== "missing";
      return isFair ? { check, effort: left - watcher.effort.left } : [];
    });
  let total = 0;
  return timed.sort((a, b) => a.effort - b.effort)
    .filter(({ effort }) => (total += effort) <= MOST_IN_ALL).map(({ check }) => check);
}

/** How many of these checks do not pass under a repair. */
export function failuresOf(watcher: Watcher, checks: readonly Check[], meddling: Meddling): number {
  return checks.filter((check) => endingOf(watcher, check, meddling) !== "passed").length;
}

/** Undefined if it takes too long. */
function endingOf(
  watcher: Watcher,
  check: Check,
  meddling: Meddling,
): FaultKind | "passed" | undefined {
  const run = (): FaultKind | "passed" =>
    watcher.attempt((session) => runCheck(session, check, 1).fault, meddling)?.kind ?? "passed";
  return watcher.effort.capped(MOST_PER_CHECK, () => within(run));
}
