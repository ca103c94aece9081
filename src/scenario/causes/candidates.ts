// Lines up the statements that might be missing, the likeliest first. What fails makes its like
// less likely.

import type { Effort } from "../shrinking/effort.ts";
import type { Baseline } from "./baseline.ts";
import type { Evidence } from "./evidence.ts";
import { fingerprintOf } from "./fingerprint.ts";
import { byCost, type Formula } from "./formula.ts";
import { type Family, formulasOf, type Source } from "./families.ts";
import type { Repair, Verdict } from "./workshop.ts";

/** What has come of the repairs that have one thing in common. */
type Tally = Record<Verdict, number>;

/** The effort that has gone into one kind of statement at one point. */
interface Site {
  spent: number;
}

/** A family, and how far into its operands the search has got. */
interface Cursor {
  readonly family: Family;
  readonly site: Site;
  cost: number;
  operands?: readonly Formula[];
  next: number;
}

/** A repair that waits for its turn. */
export interface Candidate extends Repair {
  readonly family: Family;
  readonly site: Site;
  /** Of the repairs that change the same thing at the same point. */
  readonly own: Tally;
  /** Of those that give the same thing in the repro the same value. */
  readonly alike: Tally;
  /** Of those among them that are at the same point. */
  readonly near: Tally;
}

/** The cost of a statement that would change none of the workloads that fail. */
const MISSING_ALL = 3;
const CHEAPEST_OPERAND = 0.8;
/** How many more stops of a function are drawn up, to see how far a repair can slide along it. */
const SLIDE = 12;
// In the units of `Effort`: what a site may take before it is doubted, and a price.
const FRESH_EFFORT = 200_000;
const PER_LOOK = 30;
const PER_GLANCE = 10;
const PER_NAME = 200;

/** Hands out each candidate once, and learns from its verdict. */
export class Candidates {
  readonly #evidence: Evidence;
  readonly #effort: Effort;
  readonly #failing: readonly Baseline[];
  /** Those that are not drawn up yet, the likeliest first. */
  readonly #sources: Set<Source>;
  readonly #cursors: Cursor[] = [];
  readonly #tallies = new Map<string, Map<number, Tally>>();
  readonly #sites = new Map<string, Site>();
  readonly #misses = new Map<string, number>();
  readonly #taken: Set<string>;
  /** By their points. */
  readonly #waiting = new Map<number, Set<Candidate>>();

