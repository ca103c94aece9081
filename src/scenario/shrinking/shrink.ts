import type { Fault } from "../../machine/fault.ts";
import type { Roles } from "../../referee/roles.ts";
import type { Failure } from "../failure.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { type Effort, impatient, priceOf, within } from "./effort.ts";
import {
  dropBlocks,
  dropCalls,
  dropInspections,
  foldResizes,
  fuseBlocks,
  keepRecent,
} from "./removals.ts";
import { isSameFailure, Search } from "./search.ts";
import { guessShortRuns, simplifyHeap, simplifyOpening, simplifySizes } from "./simplifications.ts";
import { type Tryout, tryOut } from "./tryout.ts";

/** The shortest calls found that fail in the same way. */
export interface Shortest {
  readonly recording: Recording;
  /** How they fail, unless they are the original calls. */
  readonly fault?: Fault;
  /** Whether it takes a call's full budget to reach the failure. */
  readonly isPatient?: boolean;
}

/** The share of the effort that is kept for finding the cause. */
const CAUSE_SHARE = 0.1;
const CONFIRMATIONS = 3;
/** About what one call of a long run costs to replay. */
const EFFORT_PER_CALL = 1000;
/** How many calls of a run that is too dear to replay show how its heap behaves. */
const SAMPLE_CALLS = 100;
/** Above this many calls, a guess is much cheaper than a removal. */
const LONG = 60;
/** Up to this many calls, a guess is unlikely to do better. */
const SHORT = 8;
const GUESSES = 500;
const GUESSING_ROUNDS = 3;

/** Shrinks the calls that led to a failure. Gives undefined if the calls alone do not fail. */
export function shortestFailure(
  session: Session,
  failure: Failure,
  recording: Recording,
  effort: Effort,
): Shortest | undefined {
  const paid = (candidate: Recording, isPatient: boolean): Tryout =>
    effort.pay(
      isPatient ? session : impatient(session, candidate.calls),
      (metered) => tryOut(metered, candidate),
    );
  const start = within(() => startOf(failure, recording, effort, paid));
  if (!start) return start === null ? undefined : { recording };

  const { tryout, isPatient } = start;
  const search = new Search(session, failure, tryout, effort, isPatient);
  const confirmation = failure.kind === "endless" ? priceOf(session.limits.callWork) : 0;
  const isAffordable = effort.left > 1.5 * confirmation;
  const reserve = effort.left * CAUSE_SHARE + (isAffordable ? confirmation : 0);
  effort.left -= reserve;
  within(() => shrink(search, session.lab.roles));
  effort.left = Math.max(effort.left, 0) + reserve;

  // The search cut corners, so what it found must fail as well on a fresh load, in full.
  const best = search.history.slice(1).slice(-CONFIRMATIONS).reverse().values()
    .map((found) => within(() => paid(found.recording, isPatient || effort.left >= confirmation)))
    .find((tryout) => isSameFailure(tryout?.fault, failure));
  return { recording: best?.recording ?? recording, fault: best?.fault, isPatient };
}

/** The cheapest start for a search, or null if the calls alone do not fail. */
function startOf(
  failure: Failure,
  recording: Recording,
  effort: Effort,
  paid: (candidate: Recording, isPatient: boolean) => Tryout,
): { tryout: Tryout; isPatient: boolean } | null {
  const { setup, calls } = recording;
  // Whether NULL is wrong, or junk is in the right place, hangs on the run's own calls.
  const isPortable = failure.kind !== "null" && !calls.at(-1)!.junk;
  const isDear = calls.length > SAMPLE_CALLS && calls.length * EFFORT_PER_CALL > effort.left / 3;
  if (isPortable && isDear) {
    const sample = paid({ setup, calls: calls.slice(0, SAMPLE_CALLS) }, false);
    return { tryout: { ...sample, recording }, isPatient: false };
  }
  for (const isPatient of [false, true]) {
    const tryout = paid(recording, isPatient);
    const { fault } = tryout;
    const isAlike = failure.kind === "endless"
      ? fault?.kind === "endless"
      : isSameFailure(fault, failure);
    if (isAlike && fault?.details.step === calls.length) return { tryout, isPatient };
  }
  return null;
}

/** Simplifies a search's calls until nothing helps. Throws `EffortSpent` if that comes first. */
function shrink(search: Search, roles: Roles): void {
  dropInspections(search);
  if (!search.canMoveBlocks) return;
  if (search.isDelicate) return untilStable(search, [dropBlocks, fuseBlocks]);

  keepRecent(search);
  simplifyHeap(search);
  simplifyOpening(search);
  if (search.calls.length > LONG) guessShortRuns(search, roles, GUESSES, 1);
  for (let round = 1; round <= GUESSING_ROUNDS; round++) {
    untilStable(search, [
      dropBlocks,
      dropCalls,
      fuseBlocks,
      foldResizes,
      simplifySizes,
      simplifyHeap,
      simplifyOpening,
    ]);
    if (search.calls.length <= SHORT || round === GUESSING_ROUNDS) return;
    guessShortRuns(search, roles, GUESSES, 1 + round);
  }
}

function untilStable(search: Search, passes: readonly ((search: Search) => void)[]): void {
  let before: Tryout;
  do {
    before = search.best;
    for (const pass of passes) pass(search);
  } while (search.best !== before);
}
