// Finds a missing statement by trying the likeliest first, and then the other places where one
// would do.

import type { Recording } from "../recording.ts";
import { type Effort, within } from "../shrinking/effort.ts";
import { type Candidate, Candidates } from "./candidates.ts";
import type { Evidence } from "./evidence.ts";
import type { Source } from "./families.ts";
import { Guesses } from "./guesses.ts";
import { phraseGuessesAt } from "./phrase_guesses.ts";
import { tagGuessesAt } from "./tag_guesses.ts";
import type { Watcher } from "./watcher.ts";
import {
  badnessOf,
  coalesces,
  type Flaws,
  meddlingFor,
  MOST_BADNESS,
  type Repair,
  RIVAL_BADNESS,
  type Verdict,
  Workshop,
} from "./workshop.ts";

/** A repair that mends the repro, and how the workloads went under it. */
export interface Judged extends Repair, Flaws {
  /** Whether no workload fails under it, or is left worse off than the design explains. */
  readonly isSound: boolean;
}

const MOST_COST = 11;
const STRIDE = 0.25;
/** How much dearer than a sound repair another may be, and still be the likelier. */
const RIVALS = 2;
const MOST_SPLITS = 2;
const RIVALS_PER_POINT = 2;
const TRIES_PER_POINT = 5;
/** How many points get a search to themselves, where the broad one finds nothing sound. */
const FOCUSES = 6;
// The effort for each part of the search, after the broad one.
const FOR_BETTER = 25_000_000;
const FOR_FOCUS = 8_000_000;
const FOR_RIVALS = 16_000_000;
const FOR_PARTIAL = 5_000_000;
/** The share that is kept for the source's own phrases, in case no common formula will do. */
const FOR_PHRASES = 0.45;

/** The best repairs that the watcher's effort can find. */
export function findRepairs(watcher: Watcher, evidence: Evidence): Judged[] {
  const search = within(() => new Search(watcher, evidence));
  within(() => search?.run());
  return search?.found ?? [];
}

/** Orders repairs so that each point gets its turn before any gets a second, give or take `gap`. */
export function inTurns<Each extends Repair>(
  repairs: readonly Each[],
  costOf: (repair: Each) => number,
  gap: number,
): Each[] {
  const sorted = repairs.toSorted((a, b) => costOf(a) - costOf(b));
  return [...Map.groupBy(sorted, ({ visit }) => visit.point).values()]
    .flatMap((all) =>
      all.map((each, turn) => ({ each, rank: costOf(each) + Math.min(turn, 3) * gap }))
    )
    .sort((a, b) => a.rank - b.rank).map(({ each }) => each);
}

class Search {
  readonly found: Judged[] = [];
  readonly #watcher: Watcher;
  readonly #effort: Effort;
  readonly #workshop: Workshop;
  readonly #evidence: Evidence;
  readonly #taken = new Set<string>();
  #candidates!: Candidates;
  readonly #workload: Recording;
  /** Those that did as well as the best, as far as they were run. */
  readonly #ties: Candidate[] = [];
  /** For each point, the most hopeful of its repairs that mended the repro and were not the best. */
  readonly #partial = new Map<number, { candidate: Candidate; rank: number }>();
  #coalesces: boolean;
  #winner: Candidate | undefined;

