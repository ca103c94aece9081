import type { Heap } from "../../referee/heap.ts";
import type { Recording } from "../recording.ts";
import { withSize } from "../shrinking/simplifications.ts";
import type { Baseline } from "./baseline.ts";
import { evaluate, type Formula, formulaText, termsAt } from "./formulas.ts";
import type { Guess } from "./guesses.ts";
import { remembered, type Waypoint, type Waypoints } from "./points.ts";
import { isUnset, type Meddler, type Watcher } from "./watcher.ts";
import { IN_PIECES, lossOf } from "./workloads.ts";

/** A store to make whenever a run passes a point. */
export interface Repair extends Guess {
  readonly point: Waypoint;
  readonly address: Formula;
}

/** How the workloads fared under a repair. */
interface Showing {
  failures: number;
  readonly losses: number[];
}

// Prices, in the units of `Effort`.
const PER_GUESS = 100;
const PER_EFFECT = 600;

/** Tries repairs, and keeps the best. */
export class Workshop {
  readonly #failing: readonly Baseline[];
  best: Repair[] = [];
  standing: Showing | undefined;
  readonly #watcher: Watcher;
  readonly #points: Waypoints;
  readonly #repro: Baseline;
  readonly #workloads: readonly Baseline[];
  readonly #allowedLoss: number;
  readonly #helps = new Map<string, boolean>();
  readonly #misses = new Map<string, number>();
  readonly #judged = new Set<string>();
  readonly #standings = new Map<string, Showing | undefined>();

  constructor(watcher: Watcher, points: Waypoints, repro: Baseline, others: readonly Baseline[]) {
    this.#watcher = watcher;
    this.#points = points;
    this.#repro = repro;
    this.#failing = others.filter(({ run }) => run.fault);
    const rank = ({ recording, run }: Baseline): number =>
      recording.calls.length + (run.fault ? 0 : 30);
    this.#workloads = others.toSorted((a, b) => rank(a) - rank(b));
    this.#allowedLoss = coalesces(watcher, others[1].recording) ? 0 : IN_PIECES;
  }

  get loss(): number {
    return Math.max(...this.standing?.losses ?? [NaN]);
  }