  /** `taken` names the statements that were tried before, and is added to. */
  constructor(evidence: Evidence, effort: Effort, sources: Source[], taken: Set<string>) {
    [this.#evidence, this.#effort, this.#taken] = [evidence, effort, taken];
    this.#failing = evidence.runs.slice(1).filter(({ run }) => run.fault);
    this.#sources = new Set(sources.sort((a, b) => a.least - b.least));
  }

  /**
   * Those whose cost, and the doubt on their like, come to no more than `most`. With a `focus`, only
   * those at that point, however much has failed there. Draws up none once the effort is at `floor`.
   */
  *upTo(most: number, floor: number, focus?: number): Iterable<Candidate> {
    const isWanted = (point: number): boolean => focus === undefined || point === focus;
    const room = (site: Site): number => most - (focus === undefined ? wearOf(site) : 0);
    const isDue = (each: Candidate): boolean => each.cost + doubtOf(each) <= room(each.site);
    for (const source of this.#sources) {
      if (source.least > most || this.#effort.left < floor) break;
      if (isWanted(source.visit.point)) this.#drawUp(source);
    }
    for (const cursor of this.#cursors) {
      if (this.#effort.left < floor) return;
      if (isWanted(cursor.family.visit.point)) this.#advance(cursor, room(cursor.site));
    }
    const waiting = [...this.#waiting].flatMap(([point, all]) => isWanted(point) ? [...all] : []);
    this.#effort.left -= waiting.length * PER_GLANCE;
    for (const candidate of waiting.filter(isDue).sort(byCost)) {
      if (isDue(candidate) && this.take(candidate)) yield candidate;
    }
  }

  /** Those that would do to the repro what `model` does, and cost no more than `most`. */
  like(model: Candidate, most: number, floor: number): Candidate[] {
    const { points } = this.#evidence;
    const isNear = ({ visit }: Source): boolean =>
      points[visit.point].function === points[model.visit.point].function;
    for (const source of [...this.#sources].filter(isNear).slice(0, SLIDE)) this.#drawUp(source);
    const cursors = this.#cursors.filter(({ family }) => family.effect === model.family.effect);
    for (const cursor of cursors.sort(byCost)) {
      if (this.#effort.left > floor) this.#advance(cursor, most);
    }
    return [...this.#waiting.values()].flatMap((all) => [...all])
      .filter(({ alike, cost }) => alike === model.alike && cost <= most);
  }

  /** Takes one out of the line. False if the same statement was taken before, for another stop. */
  take(candidate: Candidate): boolean {
    this.#waiting.get(candidate.visit.point)!.delete(candidate);
    const { visit, action, operand } = candidate;
    const what = action.kind === "update"
      ? action.local
      : action.kind === "call" && [action.helper, ...Object.values(action.receiver ?? {})];
    const name = `${visit.point} ${what} ${[...formulasOf(action), operand].map(fingerprintOf)}`;
    this.#effort.left -= PER_NAME;
    return !this.#taken.has(name) && Boolean(this.#taken.add(name));
  }

  learn({ own, alike, near, site }: Candidate, verdict: Verdict, effort: number): void {
    for (const tally of [own, alike, near]) tally[verdict]++;
    if (verdict !== "best") site.spent += effort;
  }

  #drawUp(source: Source): void {
    const { point } = source.visit;
    this.#sources.delete(source);
    if (!this.#waiting.has(point)) this.#waiting.set(point, new Set());
    for (const family of source.families()) {
      const key = family.site ?? `${point} ${family.action.kind}`;
      const site = this.#sites.get(key) ?? this.#sites.set(key, { spent: 0 }).get(key)!;
      this.#cursors.push({ family, site, cost: family.cost, next: 0 });
    }
  }

  /** Lines up the repairs of a family that cost no more than `most`. */
  #advance(cursor: Cursor, most: number): void {
    const { family, site, family: { visit, action } } = cursor;
    if (!cursor.operands && cursor.cost + CHEAPEST_OPERAND <= most) {
      cursor.cost = family.cost + MISSING_ALL * this.#missesOf(family);
      if (cursor.cost + CHEAPEST_OPERAND <= most) cursor.operands = family.operands();
    }
    for (let operand; (operand = cursor.operands?.[cursor.next]); cursor.next++) {
      const cost = cursor.cost + operand.cost;
      if (cost > most) break;
      this.#effort.left -= PER_LOOK;
      const own = this.#tally(family.target);
      const alike = this.#tally(family.effect, operand.gives);
      const near = this.#tally(`${visit.point} ${family.effect}`, operand.gives);
      this.#waiting.get(visit.point)!
        .add({ visit, action, operand, cost, family, site, own, alike, near });
    }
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
        this.#effort.left -= PER_LOOK;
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

/** Without this cost, a point with many locals would take every turn. */
function wearOf({ spent }: Site): number {
  return Math.log(1 + spent / FRESH_EFFORT);
}

/** What the fate of its like adds to the cost of a candidate. */
function doubtOf({ own, alike, near, action }: Candidate): number {
  const hasPassed = alike.worse + alike.ties + alike.best > 0;
  const ofEffect = 2 * alike.idle + (hasPassed ? 0.05 : 2) * alike.fails + 0.03 * alike.worse +
    0.3 * alike.ties;
  // A value that mends the repro may only need to be put in other words.
  const hope = near.worse + near.ties + near.best > 0 ? 0.8 : 0;
  const idle = own.fails + own.worse + own.ties > 0 ? 0 : own.idle;
  return Math.log(1 + ofEffect + 0.25 * (near.fails + near.worse) + near.ties) - hope +
    0.3 * Math.log(1 + own.ties + own.worse) +
    (action.kind === "store" ? 0.6 * Math.log(1 + idle) : idle);
}
