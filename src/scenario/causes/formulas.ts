// The address and the value of a missing store, in terms of what the call has just done.

import { type Event, looksLikeAddress } from "./watcher.ts";

/** What a formula is computed from, at one moment of a call. */
export interface Knowledge {
  readonly terms: readonly number[];
  load(address: number): number;
}

/** A way to compute a number, with what it gave at the moment for which it was made. */
export type Formula =
  & {
    readonly gives: number;
    /** Higher for one that a programmer is less likely to write. */
    readonly cost: number;
  }
  & (
    | { readonly op: "constant" | "old" }
    | { readonly op: "term"; readonly index: number }
    | { readonly op: Operator; readonly a: Formula; readonly b: Formula }
  );

type Operator = "field" | "load" | "past" | "back" | "unless" | "+" | "-" | "*" | "/" | "|" | "&~";

const RECENT = 6;
const RECENT_WRITES = 3;
/** How far from a block's address its fields lie. */
const NEAR = 32;
const FIELDS = [0, 4, 8, 12, 16, -4, -8];
const UNITS = [8, 16, 32];

// The terms: the next address, the call's argument, the latest growth, and then the address, value
// and old value of the latest accesses and of the latest writes. Last come the links that led to the
// blocks of the next access and of the latest.
const GROWTH = 2;
const GROWTH_SIZE = 3;
const AGEING = 0.45;
const TERM_COSTS = [
  ...[1.2, 2, 1, 1],
  ...Array.from({ length: RECENT }, (_, age) => [1, 1, 1.4].map((cost) => cost + age * AGEING))
    .flat(),
  ...Array.from({ length: RECENT_WRITES }, (_, age) => [1.5 + age, 1.5 + age, 2 + age]).flat(),
  ...[1.8, 1.8],
];

/** The terms just before `next`, which follows the first `end` events. */
export function termsAt(events: readonly Event[], end: number, next: Event): number[] {
  const terms = TERM_COSTS.map(() => NaN);
  if (next.kind !== "grow") terms[0] = next.address;
  let [accesses, writes] = [0, 0];
  const put = (slot: number, { kind, address, value, old }: Event): void => {
    terms[4 + 3 * slot] = address;
    terms[5 + 3 * slot] = value;
    if (kind === "write") terms[6 + 3 * slot] = old;
  };
  for (let index = end - 1; index >= Math.max(end - 60, 0); index--) {
    const event = events[index];
    if (event.kind === "call") {
      terms[1] = event.address;
      break;
    }
    if (event.kind === "grow") {
      if (Number.isNaN(terms[GROWTH])) {
        [terms[GROWTH], terms[GROWTH_SIZE]] = [event.address, event.size];
      }
      continue;
    }
    if (accesses < RECENT) put(accesses++, event);
    for (const [link, field] of [[terms.length - 2, terms[0]], [terms.length - 1, terms[4]]]) {
      const leadsThere = event.kind === "read" && field >= event.value &&
        field <= event.value + NEAR / 2;
      if (leadsThere && Number.isNaN(terms[link])) terms[link] = event.address;
    }
    if (event.kind === "write" && writes < RECENT_WRITES) put(RECENT + writes++, event);
  }
  return terms;
}

/** What a formula gives at a moment, for a store to `target`. NaN where it has no meaning. */
export function evaluate(formula: Formula, moment: Knowledge, target: number = NaN): number {
  if ("index" in formula) return moment.terms[formula.index];
  if (!("a" in formula)) return formula.op === "old" ? moment.load(target) : formula.gives;
  const { op, a, b } = formula;
  return apply(op, evaluate(a, moment, target), evaluate(b, moment, target), moment);
}

function apply(op: Operator, a: number, b: number, moment: Knowledge): number {
  if (Number.isNaN(a + b)) return NaN;
  switch (op) {
    // NULL has no fields, so a store to one is left out, as a program's test for NULL would have it.
    case "field":
      return (a || NaN) + b;
    case "load":
      return moment.load((a || NaN) + b);
    // A size in bytes may carry flags.
    case "past":
      return a + (b & ~7);
    case "back":
      return a - (b & ~7);
    case "unless":
      return b === 0 ? a : NaN;
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "|":
      return a | b;
    case "&~":
      return a & ~b;
  }
}

/** Equal for formulas that are the same. */
export function formulaText(formula: Formula): string {
  if ("index" in formula) return `t${formula.index}`;
  if (!("a" in formula)) return formula.op === "old" ? "old" : String(formula.gives);
  return `(${formulaText(formula.a)} ${formula.op} ${formulaText(formula.b)})`;
}

function isSize({ gives }: Formula): boolean {
  return gives > 0 && gives < 1 << 24 && !looksLikeAddress(gives);
}