  constructor(watcher: Watcher, evidence: Evidence) {
    const [repro, ...others] = evidence.runs;
    [this.#watcher, this.#effort, this.#evidence] = [watcher, watcher.effort, evidence];
    [this.#coalesces, this.#workload] = [evidence.coalesces, others[1].recording];
    this.#workshop = new Workshop(watcher, repro, others);
  }

  /** Throws `EffortSpent`. */
  run(): void {
    const [evidence, effort] = [this.#evidence, this.#effort];
    const sources = new Guesses(this.#watcher, evidence).sources();
    const common = sources.flatMap((each) => [each, ...tagGuessesAt(evidence, each.visit)]);
    const isMended = effort.keeping(
      effort.left * FOR_PHRASES,
      () => within(() => this.#search(common)),
    );
    if (isMended || !evidence.phrasebook) return;
    // Tried together, the two kinds would starve each other, and take twice the memory.
    this.#search(sources.flatMap(({ visit }) => phraseGuessesAt(evidence, visit, effort)));
  }

  /** Tells whether a repair left no flaw. */
  #search(sources: Source[]): boolean {
    const effort = this.#effort;
    this.#candidates = new Candidates(this.#evidence, effort, sources, this.#taken);
    this.#ties.length = 0;
    this.#partial.clear();
    const kept = Math.min(effort.left / 3, FOR_RIVALS + FOR_PARTIAL);
    let isMended = this.#sweep(kept + Math.min(effort.left / 3, FOCUSES * FOR_FOCUS));
    if (!isMended) {
      this.#judgePartial();
      for (const point of this.#hopefulPoints()) {
        isMended ||= this.#sweep(Math.max(kept, effort.left - FOR_FOCUS), point);
      }
    }
    this.#findRivals();
    this.#judgePartial();
    return isMended;
  }

  /** Tries ever dearer repairs, until the effort is at `floor`. Tells whether one left no flaw. */
  #sweep(floor: number, focus?: number): boolean {
    const effort = this.#effort;
    let last = MOST_COST;
    let isMended = false;
    for (let most = -1; most <= last && effort.left >= floor; most += STRIDE) {
      for (const candidate of this.#candidates.upTo(most, floor, focus)) {
        if (this.#try(candidate) === "best") {
          const { failures, leaks, splits, complaints } = this.#workshop.best!;
          if (failures + leaks + complaints > 0 || (splits > 0 && this.#coalesces)) continue;
          // Not every design coalesces, so the search for a better repair than that is short.
          last = Math.min(last, most + (splits === 0 ? RIVALS : 1.5 * RIVALS));
          floor = Math.max(floor, effort.left - FOR_BETTER);
          isMended = true;
        }
        if (effort.left < floor) break;
      }
    }
    return isMended;
  }

  /** Where a repair half works, or a slip is likely in any case. */
  #hopefulPoints(): number[] {
    const badness = new Map<number, number>();
    for (const each of this.found.toSorted((a, b) => badnessOf(b) - badnessOf(a))) {
      badness.set(each.visit.point, badnessOf(each));
    }
    const rankOf = ([point, doubt]: [number, number]): number =>
      doubt + Math.min(badness.get(point) ?? Infinity, 1.5 * MOST_BADNESS) / 10;
    return [...this.#evidence.doubts].sort((a, b) => rankOf(a) - rankOf(b)).slice(0, FOCUSES)
      .map(([point]) => point);
  }

  /** Looks for the other points at which a repair does as well as the best. */
  #findRivals(): void {
    const winner = this.#winner;
    if (!winner) return;
    const floor = this.#effort.left - FOR_RIVALS;
    const alike = this.#candidates.like(winner, winner.cost + 1.5 * RIVALS, floor + FOR_RIVALS / 2);
    const counts = new Map<number, { tries: number; found: number }>();
    for (const candidate of inTurns([...this.#ties, ...alike], ({ cost }) => cost, 0.5)) {
      if (this.#effort.left < floor) return;
      const { point } = candidate.visit;
      const count = counts.get(point) ?? counts.set(point, { tries: 0, found: 0 }).get(point)!;
      if (count.found >= RIVALS_PER_POINT || count.tries >= TRIES_PER_POINT) continue;
      const isTie = this.#ties.includes(candidate);
      if (!isTie && !this.#candidates.take(candidate)) continue;
      count.tries++;
      const flaws = (isTie || this.#try(candidate) === "ties") && this.#workshop.flawsOf(candidate);
      if (!flaws) continue;
      this.#keep(candidate, flaws);
      count.found++;
    }
  }

  /** Runs all the workloads under repairs that were dropped early: one that half works is a lead. */
  #judgePartial(): void {
    const floor = this.#effort.left - FOR_PARTIAL;
    const taken = new Set(this.found.map(({ visit }) => visit.point));
    for (
      const [point, { candidate }] of [...this.#partial].sort(([, a], [, b]) => a.rank - b.rank)
    ) {
      if (this.#effort.left < floor || !this.#winner) return;
      this.#partial.delete(point);
      const flaws = !taken.has(point) && this.#workshop.flawsOf(candidate, MOST_BADNESS);
      if (flaws) this.#keep(candidate, flaws);
    }
  }

  #try(candidate: Candidate): Verdict {
    const [before, { left }] = [this.#workshop.best, this.#effort];
    const verdict = this.#workshop.judge(candidate);
    // To tie with a repair that fails elsewhere is no reason to stop looking at its like.
    const isOpen = verdict === "ties" && before && before.failures + before.leaks > 0;
    this.#candidates.learn(candidate, isOpen ? "worse" : verdict, left - this.#effort.left);
    if (verdict === "ties") this.#ties.push(candidate);
    if (verdict === "worse" || verdict === "ties") {
      const { point } = candidate.visit;
      const rank = candidate.cost - 0.5 * this.#workshop.lasted;
      if (rank < (this.#partial.get(point)?.rank ?? Infinity)) {
        this.#partial.set(point, { candidate, rank });
      }
    }
    if (verdict === "best") {
      const best = this.#workshop.best!;
      if (before && badnessOf(before) > badnessOf(best) + RIVAL_BADNESS) this.#ties.length = 0;
      // The slip may have kept it from showing that it does.
      this.#coalesces ||= best.splits > 0 &&
        coalesces(this.#watcher, this.#workload, meddlingFor(this.#watcher, candidate));
      this.#winner = candidate;
      this.#keep(candidate, best);
    }
    return verdict;
  }

  #keep(repair: Repair, flaws: Flaws): void {
    // To keep blocks from coalescing is an easy way to keep them from failing.
    const isSplit = this.#coalesces && flaws.splits > MOST_SPLITS;
    this.found.push({
      ...repair,
      ...flaws,
      isSound: flaws.failures + flaws.leaks === 0 && !isSplit,
    });
  }
}
