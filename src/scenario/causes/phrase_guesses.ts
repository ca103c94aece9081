// The missing statements that can be put together from the source's own phrases.

import type { Point } from "../../languages/stepper.ts";
import type { Effort } from "../shrinking/effort.ts";
import { callsAt, type Choices } from "./call_guesses.ts";
import type { Evidence } from "./evidence.ts";
import { byCost, Formula } from "./formula.ts";
import { type Family, mayReplace, type Source, updateAt } from "./families.ts";
import { Saying, Sayings } from "./phrase_formulas.ts";
import type { Phrasebook } from "./phrases.ts";
import type { Moment, Visit } from "./watcher.ts";
import { isVariable, looksLikeAddress } from "./words.ts";

const UPDATE = 1;
const STORE = 0.6;
const CALL = 1.6;
const MOST_HEADS = 3;
const PER_DOUBT = 0.4;
const ADDRESSES_PER_WORD = 6;
/** The price of one saying, in the units of `Effort`. */
const PER_SAYING = 30;

/** Those of one stop. None where the source's phrases are not known. */
export function phraseGuessesAt(evidence: Evidence, visit: Visit, effort: Effort): Source[] {
  const { phrasebook, doubts } = evidence;
  if (!phrasebook) return [];
  const doubt = PER_DOUBT * doubts.get(visit.point)!;
  const families = (): Family[] =>
    new PhraseGuesses(evidence, phrasebook, visit, effort).families()
      .map((family) => ({
        ...family,
        cost: family.cost + doubt,
        site: `${visit.point} ${family.action.kind}`,
      }));
  return [{ visit, least: STORE + doubt, families }];
}

class PhraseGuesses {
  readonly #evidence: Evidence;
  readonly #book: Phrasebook;
  readonly #visit: Visit;
  readonly #effort: Effort;
  readonly #point: Point;
  readonly #moment: Moment;
  readonly #sayings: Sayings;
  readonly #values = new Map<string, Formula[]>();

  constructor(evidence: Evidence, book: Phrasebook, visit: Visit, effort: Effort) {
    const { points, habits, facts, runs: [repro] } = evidence;
    [this.#evidence, this.#book, this.#visit, this.#effort] = [evidence, book, visit, effort];
    [this.#point, this.#moment] = [points[visit.point], repro.momentAt(visit)];
    const names = this.#point.locals.map(({ name }) => name);
    const unread = names.filter((name) => facts.isUnread(visit.point, name));
    this.#sayings = new Sayings(this.#moment, names, unread, book, habits);
  }

  families(): Family[] {
    const updates = this.#updates();
    const plain = this.#paid(() => this.#sayings.addresses()).sort(byCost);
    const stores = [plain, this.#linksOrHeads(plain)]
      .flatMap((all) => [...Map.groupBy(all, ({ gives }) => gives)])
      .flatMap(([word, alike]) => this.#stores(word, alike.slice(0, ADDRESSES_PER_WORD)));
    const choices: Choices = ({ name }, at) =>
      this.#paid(() => this.#sayings.argumentsLike(this.#book.passedTo(name, at)));
    return [...updates, ...stores, ...callsAt(this.#evidence, this.#visit, CALL, choices)];
  }

  #updates(): Family[] {
    const [visit, point, { facts }] = [this.#visit, this.#point, this.#evidence];
    // A local mostly steps on from its own value. A constant mostly just cuts the code short.
    const costOf = (value: Formula): number =>
      value.uses("old") ? -0.4 : value.locals.length === 0 ? 1 : 0;
    return point.locals.flatMap(({ isMutable, isMeantToChange }, local): Family | [] =>
      !isMutable ? [] : {
        ...updateAt(point, visit, local),
        cost: UPDATE + (isMeantToChange ? 0 : 0.3) +
          (facts.isWaiting(visit.point, local) ? -0.5 : 0),
        operands: () => this.#operands(visit.locals[local], costOf, local).sort(byCost),
      }
    );
  }

  #stores(word: number, addresses: readonly Formula[]): Family[] {
    const [visit, { runs: [repro] }] = [this.#visit, this.#evidence];
    const read = repro.reader(word, visit.gap);
    if (read < 0) return [];
    const { size, value } = repro.events[read];
    const isBlank = !isVariable(word) && repro.isBlank(read);
    const suspicion = read === repro.firstJunk ? -1 : isBlank ? -0.2 : 0;
    const old = isBlank ? NaN : value;
    return addresses.map((address): Family => {
      const isSaying = address instanceof Saying;
      const isNeverStored = isSaying && this.#book.storedAt(address.phrase).length === 0;
      const operands = (): Formula[] => {
        const others = this.#operands(old, (each) => isSameField(address, each) ? -0.4 : 0);
        const usual = isSaying ? this.#paid(() => this.#sayings.storedAt(address)) : [];
        return [...usual.filter(({ gives }) => gives !== old && mayReplace(old, gives)), ...others]
          .sort(byCost);
      };
      return {
        visit,
        action: { kind: "store", address, read, size },
        target: `${visit.point} ${address.text}`,
        effect: `read ${read}`,
        cost: STORE + address.cost + suspicion + (isNeverStored ? -0.3 : 0),
        operands,
      };
    });
  }

  /** A list's head stands in for the link of a block that is NULL. */
  #linksOrHeads(addresses: readonly Saying[]): Formula[] {
    const { habits } = this.#evidence;
    const { zeroes } = habits.conductOf(this.#point.function);
    const pointers = Array.from(this.#moment.locals).filter(looksLikeAddress);
    const costOf = ({ cost, gives }: Saying): number =>
      cost + (pointers.includes(this.#moment.load(gives)) ? 0 : 1);
    const heads = addresses.filter(({ gives, fillers, phrase }) =>
      isVariable(gives) || fillers.length > 1 || fillers[0]?.op !== "local" || phrase.text === "#0"
    ).sort((a, b) => costOf(a) - costOf(b));
    return this.#point.locals.flatMap(({ name }, local) => {
      if (!zeroes.has(name) || !habits.isPointer(name)) return [];
      const likeliest = heads.filter(({ locals }) => !locals.includes(local)).slice(0, MOST_HEADS);
      return this.#sayings.fieldsOf(local).flatMap((link) =>
        likeliest.map((head) =>
          new Formula("else", link.cost + head.cost / 2, link.gives || head.gives, link, head)
        )
      ).sort(byCost);
    });
  }

  #operands(old: number, costOf: (value: Formula) => number, local: number = -1): Formula[] {
    const key = `${old} ${local}`;
    const values = this.#values.get(key) ??
      this.#paid(() => this.#sayings.values(old, local))
        .filter(({ gives }) => mayReplace(old, gives));
    this.#values.set(key, values);
    this.#effort.left -= PER_SAYING * values.length / 4;
    return values.map((value) => value.dearer(costOf(value)));
  }

  #paid<Result>(make: () => Result): Result {
    const { made } = this.#sayings;
    const result = make();
    this.#effort.left -= PER_SAYING * (this.#sayings.made - made);
    return result;
  }
}

/** Whether a value is the same field of another block. */
function isSameField(address: Formula, value: Formula): boolean {
  return address instanceof Saying && value instanceof Saying &&
    value.phrase.text === `(load ${address.phrase.text})`;
}
