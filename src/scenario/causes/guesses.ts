// Which statement might be missing from a repro: a store, an assignment to a local, or a call?

import type { Baseline } from "./baseline.ts";
import { callsAt } from "./call_guesses.ts";
import { type Family, mayReplace, type Source, updateAt } from "./families.ts";
import { byCost, type Formula } from "./formula.ts";
import { Formulas } from "./formulas.ts";
import type { Habits } from "./habits.ts";
import type { Evidence } from "./evidence.ts";
import type { SourceFacts } from "./source_facts.ts";
import type { Visit, Watcher } from "./watcher.ts";
import { isVariable } from "./words.ts";

/** What might take the place of a value. */
type Values = (old: number) => Formula[];

/** How many of a point's first and last stops are looked at. */
const FIRST_VISITS = 1;
const LAST_VISITS = 4;
const MOST_VISITS = 20;
const ADDRESSES_PER_WORD = 6;
const ADDRESSES_PER_VARIABLE = 15;
const UPDATE = 1.3;
const CALL = 1.7;
const PER_DOUBT = 0.6;
const STORE_IN_LOOP = 0.5;
// Prices, in the units of `Effort`.
const PER_VISIT = 12_000;
const PER_FORMULA = 50;

/** Draws up the families of a repro. */
export class Guesses {
  readonly #watcher: Watcher;
  readonly #repro: Baseline;
  readonly #habits: Habits;
  readonly #doubts: Evidence["doubts"];
  readonly #facts: SourceFacts;
  readonly #evidence: Evidence;
  readonly #reads = new Map<string, number[]>();

