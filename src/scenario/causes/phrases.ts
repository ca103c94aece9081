// A missing statement is mostly made of what its author wrote elsewhere, with other variables. A
// phrase is such an expression, with a blank for each variable.

import { calculate, operandsOf, partsOf, type Term, type Terms } from "../../languages/terms.ts";
import { STATIC_BASE } from "../../machine/layout.ts";
import type { Moment } from "./watcher.ts";

type Reading = (blanks: readonly number[], moment: Moment) => number;

/** An expression with blanks. */
export interface Phrase {
  /** With `#0` for its first blank, and so on. */
  readonly text: string;
  /** For each blank, the variables that the source puts there. */
  readonly blanks: readonly Set<string>[];
  readonly loads: boolean;
  /** Whether it only adds a number to its blank. */
  readonly isOffset: boolean;
  /** NaN where it has no meaning. */
  readonly read: Reading;
}

/** What the source stores at an address. */
export interface Stored {
  readonly value: Phrase;
  /** For each blank of the value, the address's blank that has the same variable, or -1. */
  readonly shared: readonly number[];
}

const MOST_BLANKS = 4;
const MOST_PARTS = 40;
const MOST_PHRASES = 150;
/** How many of a source's commonest addends, and of its factors, go into phrases of the kit's. */
const MOST_CONSTANTS = 2;
/** The blanks of the kit's own phrases. No variable has such a name. */
export const ANY = "any value";
export const [SIZE, OTHER_SIZE] = ["a size", "another size"];
const TESTS = /^[<>=!]/;

/** The phrases of one source, each with the number of times that it is used. */
export class Phrasebook {
  readonly values: ReadonlyMap<Phrase, number>;
  /** Where it loads and stores. */
  readonly addresses: ReadonlyMap<Phrase, number>;
  readonly #phrases = new Map<string, Phrase>();
  readonly #stored = new Map<Phrase, Map<string, Stored>>();
  readonly #passed = new Map<string, ReadonlyMap<Phrase, number>[]>();

  constructor({ values, stores, calls }: Terms) {
    const short = values.filter((term) => partsOf(term).length <= MOST_PARTS);
    const compound = short.filter((term) => typeof term === "object" && !isTest(term));
    const loaded = short.flatMap(partsOf).filter((term) => operationOf(term) === "load")
      .flatMap(operandsOf);
    const stored = stores.map(([, value]) => value).filter((value) => typeof value === "number");
    this.addresses = this.#counted([...loaded, ...stores.map(([address]) => address)]);
    this.values = this.#counted([
      ...commonTerms(compound),
      ...stored,
      ...compound.flatMap((term) => [term, ...inverseOf(term)]),
    ]);
    for (const [address, value] of stores) this.#noteStore(address, value);
    for (const [helper, all] of Map.groupBy(calls, ([helper]) => helper)) {
      const [[, ...parameters]] = all;
      const passedAt = (at: number): Term[] =>
        all.map(([, ...args]) => args[at]).filter((arg) => arg !== undefined);
      this.#passed.set(helper, parameters.map((_, at) => this.#counted(passedAt(at))));
    }
  }

  /** What the source stores at an address. */
  storedAt(address: Phrase): Stored[] {
    return [...this.#stored.get(address)?.values() ?? []];
  }

  /** What the source passes to a helper, for one of its parameters. */
  passedTo(helper: string, parameter: number): ReadonlyMap<Phrase, number> {
    return this.#passed.get(helper)?.[parameter] ?? new Map();
  }

  #noteStore(addressTerm: Term, valueTerm: Term): void {
    const [address, value] = [this.#of(addressTerm), this.#of(valueTerm)];
    if (!address || !value) return;
    const shared = variablesOf(valueTerm).map((name) => variablesOf(addressTerm).indexOf(name));
    const known = this.#stored.get(address) ?? new Map<string, Stored>();
    this.#stored.set(address, known.set(`${value.text} ${shared}`, { value, shared }));
  }

  #counted(terms: readonly Term[]): Map<Phrase, number> {
    const groups = Map.groupBy(terms.flatMap((term) => this.#of(term) ?? []), (phrase) => phrase);
    const counts = [...groups].map(([phrase, { length }]) => [phrase, length] as const);
    return new Map(counts.sort(([, a], [, b]) => b - a).slice(0, MOST_PHRASES));
  }

  #of(term: Term): Phrase | undefined {
    const parts = partsOf(term);
    const names = variablesOf(term);
    if (names.length > MOST_BLANKS || parts.length > MOST_PARTS) return undefined;
    const text = textOf(term, names);
    const phrase = this.#phrases.get(text) ?? {
      text,
      blanks: names.map(() => new Set<string>()),
      loads: parts.some((part) => operationOf(part) === "load"),
      isOffset: stepOf(term)?.kind === "+" && parts.length === 3,
      read: readingOf(term, names),
    };
    for (const [at, name] of names.entries()) phrase.blanks[at].add(name);
    this.#phrases.set(text, phrase);
    return phrase;
  }
}

