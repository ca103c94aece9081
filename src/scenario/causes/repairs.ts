// Finds a missing statement by trying the likeliest first. What fails makes its like less likely.

import type { Point } from "../../languages/stepper.ts";
import { within } from "../shrinking/effort.ts";
import { Baseline } from "./baseline.ts";
import type { Formula } from "./formula.ts";
import { type Family, Guesses, type Source } from "./guesses.ts";
import { Habits } from "./habits.ts";
import type { Watcher } from "./watcher.ts";
import { workloadsLike } from "./workloads.ts";
import {
  badnessOf,
  type Flaws,
  type Repair,
  RIVAL_BADNESS,
  type Verdict,
  Workshop,
} from "./workshop.ts";

/** What is known of an allocator before any repair is tried. */
export interface Evidence {
  readonly points: readonly Point[];
  /** The repro, and then the workloads. */
  readonly runs: readonly Baseline[];
  readonly habits: Habits;
}

/** A repair that mends the repro, and does about as well as any. */
export interface Judged extends Repair, Flaws {
  /** Whether no workload fails under it, or is left worse off than the design explains. */
  readonly isSound: boolean;
}

/** What has come of the repairs that have one thing in common. */
type Tally = Record<Verdict, number>;

/** A family, and how far into its operands the search has got. */
interface Cursor {
  readonly family: Family;
  cost: number;
  operands?: readonly Formula[];
  next: number;
}

interface Candidate extends Repair {
  readonly family: Family;
  /** Of the repairs that change the same thing at the same point. */
  readonly own: Tally;
  /** Of those that give the same thing in the repro the same value. */
  readonly alike: Tally;
  /** Of those among them that are at the same point. */
  readonly near: Tally;
}

const MOST_COST = 9;
const STRIDE = 0.25;
/** The cost of a statement that would change none of the workloads that fail. */
const MISSING_ALL = 3;
const CHEAPEST_OPERAND = 0.8;
/** How much dearer than a sound repair another may be, and still be the likelier. */
const RIVALS = 2;
/** The share of the effort that is kept for the best repair's rivals. */
const KEPT_SHARE = 0.3;
const MOST_SPLITS = 2;
const RIVALS_PER_POINT = 2;
const TRIES_PER_POINT = 5;
// Prices, in the units of `Effort`.
const PER_LOOK = 30;

/** Watches some workloads too. Throws `EffortSpent`. */
export function evidenceFor(watcher: Watcher, repro: Baseline): Evidence {
  const others = workloadsLike(repro.recording, watcher.session.lab.roles)
    .map((recording) => new Baseline(recording, watcher.watch(recording)));
  const runs = [repro, ...others];
  return {
    points: watcher.stepper.points,
    runs,
    habits: new Habits(watcher.session.program, watcher.stepper, runs),
  };
}

/** The best repairs that the watcher's effort can find. */
export function findRepairs(watcher: Watcher, evidence: Evidence): Judged[] {
  const search = within(() => new Search(watcher, evidence));
  if (!search) return [];
  within(() => search.findBest());
  within(() => search.findRivals());
  return search.found;
}

class Search {
  readonly found: Judged[] = [];
  readonly #watcher: Watcher;
  readonly #workshop: Workshop;
  readonly #failing: readonly Baseline[];
  /** Those that are not drawn up yet, the likeliest last. */
  readonly #sources: Source[];
  readonly #cursors: Cursor[] = [];
  readonly #tallies = new Map<string, Map<number, Tally>>();
  readonly #misses = new Map<string, number>();
  readonly #tried = new Set<string>();
  #waiting: Candidate[] = [];
  /** Those that did as well as the best, as far as they were run. */
  readonly #ties: Candidate[] = [];
  #winner: Candidate | undefined;

