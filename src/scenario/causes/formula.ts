import type { Moment, Recent } from "./watcher.ts";

/**
 * `field` adds an offset to a pointer. `unless` gives its left side only while its right is NULL.
 * `find` gives the word near its right side that holds its left, as the head of a block's list does.
 */
export type Operator =
  | "field"
  | "load"
  | "unless"
  | "else"
  | "find"
  | "+"
  | "-"
  | "*"
  | "/"
  | "|"
  | "&";

/** `old` is what the statement would replace. */
type Leaf = "number" | "local" | "old" | keyof Recent;

const TABLE_BYTES = 160;

/** A way to compute a number at a stop. Searches make these by the hundred thousand. */
export class Formula {
  readonly op: Operator | Leaf | "phrase";
  /** Higher for one that a programmer is less likely to write. */
  readonly cost: number;
  /** What it gave at the moment for which it was made. */
  readonly gives: number;
  readonly #a: Formula | undefined;
  readonly #b: Formula | undefined;
  readonly #local: number;

  constructor(
    op: Formula["op"],
    cost: number,
    gives: number,
    a?: Formula,
    b?: Formula,
    local: number = -1,
  ) {
    this.op = op;
    this.cost = cost;
    this.gives = gives;
    this.#a = a;
    this.#b = b;
    this.#local = local;
  }

  /** The same at a higher cost, or at a lower one. */
  dearer(by: number): Formula {
    return by === 0
      ? this
      : new Formula(this.op, this.cost + by, this.gives, this.#a, this.#b, this.#local);
  }

  /** Equal for formulas that are the same. */
  get text(): string {
    if (this.#a) return `(${this.#a.text} ${this.op} ${this.#b!.text})`;
    return this.op === "number"
      ? String(this.gives)
      : this.op === "local"
      ? `$${this.#local}`
      : this.op;
  }

  /** The indices of the locals that it uses. */
  get locals(): number[] {
    return this.#a ? [...this.#a.locals, ...this.#b!.locals] : this.#local < 0 ? [] : [this.#local];
  }

  /** How far from its pointer lies the field that it names or loads. */
  get offset(): number | undefined {
    if (this.op === "else") return this.#a!.offset;
    const isField = (this.op === "field" || this.op === "load") && this.#a!.op !== "number";
    return isField ? this.#b!.gives : undefined;
  }

  /** Whether it is made from any of these. */
  uses(...leaves: Leaf[]): boolean {
    if (this.#a) return this.#a.uses(...leaves) || this.#b!.uses(...leaves);
    return leaves.includes(this.op as Leaf);
  }

  /** NaN where it has no meaning. */
  at(moment: Moment, old: number = NaN): number {
    const { op } = this;
    if (this.#a) {
      return apply(op as Operator, this.#a.at(moment, old), this.#b!.at(moment, old), moment);
    }
    if (op === "local") return moment.locals[this.#local];
    return op === "number" ? this.gives : op === "old" ? old : moment.recent[op as keyof Recent];
  }
}

/** Sorts the likeliest first. */
export function byCost(a: { readonly cost: number }, b: { readonly cost: number }): number {
  return a.cost - b.cost;
}

/** A constant. */
export function number(gives: number, cost: number = 0): Formula {
  return new Formula("number", cost, gives);
}

/** Each local of a stop, by its index. */
export function localsAt({ locals }: Moment, cost: number = 0): Formula[] {
  return Array.from(
    locals,
    (gives, at) => new Formula("local", cost, gives, undefined, undefined, at),
  );
}

export function apply(op: Operator, a: number, b: number, moment: Moment): number {
  switch (op) {
    // NULL has no fields, so a store to one is left out, as a program's test for NULL would have it.
    case "field":
      return (a || NaN) + b;
    case "load":
      return moment.load((a || NaN) + b);
    case "unless":
      return b === 0 ? a : NaN;
    case "else":
      return a || b;
    case "find":
      for (let away = 0; a > 0 && away < TABLE_BYTES; away += 4) {
        if (moment.load(b + away) === a) return b + away;
      }
      for (let away = 4; a > 0 && away < TABLE_BYTES; away += 4) {
        if (moment.load(b - away) === a) return b - away;
      }
      return NaN;
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "|":
      return Number.isNaN(a + b) ? NaN : a | b;
    case "&":
      return Number.isNaN(a + b) ? NaN : a & b;
  }
}