  /** Whether the repro gets further when just this one read gets the value. */
  helps({ read, value: { gives } }: Guess): boolean {
    return remembered(this.#helps, `${read} ${gives}`, () => {
      const meddle: Meddler = (past, next) => {
        if (past.length === read) this.#watcher.store(next.address, gives, next.size);
      };
      const { fault, events } = this.#watcher.run(this.#repro.recording, { meddle, stacks: false });
      // The same store may well be missing once more, further on.
      const { value: old } = this.#repro.events[read];
      const again = events.slice(read + 1).find(({ kind, value }) =>
        kind === "read" && (isUnset(old) ? isUnset(value) : value === old)
      );
      const isFurther = events.length > this.#repro.events.length + 3 && fault?.kind !== "endless";
      return !fault || (again !== undefined && isFurther && (isUnset(old) || old === 0));
    });
  }

  /** The ways to make a guess's store in other runs too, up to a cost. */
  *repairsFor(guess: Guess, most: number): Iterable<Repair> {
    this.#watcher.effort.left -= PER_GUESS;
    for (const address of guess.addresses) {
      const depths = { after: 0, before: 0 };
      for (const point of this.#repro.points[guess.gap]) {
        // Most points of one gap come to the same, so the innermost is tried well before the others.
        const rarity = !point.after
          ? 0.5 + 0.6 * depths.before++
          : point.before === undefined
          ? 0.6 * depths.after++
          : 0.4 + 0.6 * depths.after;
        const least = guess.cost + address.cost - guess.addresses[0].cost + rarity;
        const misses = least > most ? 1 : this.#missesOf(point, address);
        const cost = least + 4 * misses;
        if (misses <= 0.5 && cost <= most) yield { ...guess, point, address, cost };
      }
    }
  }

  /** `known`: nothing had to be run. `leaks`: it passes, and is no better than the best. */
  judge(repair: Repair): "known" | "fails" | "leaks" | "best" {
    const name = `${repair.point.key} ${formulaText(repair.address)} ${formulaText(repair.value)}`;
    if (this.#judged.has(name)) return "known";
    this.#judged.add(name);
    // Repairs that change many reads in the same way are taken for the same.
    const effect = this.#effectOf(repair);
    const key = new Set(effect).size > 4 ? effect.join() : name;
    const isKnown = this.#standings.has(key);
    const standing = remembered(this.#standings, key, () => this.#standingOf(repair));
    const order = !standing ? 1 : this.standing ? compare(standing, this.standing) : -1;
    if (order < 0) [this.best, this.standing] = [[], standing];
    if (order <= 0) this.best.push(repair);
    return isKnown ? "known" : standing?.failures !== 0 ? "fails" : order < 0 ? "best" : "leaks";
  }

  /** The share of the failing workloads in which no read would see such a store. */
  #missesOf(point: Waypoint, address: Formula): number {
    const isSeen = (run: Baseline): boolean =>
      (run.gaps.get(point) ?? []).slice(0, 40)
        .some((gap) => run.reader(evaluate(address, run.momentAt(gap)), gap) >= 0);
    return remembered(
      this.#misses,
      `${point.key} ${formulaText(address)}`,
      () => this.#failing.filter((run) => !isSeen(run)).length / (this.#failing.length || 1),
    );
  }

  #effectOf({ point, address, value }: Repair): string[] {
    this.#watcher.effort.left -= PER_EFFECT;
    return [this.#repro, ...this.#workloads.slice(0, 3)].flatMap((run) =>
      (run.gaps.get(point) ?? []).slice(0, 8).flatMap((gap) => {
        const moment = run.momentAt(gap);
        const word = evaluate(address, moment);
        const stored = evaluate(value, moment, word);
        const isIdle = Number.isNaN(word + stored) || stored === moment.load(word);
        return isIdle ? [] : `${word} ${run.reader(word, gap)} ${stored}`;
      })
    );
  }

  /** Stops as soon as a repair is clearly worse than the best. */
  #standingOf({ point, address, value, read }: Repair): Showing | undefined {
    const watcher = this.#watcher;
    const { size } = this.#repro.events[read];
    // Any value is news in a word that nobody wrote. Over another, one that leaks is no repair.
    const isBlank = this.#repro.isBlank(read);
    const load = (word: number): number => watcher.load(word, size);
    const meddle: Meddler = (past, next) => {
      if (!this.#points.between(past.at(-1)!.stack, next.stack).includes(point)) return;
      const moment = { terms: termsAt(past, past.length, next), load };
      const word = evaluate(address, moment);
      const stored = evaluate(value, moment, word);
      if (!Number.isNaN(word + stored)) watcher.store(word, stored, size);
    };
    if (watcher.run(this.#repro.recording, { meddle }).fault) return undefined;
    const standing: Showing = { failures: 0, losses: [] };
    const allowed = this.standing?.failures ?? (isBlank ? 2 : 0);
    for (const { recording } of this.#workloads) {
      let loss = 0;
      const finish = (heap: Heap): void =>
        void (loss = lossOf(heap, watcher.session.program.machine.memory));
      const { fault } = watcher.run(recording, { meddle, finish });
      if (loss > this.#allowedLoss) loss += IN_PIECES;
      standing.losses.push(fault ? NaN : loss);
      if (loss > IN_PIECES && !isBlank) return undefined;
      if (fault && ++standing.failures > allowed) return undefined;
      if (this.standing && standing.losses.length >= 2 && compare(standing, this.standing) > 1) {
        break;
      }
    }
    return standing;
  }
}

/** Whether an allocator is seen to give a workload's first block back to the rest of the heap. */
function coalesces(watcher: Watcher, { setup, calls }: Recording): boolean {
  const first = calls.findIndex(({ role }) => role === "allocate");
  let isWhole = false;
  const finish = (heap: Heap): void => {
    for (const block of [...heap.live.values()]) heap.release(block);
    const { heapBytes } = heap;
    watcher.session.program.machine.memory.limit = heapBytes;
    isWhole = heapBytes > 1000 && heap.tryAllocate(heapBytes - 80) !== null;
  };
  const allocation = withSize(calls[first], 104);
  watcher.run({ setup, calls: [...calls.slice(0, first), allocation] }, { finish, stacks: false });
  return isWhole;
}

/** Below 0 if `a` is the better, as far as it has got. */
function compare(a: Showing, b: Showing): number {
  return a.failures - b.failures ||
    a.losses.reduce((sum, loss, index) => sum + (Math.sign(loss - b.losses[index]) || 0), 0);
}
