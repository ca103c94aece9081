// Fills the blanks of a source's phrases with what is at hand at one stop.

import { STATIC_BASE } from "../../machine/layout.ts";
import { byCost, Formula, localsAt } from "./formula.ts";
import type { Habits } from "./habits.ts";
import { ANY, OTHER_SIZE, type Phrase, type Phrasebook, SIZE } from "./phrases.ts";
import type { Moment } from "./watcher.ts";
import { looksLikeAddress } from "./words.ts";

const LOCAL = 0.3;
/** A local that nothing reads was most likely read by the missing statement. */
const UNREAD = -0.4;
/** For a blank that gets another variable than it has in the source, or an expression. */
const RENAMED = 0.3;
const NESTED = 0.3;
/** A value seldom just moves by a number, and is often what the source stores at that address. */
const OFFSET = 0.4;
const AT_HOME = -0.2;
const MOST_FIELDS = 5;
const MOST_COST = 3;
const ROUNDS = 3;
/** How many expressions of each kind a round hands on to the next. */
const FILLERS = 8;
// A search keeps those of hundreds of stops, in a sandbox with little memory.
const FORMULAS_PER_VALUE = 6;
const MOST_VALUES = 300;
const MOST_CHANGES = 40;

interface Filling {
  /** Only the sayings that have one of these in a blank. */
  readonly wanted?: readonly Formula[];
  /** The blanks that are filled already. */
  readonly fixed?: readonly (Formula | undefined)[];
  readonly isAddress?: boolean;
}

/** A phrase with its blanks filled. */
export class Saying extends Formula {
  readonly phrase: Phrase;
  readonly fillers: readonly Formula[];
  readonly #isAddress: boolean;