function operationOf(term: Term): string | undefined {
  return typeof term === "object" ? term[0] : undefined;
}

function isTest(term: Term): boolean {
  const operation = operationOf(term) ?? "";
  if (operation === "if") return operandsOf(term).slice(1).some(isTest);
  return TESTS.test(operation) && !/<<|>>/.test(operation);
}

function variablesOf(term: Term): string[] {
  return [...new Set(partsOf(term).filter((part) => typeof part === "string"))];
}

/** The other operand and the number, of a term that adds a number or scales by one. */
function stepOf(term: Term): { kind: "+" | "*"; operand: Term; by: number } | undefined {
  const operation = operationOf(term) ?? "";
  const [a, b] = operandsOf(term);
  const [operand, by] = typeof a === "number" && /^[+*]$/.test(operation) ? [b, a] : [a, b];
  if (typeof by !== "number") return undefined;
  if (operation === "+") return { kind: "+", operand, by: Math.abs(by) };
  if (operation === "*" || operation === "/") return { kind: "*", operand, by };
  return /<<|>>/.test(operation) ? { kind: "*", operand, by: 2 ** by } : undefined;
}

/** What turns bytes into units also tells how to turn them back, and likewise a header into a payload. */
function inverseOf(term: Term): Term[] {
  const step = stepOf(term);
  if (!step || step.by >= STATIC_BASE) return [];
  const { kind, operand, by } = step;
  if (kind === "*") return [["/", SIZE, by], ["*", SIZE, by]];
  const isSize = /^([*/%&]|>>|ceil|floor)/.test(operationOf(operand) ?? "");
  const name = typeof operand === "string" ? operand : SIZE;
  return typeof operand === "string" || isSize ? [["+", name, by], ["+", name, -by]] : [];
}

/** What any allocator may say, with this one's commonest numbers. */
function commonTerms(terms: readonly Term[]): Term[] {
  const steps = terms.flatMap((term) => stepOf(term) ?? []).filter(({ by }) => by < STATIC_BASE);
  const commonest = (wanted: string): number[] =>
    [...Map.groupBy(steps.filter(({ kind }) => kind === wanted), ({ by }) => by)]
      .sort(([, a], [, b]) => b.length - a.length).slice(0, MOST_CONSTANTS).map(([by]) => by);
  const [sum, difference]: Term[] = [["+", ANY, SIZE], ["-", ANY, SIZE]];
  return [
    0,
    ...[sum, difference].flatMap((term) => [term, term, term]),
    ...commonest("+").flatMap((by): Term[] => [["+", sum, by], ["+", difference, -by]]),
    ...commonest("*").flatMap((
      by,
    ): Term[] => [["+", ["*", OTHER_SIZE, by], ANY], ["+", ["/", OTHER_SIZE, by], SIZE]]),
  ];
}

function textOf(term: Term, names: readonly string[]): string {
  if (typeof term === "number") return String(term);
  if (typeof term === "string") return `#${names.indexOf(term)}`;
  return `(${term[0]} ${operandsOf(term).map((each) => textOf(each, names)).join(" ")})`;
}

function readingOf(term: Term, names: readonly string[]): Reading {
  if (typeof term === "number") return () => term;
  if (typeof term === "string") {
    const at = names.indexOf(term);
    return (blanks) => blanks[at];
  }
  const [operation] = term;
  const [a, b, c] = operandsOf(term).map((each) => readingOf(each, names));
  switch (operation) {
    case "heapEnd":
      return (_, moment) => moment.recent.heapEnd;
    case "load":
      return (blanks, moment) => {
        const address = a(blanks, moment);
        return address >= STATIC_BASE ? moment.load(address) : NaN;
      };
    case "if":
      return (blanks, moment) => {
        const test = a(blanks, moment);
        return Number.isNaN(test) ? NaN : (test ? b : c)(blanks, moment);
      };
    default:
      return (blanks, moment) => calculate(operation, a(blanks, moment), b?.(blanks, moment));
  }
}