function constant(gives: number, cost: number = Math.abs(gives) / 24): Formula {
  return { op: "constant", gives, cost };
}

/** Draws up the formulas of one moment. */
export class Formulas {
  readonly #moment: Knowledge;
  readonly #terms: Formula[];
  readonly #bases: Formula[];
  readonly #loads: Formula[];
  #ends: Formula[] | undefined;

  /** `sinceGrowth` counts the events since the heap grew. */
  constructor(moment: Knowledge, sinceGrowth: number) {
    const ageOf = (index: number): number =>
      index === GROWTH || index === GROWTH_SIZE ? Math.min(sinceGrowth * AGEING / 2, 3) : 0;
    this.#moment = moment;
    this.#terms = moment.terms
      .map((gives, index): Formula => ({
        op: "term",
        index,
        gives,
        cost: TERM_COSTS[index] + ageOf(index),
      }))
      .filter(({ gives }) => gives >= 0);
    this.#bases = this.#terms.filter(({ gives }) => looksLikeAddress(gives));
    this.#loads = this.#bases.filter(({ cost }) => cost <= 2.8)
      .flatMap((base) => FIELDS.map((at) => this.#join(base, "load", constant(at), 0.7)))
      .filter(({ gives }) => gives >= 0);
  }

  /** Those that give `address`, likeliest first. */
  addresses(address: number, isVariable: boolean): Formula[] {
    const sizes = this.#terms.filter(isSize);
    this.#ends ??= this.#bases.flatMap((base) =>
      sizes.filter((size) => base.cost + size.cost < 4).flatMap((size) => [
        this.#join(base, "past", size, -0.5),
        this.#join(base, "back", size),
        ...UNITS.map((unit) => this.#join(base, "+", this.#join(size, "*", constant(unit, 0)))),
      ])
    );
    const near = (bases: readonly Formula[], most: number): Formula[] =>
      bases.filter(({ gives }) => Math.abs(address - gives) <= most)
        .map((base) =>
          this.#join(base, "field", constant(address - base.gives), isVariable ? 0.5 : 0)
        );
    const fixed = constant(address, isVariable ? 1 : 4);
    // A list's head stands in for the link of a block that is NULL.
    const heads = this.#terms.filter(({ gives }) => isVariable && gives === 0)
      .map((link) => this.#join(fixed, "unless", link, -0.5));
    return [
      fixed,
      ...heads,
      ...near(this.#bases, NEAR),
      ...near(this.#loads, NEAR / 2),
      ...near(this.#ends, NEAR / 2),
    ]
      .sort((a, b) => a.cost - b.cost);
  }

  /** What a program might store over `gives`, if it uses these constants and these links. */
  values(
    gives: number,
    constants: readonly number[],
    pointers: ReadonlyMap<number, number>,
  ): Formula[] {
    const old: Formula = { op: "old", gives, cost: 0.5 };
    const bases = this.#bases.filter(({ cost }) => cost <= 2.8);
    const copies = [...this.#terms, ...this.#loads];
    const sizes = [old, ...copies].filter((each) => isSize(each) && each.cost <= 2.8);
    const growth = this.#terms.find((term) => "index" in term && term.index === GROWTH_SIZE);
    return [
      ...[0, 1, ...constants].map((value) => constant(value, value > 1 ? 2 : 1.3)),
      ...copies,
      ...bases.flatMap((base) =>
        FIELDS.filter((at) => at !== 0 && pointers.has(base.gives - at))
          .map((at) => this.#join(base, "field", constant(-at), 0.2))
      ),
      ...sizes.flatMap((a) => [
        ...[1, 2].flatMap((flag) =>
          (["|", "&~"] as const).map((op) => this.#join(a, op, constant(flag, 1.5)))
        ),
        ...sizes.filter((b) => b.cost >= a.cost && b !== a && b.gives > 1)
          .flatMap((b) => [this.#join(a, "+", b), this.#join(a, "-", b), this.#join(b, "-", a)]),
      ]),
      ...growth
        ? [
          ...UNITS.map((unit) => this.#join(growth, "/", constant(unit, 0.5))),
          this.#join(growth, "|", old, 1),
          ...bases.map((base) => this.#join(base, "+", growth, 0.5)),
        ]
        : [],
    ].filter((each) => each.gives !== gives && each.gives >= 0 && Number.isInteger(each.gives));
  }

  #join(a: Formula, op: Operator, b: Formula, cost: number = 0): Formula {
    const gives = apply(op, a.gives, b.gives, this.#moment);
    return { op, a, b, gives, cost: a.cost + b.cost + cost };
  }
}