  constructor(
    phrase: Phrase,
    fillers: readonly Formula[],
    cost: number,
    gives: number,
    isAddress: boolean = false,
  ) {
    super("phrase", cost, gives);
    [this.phrase, this.fillers, this.#isAddress] = [phrase, fillers, isAddress];
  }

  override dearer(by: number): Saying {
    return by === 0
      ? this
      : new Saying(this.phrase, this.fillers, this.cost + by, this.gives, this.#isAddress);
  }

  override get text(): string {
    return this.phrase.text.replace(/#(\d)/g, (_, at) => this.fillers[at].text);
  }

  override get locals(): number[] {
    return this.fillers.flatMap(({ locals }) => locals);
  }

  override uses(...leaves: Parameters<Formula["uses"]>): boolean {
    return this.fillers.some((each) => each.uses(...leaves));
  }

  override at(moment: Moment, old?: number): number {
    const value = this.phrase.read(this.fillers.map((each) => each.at(moment, old)), moment);
    // NULL has no fields.
    return this.#isAddress && value < STATIC_BASE ? NaN : value;
  }
}

/** Draws up the sayings of one stop. */
export class Sayings {
  /** How many have been made, which is the measure of its effort. */
  made = 0;
  readonly #moment: Moment;
  readonly #book: Phrasebook;
  readonly #habits: Habits;
  readonly #names: readonly string[];
  readonly #fillers: Formula[];
  #values: Formula[];
  #fresh: Formula[];
  #rounds = 0;
  /** The local that `old` stands for, if any. */
  #updated = -1;

  constructor(
    moment: Moment,
    names: readonly string[],
    unread: readonly string[],
    book: Phrasebook,
    habits: Habits,
  ) {
    [this.#moment, this.#names, this.#book, this.#habits] = [moment, names, book, habits];
    this.#fresh = [
      ...localsAt(moment, LOCAL).map((each, at) =>
        each.dearer(unread.includes(names[at]) ? UNREAD : 0)
      ),
      new Formula("grewBy", 1, moment.recent.grewBy),
      new Formula("grewAt", 1.2, moment.recent.grewAt),
    ].filter(({ gives }) => Number.isInteger(gives));
    this.#fillers = [...this.#fresh];
    this.#values = this.#fresh.map((each) => each.dearer(0.3));
  }

  /** Where a store might go. */
  addresses(): Saying[] {
    this.#deepen(2);
    return this.#filled(this.#book.addresses, 0.2, { isAddress: true })
      .filter(({ gives }) => looksLikeAddress(gives));
  }

  /** What might take the place of `replaced`, which is NaN if never set, in a word or a local. */
  values(replaced: number, local: number = -1): Formula[] {
    this.#updated = local;
    this.#deepen(ROUNDS);
    const old = new Formula("old", 0.1, replaced);
    const changes = Number.isNaN(replaced)
      ? []
      : this.#filled(this.#book.values, 0.4, { wanted: [old] });
    const likeliest = fewOfEach(this.#priced(changes), 2 * MOST_CHANGES);
    return [...this.#values, ...likeliest].filter(({ gives }) => gives !== replaced);
  }

  /** What the source stores at such an address, with the same variables in the same places. */
  storedAt({ phrase, fillers }: Saying): Formula[] {
    this.#deepen(ROUNDS);
    const made = this.#book.storedAt(phrase).flatMap(({ value, shared }) =>
      this.#filled(new Map([[value, 1]]), AT_HOME, { fixed: shared.map((at) => fillers[at]) })
    );
    return fewOfEach(this.#priced(made), MOST_CHANGES);
  }

  /** What might be passed where the source passes these. */
  argumentsLike(phrases: ReadonlyMap<Phrase, number>): Formula[] {
    this.#deepen(ROUNDS);
    return fewOfEach(this.#priced(this.#filled(phrases, 0)), MOST_CHANGES);
  }

  /** The fields of a local that is NULL at other stops, or at this one. */
  fieldsOf(local: number): Saying[] {
    const filler = localsAt(this.#moment, LOCAL)[local];
    return [...this.#book.addresses].filter(([{ blanks, loads }]) => blanks.length === 1 && !loads)
      .slice(0, MOST_FIELDS).map(([phrase]) => {
        const gives = filler.gives ? phrase.read([filler.gives], this.#moment) : NaN;
        return new Saying(phrase, [filler], 0.3 + LOCAL, gives, true);
      });
  }

  /** Each round puts the best sayings of the last one into the blanks. */
  #deepen(rounds: number): void {
    for (; this.#rounds < rounds; this.#rounds++) {
      const made = this.#filled(
        this.#book.values,
        0.4,
        this.#rounds > 0 ? { wanted: this.#fresh } : {},
      );
      this.#values = fewOfEach([...this.#values, ...this.#priced(made)], MOST_VALUES);
      const known = new Set(this.#fillers.map(({ gives }) => gives));
      const worth = (each: Saying): number =>
        each.cost + (each.phrase.loads || each.fillers.length > 1 ? 0 : 0.5) +
        (looksLikeAddress(each.gives) ? 0.3 * this.#habits.pointerCost(each.gives) : 0);
      const news = made.filter(({ gives, phrase, fillers }) =>
        gives > 0 && fillers.length > 0 &&
        (!phrase.isOffset || (looksLikeAddress(gives) && this.#rounds === 0))
      ).sort((a, b) => worth(a) - worth(b))
        .filter(({ gives, phrase }) =>
          (!known.has(gives) && known.add(gives)) ||
          (this.#rounds === 0 && phrase.loads && phrase.blanks.length <= 1)
        );
      this.#fresh = [...Map.groupBy(news, ({ gives }) => looksLikeAddress(gives)).values()]
        .flatMap((all) => all.slice(0, FILLERS));
      this.#fillers.push(...this.#fresh);
    }
  }

  /** A negative value is less likely, and so is a pointer to nowhere. */
  #priced(values: readonly Saying[]): Saying[] {
    return values.map((each) => {
      const { gives } = each;
      return each.dearer(
        gives < 0 ? 1.5 : looksLikeAddress(gives) ? 0.4 * this.#habits.pointerCost(gives) : 0,
      );
    });
  }

  #filled(
    phrases: ReadonlyMap<Phrase, number>,
    base: number,
    { wanted, fixed = [], isAddress }: Filling = {},
  ): Saying[] {
    const made: Saying[] = [];
    const fillers = [...new Set([...this.#fillers, ...wanted ?? []])];
    for (const [phrase, uses] of phrases) {
      const choices = phrase.blanks.map((names, at) =>
        fixed[at]
          ? [{ filler: fixed[at], cost: 0 }]
          : fillers.map((filler) => ({ filler, cost: this.#costIn(names, filler) }))
            .filter(({ cost }) => cost < MOST_COST).sort(byCost)
      );
      this.made += choices.length * fillers.length / 8;
      const fill = (chosen: readonly Formula[], sum: number): void => {
        const left = choices.length - chosen.length;
        if (left === 0) {
          if (wanted && !chosen.some((each) => wanted.includes(each))) return;
          this.made++;
          const gives = phrase.read(chosen.map(({ gives }) => gives), this.#moment);
          if (isWord(gives)) made.push(new Saying(phrase, chosen, sum, gives, isAddress));
          return;
        }
        for (const { filler, cost } of choices[chosen.length]) {
          if (sum + cost + (left - 1) * LOCAL > MOST_COST) break;
          if (!chosen.includes(filler)) fill([...chosen, filler], sum + cost);
        }
      };
      fill([], base + 0.3 / uses + (phrase.isOffset && !isAddress ? OFFSET : 0));
    }
    return made;
  }

  /** A blank for a pointer takes no size, nor the other way round. */
  #costIn(names: ReadonlySet<string>, filler: Formula): number {
    const local = filler.op === "old"
      ? this.#updated
      : filler.op === "local"
      ? filler.locals[0]
      : -1;
    const name = this.#names[local];
    if (names.has(name)) return filler.cost;
    const isPointer = filler.gives === 0 && name !== undefined
      ? this.#habits.isPointer(name)
      : looksLikeAddress(filler.gives);
    const isOpen = names.has(ANY) || (!isPointer && (names.has(SIZE) || names.has(OTHER_SIZE)));
    const fits = isOpen || isPointer === undefined ||
      names.values().some((each) =>
        each !== SIZE && each !== OTHER_SIZE &&
        (this.#habits.isPointer(each) ?? isPointer) === isPointer
      );
    if (!fits) return Infinity;
    if (filler instanceof Saying) return filler.cost + (filler.phrase.loads ? -0.2 : NESTED);
    return filler.cost + (isOpen ? RENAMED / 2 : RENAMED);
  }
}

/** The cheapest, of which only a few give the same value. */
function fewOfEach(values: Formula[], most: number): Formula[] {
  const counts = new Map<number, number>();
  const isWanted = ({ gives }: Formula): boolean =>
    counts.set(gives, (counts.get(gives) ?? 0) + 1).get(gives)! <= FORMULAS_PER_VALUE;
  return values.sort(byCost).filter(isWanted).slice(0, most);
}

function isWord(value: number): boolean {
  return Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32;
}