  constructor(watcher: Watcher, { runs, habits }: Evidence) {
    const [repro, ...others] = runs;
    this.#watcher = watcher;
    this.#workshop = new Workshop(watcher, repro, others);
    this.#failing = others.filter(({ run }) => run.fault);
    this.#sources = new Guesses(watcher, runs, habits).sources().map((source) => {
      const missed = this.#failing.filter(({ visits }) => !visits.has(source.visit.point));
      return {
        ...source,
        least: source.least + MISSING_ALL * missed.length / (this.#failing.length || 1),
      };
    }).sort((a, b) => b.least - a.least);
  }

  findBest(): void {
    const { effort } = this.#watcher;
    const floor = effort.left * KEPT_SHARE;
    for (let most = -1, last = MOST_COST; most <= last; most += STRIDE) {
      while (this.#sources.length > 0 && this.#sources.at(-1)!.least <= most) {
        for (const family of this.#sources.pop()!.families()) {
          this.#cursors.push({ family, cost: family.cost, next: 0 });
        }
      }
      for (const cursor of this.#cursors) this.#advance(cursor, most);
      effort.left -= this.#waiting.length * PER_LOOK;
      const due = this.#waiting.filter((each) => each.cost + doubtOf(each) <= most);
      const tried = new Set<Candidate>();
      for (const candidate of due.sort((a, b) => a.cost - b.cost)) {
        if (this.#winner && effort.left < floor) return;
        if (candidate.cost + doubtOf(candidate) > most) continue;
        tried.add(candidate);
        if (this.#try(candidate) !== "best") continue;
        const { failures, leaks, splits, complaints } = this.#workshop.best!;
        // Not every design coalesces, so the search for a better repair than that is short.
        const patience = splits === 0 ? RIVALS : this.#workshop.coalesces ? Infinity : 1.5 * RIVALS;
        if (failures + leaks + complaints === 0) last = Math.min(last, most + patience);
      }
      this.#waiting = this.#waiting.filter((each) => !tried.has(each));
    }
  }

  /** Looks for the other points at which a repair does as well as the best. */
  findRivals(): void {
    const winner = this.#winner;
    if (!winner) return;
    const most = winner.cost + 1.5 * RIVALS;
    const like = this.#cursors.filter(({ family }) => family.effect === winner.family.effect);
    for (const cursor of like) this.#advance(cursor, most);
    const alike = this.#waiting.filter((each) => each.alike === winner.alike && each.cost <= most);
    const counts = new Map<number, { tries: number; found: number }>();
    // Each point gets its turn before any gets a second.
    const byPoint = Map.groupBy(
      [...this.#ties, ...alike].sort((a, b) => a.cost - b.cost),
      ({ visit }) => visit.point,
    );
    const queue = [...byPoint.values()].flatMap((all) =>
      all.map((candidate, rank) => ({ candidate, rank: candidate.cost + Math.min(rank, 3) * 0.5 }))
    ).sort((a, b) => a.rank - b.rank);
    for (const { candidate } of queue) {
      const { point } = candidate.visit;
      const count = counts.get(point) ?? { tries: 0, found: 0 };
      counts.set(point, count);
      if (count.found >= RIVALS_PER_POINT || count.tries >= TRIES_PER_POINT) continue;
      const verdict = this.#ties.includes(candidate) ? "ties" : this.#try(candidate);
      if (verdict) count.tries++;
      const flaws = verdict === "ties" && this.#workshop.flawsOf(candidate);
      if (!flaws) continue;
      this.#keep(candidate, flaws);
      count.found++;
    }
  }

  /** Lines up the repairs of a family that cost no more than `most`. */
  #advance(cursor: Cursor, most: number): void {
    const { family, family: { visit, action } } = cursor;
    if (!cursor.operands && cursor.cost + CHEAPEST_OPERAND <= most) {
      cursor.cost = family.cost + MISSING_ALL * this.#missesOf(family);
      if (cursor.cost + CHEAPEST_OPERAND <= most) cursor.operands = family.operands();
    }
    for (let operand; (operand = cursor.operands?.[cursor.next]); cursor.next++) {
      const cost = cursor.cost + operand.cost;
      if (cost > most) break;
      this.#watcher.effort.left -= PER_LOOK;
      const own = this.#tally(family.target);
      const alike = this.#tally(family.effect, operand.gives);
      const near = this.#tally(`${visit.point} ${family.effect}`, operand.gives);
      this.#waiting.push({ visit, action, operand, cost, family, own, alike, near });
    }
  }

  /** Undefined if it has been tried before, for another stop. */
  #try(candidate: Candidate): Verdict | undefined {
    const name = `${candidate.family.target} ${candidate.operand.text}`;
    if (this.#tried.has(name)) return undefined;
    this.#tried.add(name);
    const before = this.#workshop.best;
    const verdict = this.#workshop.judge(candidate);
    for (const tally of [candidate.own, candidate.alike, candidate.near]) tally[verdict]++;
    if (verdict === "ties") this.#ties.push(candidate);
    if (verdict === "best") {
      const best = this.#workshop.best!;
      if (before && badnessOf(before) > badnessOf(best) + RIVAL_BADNESS) {
        this.#ties.length = this.found.length = 0;
      }
      this.#winner = candidate;
      this.#keep(candidate, best);
    }
    return verdict;
  }

  #keep(repair: Repair, flaws: Flaws): void {
    // To keep blocks from coalescing is an easy way to keep them from failing.
    const isSplit = this.#workshop.coalesces && flaws.splits > MOST_SPLITS;
    this.found.push({
      ...repair,
      ...flaws,
      isSound: flaws.failures + flaws.leaks === 0 && !isSplit,
    });
  }

  #tally(key: string, value: number = 0): Tally {
    const byValue = this.#tallies.get(key) ?? this.#tallies.set(key, new Map()).get(key)!;
    return byValue.get(value) ??
      byValue.set(value, { idle: 0, fails: 0, worse: 0, ties: 0, best: 0 }).get(value)!;
  }

  /** The share of the failing workloads that a family's statements would not change. */
  #missesOf({ visit: { point }, action, target }: Family): number {
    const isChanged = (run: Baseline): boolean =>
      (run.visits.get(point) ?? []).slice(0, 60).some((visit) => {
        this.#watcher.effort.left -= PER_LOOK;
        return action.kind !== "store" ||
          run.reader(action.address.at(run.momentAt(visit)), visit.gap) >= 0;
      });
    if (!this.#misses.has(target)) {
      const missed = this.#failing.filter((run) => !isChanged(run));
      this.#misses.set(target, missed.length / (this.#failing.length || 1));
    }
    return this.#misses.get(target)!;
  }
}

/** What the fate of its like adds to the cost of a candidate. */
function doubtOf({ own, alike, near, action }: Candidate): number {
  const hasPassed = alike.worse + alike.ties + alike.best > 0;
  const ofEffect = 2 * alike.idle + (hasPassed ? 0.05 : 2) * alike.fails + 0.03 * alike.worse +
    0.3 * alike.ties;
  return Math.log(1 + ofEffect + 0.25 * (near.fails + near.worse) + near.ties) +
    0.3 * Math.log(1 + own.ties + own.worse) +
    (action.kind === "store" || own.fails + own.worse + own.ties > 0 ? 0 : own.idle);
}
