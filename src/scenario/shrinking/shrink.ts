import type { Roles } from "../../referee/roles.ts";
import { guessShortRuns } from "./guesses.ts";
import {
  dropBlocks,
  dropCalls,
  dropInspections,
  foldResizes,
  fuseBlocks,
  keepRecent,
} from "./removals.ts";
import type { Search } from "./search.ts";
import { simplifyHeap, simplifyOpening, simplifySizes } from "./simplifications.ts";
import type { Trial } from "./trial.ts";

/** Above this many calls, a guess is much cheaper than a removal. */
const LONG = 60;
/** Up to this many calls, a guess is unlikely to do better. */
const SHORT = 8;
const GUESSES = 500;
const GUESSING_ROUNDS = 3;

/** Simplifies a search's calls until nothing helps. Throws `EffortSpent` if that comes first. */
export function shrink(search: Search, roles: Roles): void {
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
  let before: Trial;
  do {
    before = search.best;
    for (const pass of passes) pass(search);
  } while (search.best !== before);
}