  constructor(watcher: Watcher, evidence: Evidence) {
    const { runs: [repro], habits, facts, doubts } = this.#evidence = evidence;
    [this.#watcher, this.#repro, this.#habits] = [watcher, repro, habits];
    this.#facts = facts;
    this.#doubts = doubts;
  }

  sources(): Source[] {
    const { points, helpers } = this.#watcher.stepper;
    const { stops } = this.#habits;
    const { firstJunk } = this.#repro;
    return [...this.#repro.visits].flatMap(([point, visits]) => {
      const name = points[point].function;
      const own = [...points.keys()].filter((each) => points[each].function === name);
      // A helper that only returns a value has no room for more.
      const isAccessor = own.length <= 2 && own.filter((each) => stops.has(each)).length === 1 &&
        (helpers.find((each) => each.name === name)?.returns ?? true);
      if (isAccessor && !this.#evidence.exported.includes(name!)) return [];
      const commonness = PER_DOUBT * this.#doubts.get(point)! - 1;
      // The rounds of an endless loop add nothing.
      const distinct = [...Map.groupBy(visits, ({ step, locals }) => `${step} ${locals}`).values()]
        .map(([first]) => first);
      return distinct.filter((_, at) => at < FIRST_VISITS || at >= distinct.length - LAST_VISITS)
        .map((visit) => ({
          visit,
          least: commonness +
            (firstJunk < Infinity && firstJunk >= visit.gap ? 0.5 : 2),
          families: () =>
            this.#familiesAt(visit).map((family) => ({
              ...family,
              cost: family.cost + commonness,
            })),
        }));
    });
  }

  #familiesAt(visit: Visit): Family[] {
    const { effort } = this.#watcher;
    const formulas = new Formulas(
      this.#repro.momentAt(visit),
      this.#habits,
      (local) => this.#isFlag(visit, local),
      (local) => this.#mayBeNull(visit, local),
    );
    const addresses = formulas.addresses(this.#repro.liveWords(visit.gap));
    effort.left -= PER_VISIT + PER_FORMULA * formulas.made;
    const known = new Map<number, Formula[]>();
    const valuesFor: Values = (old) => {
      if (!known.has(old)) {
        const { made } = formulas;
        const values = formulas.values(old);
        known.set(old, values.filter(({ gives }) => mayReplace(old, gives)));
        effort.left -= PER_FORMULA * (formulas.made - made + values.length / 4);
      }
      return known.get(old)!;
    };
    let passed: Formula[] | undefined;
    return [
      ...this.#storesAt(visit, addresses, valuesFor),
      ...this.#updatesAt(visit, valuesFor),
      ...callsAt(
        this.#evidence,
        visit,
        CALL + this.#suspicionOf(visit.gap, false),
        () => passed ??= formulas.arguments(),
        // The rarer ones wait for the search with phrases, where there is one.
        this.#evidence.phrasebook ? 0 : Infinity,
      ),
    ];
  }

  #storesAt(visit: Visit, addresses: readonly Formula[], valuesFor: Values): Family[] {
    const repro = this.#repro;
    const conduct = this.#habits.conductOf(this.#watcher.stepper.points[visit.point].function);
    return [...Map.groupBy(addresses, ({ gives }) => gives)].flatMap(([word, alike]) => {
      const read = repro.reader(word, visit.gap);
      const { size, value } = repro.events[read];
      const last = repro.events[repro.previous(word, visit.gap)];
      const cost = (conduct.writes ? 0 : 0.4) +
        (this.#habits.loops.has(visit.point) ? STORE_IN_LOOP : 0) +
        (last?.kind === "write" && last.step === visit.step ? 0.8 : 0) +
        (isVariable(word) && conduct.variables.size === 0 ? 0.5 : 0);
      const earlier = this.#heldBy(word, visit);
      const most = isVariable(word) ? ADDRESSES_PER_VARIABLE : ADDRESSES_PER_WORD;
      return alike.slice(0, most).map((address): Family => {
        const target = `${visit.point} ${address.text}`;
        const reads = this.#readsOf(target, visit, address);
        const suspicion = Math.min(...[read, ...reads].map((each) => this.#suspicionOf(each)));
        return {
          visit,
          action: { kind: "store", address, read, size },
          target,
          effect: `read ${read} of ${reads}`,
          cost: address.cost + cost + suspicion,
          operands: () =>
            valuesFor(isVariable(word) || !repro.isBlank(read) ? value : NaN)
              .map((each) => each.dearer(storeCost(address, each, earlier)))
              .sort(byCost),
        };
      });
    });
  }

  /** The value that a word held before the one that it holds at a stop. */
  #heldBy(word: number, { gap }: Visit): number | undefined {
    const repro = this.#repro;
    return repro.events[repro.writer(word, repro.writer(word, gap))]?.value;
  }

  /** All the reads of the repro that would see a store to this address, from any stop at its point. */
  #readsOf(target: string, { point }: Visit, address: Formula): number[] {
    const repro = this.#repro;
    if (!this.#reads.has(target)) {
      const visits = repro.visits.get(point)!.slice(0, MOST_VISITS);
      const reads = visits.map((each) => repro.reader(address.at(repro.momentAt(each)), each.gap));
      this.#watcher.effort.left -= PER_FORMULA * visits.length;
      this.#reads.set(target, [...new Set(reads)].filter((read) => read >= 0));
    }
    return this.#reads.get(target)!;
  }

  #updatesAt(visit: Visit, valuesFor: Values): Family[] {
    const point = this.#watcher.stepper.points[visit.point];
    const { changing } = this.#habits.conductOf(point.function);
    const isInLoop = this.#habits.loops.has(visit.point);
    const cost = UPDATE + this.#suspicionOf(visit.gap, false);
    return point.locals.flatMap(({ name, isMutable, isMeantToChange }, local): Family | [] =>
      !isMutable ? [] : {
        ...updateAt(point, visit, local),
        cost: cost + (!isMeantToChange ? 1.2 : changing.has(name) ? 0 : -0.3) +
          (this.#facts.isWaiting(visit.point, local) ? -0.5 : 0) +
          (point.reads.includes(name) || isInLoop ? -0.4 : 0),
        operands: () =>
          valuesFor(visit.locals[local]).filter(({ gives }) =>
            isMeantToChange || gives < 2 || !this.#isFlag(visit, local)
          ).map((value) => value.dearer(updateCost(value, local, isInLoop)))
            .sort(byCost),
      }
    );
  }

  /** Whether a local is only ever seen to be 0 or 1. */
  #isFlag({ point }: Visit, local: number): boolean {
    const { function: name, locals } = this.#watcher.stepper.points[point];
    return this.#habits.conductOf(name).highest.get(locals[local].name) === 1;
  }

  #mayBeNull({ point }: Visit, local: number): boolean {
    const { function: name, locals } = this.#watcher.stepper.points[point];
    if (!locals[local]) return false;
    const { isParameter } = locals[local];
    return !isParameter && this.#habits.conductOf(name).zeroes.has(locals[local].name);
  }

  /** How unlikely it is that the run first went wrong at this event. */
  #suspicionOf(index: number, isRead: boolean = true): number {
    const { events, firstJunk } = this.#repro;
    if (isRead && index === firstJunk) return -1.5;
    const steps = events.at(-1)!.step - events[Math.min(index, events.length - 1)].step;
    // A read of junk may be harmless, as of a footer that an allocated block does without.
    const ofJunk = firstJunk === Infinity ? 0 : index < firstJunk ? 0.4 : 1;
    return (isRead && this.#repro.isBlank(index) ? -0.4 : 0) + ofJunk + Math.min(steps * 0.25, 0.8);
  }
}

/** To link or unlink a block copies a field to its like. To free one puts back an `earlier` mark. */
function storeCost(address: Formula, value: Formula, earlier: number | undefined): number {
  if (value.op === "number") {
    return value.gives === earlier && value.cost > 1.4 ? 1.4 - value.cost : 0;
  }
  return value.op === "load" && value.offset !== undefined && value.offset === address.offset
    ? -0.7
    : 0;
}

/**
 * A local mostly steps on from its own value, or in a loop trails another. A constant mostly just
 * cuts the code short.
 */
function updateCost({ op, locals }: Formula, local: number, isInLoop: boolean): number {
  if (op === "local") return isInLoop ? -0.7 : 0;
  if (op === "number") return 1.2;
  return op === "load" && locals[0] === local ? -0.7 : op === "+" || op === "-" ? -0.4 : 0;
}
