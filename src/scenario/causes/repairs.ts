// Finds a missing store by trying it out. It must make the repro pass, and other runs too, and must
// not do that by leaking memory.

import type { Recording } from "../recording.ts";
import { within } from "../shrinking/effort.ts";
import { Baseline } from "./baseline.ts";
import { type Guess, guessesFor, MOST_COST } from "./guesses.ts";
import { remembered, type Waypoint, type Waypoints } from "./points.ts";
import type { Watcher } from "./watcher.ts";
import { IN_PIECES, workloadsLike } from "./workloads.ts";
import { type Repair, Workshop } from "./workshop.ts";

/** Repairs that do equally well, and all give one word of the repro one value. */
export interface Repairs {
  readonly alike: readonly Repair[];
  /** The worst loss of a workload under them: NaN if one still failed. */
  readonly loss: number;
}

/** How many repairs of one read by one value are tried in each round, and how many may leak. */
const TRIES = 12;
const TRIES_PER_POINT = 6;
const LEAKS = 6;
/** The share of the effort that is kept for finding every point at which the best repair works. */
const KEPT_SHARE = 0.2;

/** The best repairs that the watcher's effort can find, if any works. */
export function findRepairs(
  watcher: Watcher,
  points: Waypoints,
  repro: Baseline,
): Repairs | undefined {
  const watch = (each: Recording): Baseline => new Baseline(each, watcher.run(each), points);
  const others = workloadsLike(repro.recording, watcher.session.lab.roles).map(watch);
  const workshop = new Workshop(watcher, points, repro, others);
  const guesses = guessesFor(repro, others);
  const wordOf = ({ read, value }: Guess): string =>
    `${repro.events[read].address} ${
      repro.writer(repro.events[read].address, read)
    } ${value.gives}`;

  // The cheapest repairs of every guess are tried before the dearer ones of any.
  const floor = watcher.effort.left * KEPT_SHARE;
  const tallies = new Map<string, { tries: number; leaks: number }>();
  within(() => {
    for (let round = 1, most = 0.5; most <= MOST_COST; round++, most += 0.5) {
      // Not every design coalesces, so the search for a better repair than that is short.
      if (workshop.loss === IN_PIECES && most > workshop.best[0].cost + 1.5) return;
      for (const guess of guesses) {
        if (watcher.effort.left < floor || workshop.loss === 0) return;
        if (guess.cost > most) break;
        const tally = remembered(
          tallies,
          `${guess.read} ${guess.value.gives}`,
          () => ({ tries: 0, leaks: 0 }),
        );
        const isWorthIt = (): boolean => tally.tries < TRIES * round && tally.leaks < LEAKS;
        if (!isWorthIt() || !workshop.helps(guess)) continue;
        for (const repair of workshop.repairsFor(guess, most)) {
          if (!isWorthIt() || workshop.loss === 0) break;
          const verdict = workshop.judge(repair);
          if (verdict !== "known") tally.tries++;
          if (verdict === "leaks") tally.leaks++;
        }
      }
    }
  });
  const [winner] = workshop.best;
  if (!winner) return undefined;
  const tries = new Map<Waypoint, number>();
  within(() => {
    for (const guess of guesses.filter((each) => wordOf(each) === wordOf(winner))) {
      for (const repair of workshop.repairsFor(guess, winner.cost + 4)) {
        const tried = tries.get(repair.point) ?? 0;
        if (tried >= TRIES_PER_POINT || workshop.best.some(({ point }) => point === repair.point)) {
          continue;
        }
        if (workshop.judge(repair) !== "known") tries.set(repair.point, tried + 1);
      }
    }
  });
  const { best, loss } = workshop;
  const alike = best.filter((each) => wordOf(each) === wordOf(best[0]));
  return { alike, loss };
}
