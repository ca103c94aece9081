// The expressions that a missing statement might have, in terms of what is in scope at its point.

import { apply, byCost, Formula, localsAt, number, type Operator } from "./formula.ts";
import { type Habits, NEAR } from "./habits.ts";
import type { Moment, Recent } from "./watcher.ts";
import { looksLikeAddress, looksLikeSize } from "./words.ts";

const UNITS = [8, 16, 32];
const PAGE_FACTORS = [4096, 512, 256, 128];
const FLAGS = [[1, 0.8], [2, 1.3], [3, 1.2]];
const MOST_POINTERS = 12;
const MOST_SIZES = 8;
const MOST_NEIGHBOURS = 3;
const MOST_VARIABLES = 8;
const MOST_SLOTS = 64;
const MOST_ADDRESS_COST = 3.8;
const MOST_COST = 5;

type LocalTest = (local: number) => boolean;

function cheapest(formulas: Formula[]): Formula[] {
  return formulas.filter(({ gives, cost }) =>
    cost <= MOST_COST && gives >= 0 && Number.isInteger(gives)
  )
    .sort(byCost);
}

/** Draws up the formulas of one stop, each list with the likeliest first. */
export class Formulas {
  /** How many have been made, which is the measure of its effort. */
  made = 0;
  readonly #moment: Moment;
  readonly #habits: Habits;
  readonly #locals: Formula[];
  /** Plain copies: of a local, a field or a variable. */
  readonly #copies: Formula[];
  /** The entries of tables that a local would pick. */
  readonly #slots: Formula[];
  readonly #pointers: Formula[];
  readonly #sizes: Formula[];
  /** Where a block ends, or the one below it starts, give or take a field. */
  readonly #ends: Formula[] = [];
  readonly #mayBeNull: LocalTest;
  readonly #starts: Formula[];
  #values: Formula[] | undefined;

  constructor(moment: Moment, habits: Habits, isFlag: LocalTest, mayBeNull: LocalTest) {
    this.#mayBeNull = mayBeNull;
    [this.#moment, this.#habits] = [moment, habits];
    const cost = 0.8 + 0.15 * Math.log(moment.locals.length);
    this.#locals = cheapest(localsAt(moment, cost));
    const [grewAt, grewBy] = [this.#recent("grewAt", 2), this.#recent("grewBy", 2)];
    const variables = habits.scalars.slice(0, MOST_VARIABLES)
      .map((address) => this.#join(number(address, 1.7), "load", number(0)));
    this.#starts = variables.filter(({ gives }) => looksLikeAddress(gives)).slice(0, 3);
    const fields = [...this.#locals, ...variables].filter(({ gives }) => looksLikeAddress(gives))
      .flatMap((base) =>
        habits.fields.map(([at, cost]) => this.#join(base, "load", number(at, cost), 0.7))
      );
    // A table lies in static data, or where a pointer leads. A small local may be its index.
    const indices = this.#locals.filter(({ gives, locals: [at] }) =>
      gives < MOST_SLOTS && !isFlag(at)
    ).slice(0, 3);
    this.#slots = indices.flatMap((index) => {
      const offset = this.#join(index, "*", number(habits.stride));
      const starts = habits.tables.map((address) => number(address, 0.5));
      return [
        ...starts,
        ...[...this.#locals, ...variables].filter(({ gives }) => looksLikeAddress(gives)).slice(
          0,
          3,
        ),
      ]
        .map((start) => this.#join(start, "+", offset));
    });
    this.#copies = cheapest([
      ...[
        ...this.#locals,
        grewAt,
        grewBy,
        this.#recent("heapEnd", 2),
        this.#recent("overwrote", 2),
        ...variables,
        ...fields,
      ],
      ...[...this.#latest(), ...this.#slots].map((address) =>
        this.#join(address, "load", number(0), 0.3)
      ),
    ]);
    this.#pointers = this.#copies.filter(({ gives }) => looksLikeAddress(gives)).slice(
      0,
      MOST_POINTERS,
    );
    this.#sizes = this.#copies.filter(({ gives }) => gives > 1 && looksLikeSize(gives)).slice(
      0,
      MOST_SIZES,
    ).map((size) => this.#masked(size));
    for (const base of this.#pointers.filter(({ cost }) => cost <= 2)) {
      for (const size of this.#sizes) {
        for (const unit of [1, ...UNITS]) {
          for (const sign of [1, -1]) {
            if (!habits.isNearTouched(base.gives + sign * unit * size.gives)) continue;
            const bytes = unit === 1 ? size : this.#join(size, "*", number(unit, 0.2));
            this.#ends.push(this.#join(base, sign > 0 ? "+" : "-", bytes, sign > 0 ? -0.4 : 0));
          }
        }
      }
    }
    this.#sizes.push(...this.#neighbourSizes());
    // A block that is cut from the high end of another starts at the difference of their sizes.
    for (const end of this.#ends.filter(({ op, cost }) => op === "+" && cost < 1.9)) {
      for (const size of this.#sizes.filter(({ op }) => op === "local")) {
        if (end.locals.includes(size.locals[0]) || !habits.isNearTouched(end.gives - size.gives)) {
          continue;
        }
        this.#ends.push(this.#join(end, "-", size, -0.5));
      }
    }
  }

  /** The ways to reach any of these words. */
  addresses(words: ReadonlySet<number>): Formula[] {
    const habits = this.#habits;
    const found: Formula[] = [];
    for (const base of [...this.#pointers, ...this.#ends, ...this.#latest()]) {
      for (let offset = -NEAR; offset <= NEAR; offset += 4) {
        if (
          base.cost + habits.fieldCost(offset) >= MOST_ADDRESS_COST ||
          !words.has(base.gives + offset) || habits.isAcross(base.gives, base.gives + offset)
        ) continue;
        // A footer lies just before the end of its block.
        const isFooter = base.op === "+" && offset < 0 && offset >= -16;
        found.push(
          this.#join(
            base,
            "field",
            number(offset, isFooter ? 0.2 : habits.fieldCost(offset)),
            base.locals.length > 0 ? 0 : 0.3,
          ),
        );
      }
    }
    const variables = habits.variables.map((address) => number(address, 1.2));
    // A list's head stands in for the link of a block that is NULL.
    for (
      const link of found.filter(({ cost, locals }) => cost < 1.7 && this.#mayBeNull(locals[0]))
    ) {
      found.push(
        ...habits.scalars.slice(0, 3).map((head) => this.#join(link, "else", number(head, 1))),
      );
    }
    const nulls = this.#copies.filter(({ gives, cost }) => gives === 0 && cost < 2.2)
      .filter(({ locals }) => locals.length > 0).slice(0, 3);
    for (const variable of variables.filter(({ gives }) => words.has(gives))) {
      found.push(variable);
      const head = this.#locals.find(({ gives }) => gives === this.#moment.load(variable.gives));
      const slots = head && looksLikeAddress(head.gives) && !habits.scalars.includes(variable.gives)
        ? [this.#join(head, "find", variable, -0.5)]
        : [];
      found.push(...slots);
      for (const link of nulls) {
        found.push(this.#join(variable, "unless", link));
        for (const [at, cost] of habits.fields.filter(([at]) => at >= 0)) {
          const field = this.#join(link, "field", number(at, cost));
          found.push(...[variable, ...slots].map((each) => this.#join(field, "else", each, -0.5)));
        }
      }
    }
    return cheapest(
      [...found, ...this.#slots].filter(({ gives, cost }) =>
        words.has(gives) && cost < MOST_ADDRESS_COST
      ),
    );
  }

  /** What might take the place of `replaced`, which is NaN if that was never set. */
  values(replaced: number): Formula[] {
    const old = new Formula("old", 0.5, replaced);
    const changes: Formula[] = [];
    if (looksLikeAddress(replaced)) {
      for (const size of this.#sizes) {
        changes.push(this.#join(old, "+", size, 0.2), this.#join(old, "-", size, 0.2));
      }
    } else if (replaced < 1 << 24) {
      for (const size of this.#sizes) {
        changes.push(
          this.#join(old, "+", size, size.op === "local" ? 0 : -0.6),
          this.#join(old, "-", size, 0.4),
          this.#join(old, "|", size, 1),
        );
      }
      // A block that takes in both of its neighbours.
      for (const [index, a] of this.#sizes.entries()) {
        for (const b of this.#sizes.slice(index + 1)) {
          changes.push(this.#join(this.#join(old, "+", a), "+", b, 0.3 - 0.5 * (a.cost + b.cost)));
        }
      }
      for (const [flag, cost] of FLAGS) {
        const rarity = cost + (this.#habits.hasFlags ? 0.5 : 2);
        changes.push(
          this.#join(old, "|", number(flag, rarity)),
          this.#join(old, "&", number(~flag, rarity)),
        );
      }
      changes.push(this.#join(old, "+", number(1, 1.8)));
    }
    return [...this.#values ??= this.#freshValues(), ...this.#priced(changes)]
      .filter(({ gives }) => gives !== replaced).sort(byCost);
  }

  /** What might be passed to a function. */
  arguments(): Formula[] {
    const ends = this.#ends.filter(({ gives }) => this.#habits.pointerCost(gives) < 1);
    return cheapest([...this.#copies, ...ends, number(0, 1.8), number(1, 1.8)]);
  }

  #freshValues(): Formula[] {
    const habits = this.#habits;
    const sizes = this.#sizes;
    const made = habits.constants.map(([value, cost]) => number(value, cost));
    const sums = sizes.flatMap((a, index) =>
      sizes.slice(index + 1).flatMap((b) => [
        this.#join(a, "+", b, 0.2),
        a.gives > b.gives ? this.#join(a, "-", b, 0.4) : this.#join(b, "-", a, 0.4),
      ])
    );
    for (
      const link of this.#copies.filter(({ op, gives }) => op === "load" && gives === 0).slice(0, 3)
    ) {
      // In a circle, the end of the list leads to its start.
      made.push(...this.#starts.map((start) => this.#join(link, "else", start, -1)));
    }
    for (const count of this.#locals.filter(({ gives }) => gives < MOST_SLOTS)) {
      made.push(this.#join(count, "+", number(1, 1.2)));
    }
    const states = this.#locals.filter(({ gives }) => gives < 4);
    for (const size of [...sizes, ...sums].filter(({ cost, gives }) => cost < 2.8 && gives >= 8)) {
      const rarity = habits.hasFlags ? 0 : 0.7;
      for (const [flag, cost] of FLAGS) {
        made.push(this.#join(size, "|", number(flag, cost), rarity));
      }
      for (const state of states) made.push(this.#join(size, "|", state, rarity - 1));
    }
    for (const size of sizes.filter(({ cost }) => cost <= 2)) {
      for (const unit of UNITS) {
        made.push(this.#join(size, "/", number(unit, 1)), this.#join(size, "*", number(unit, 1.8)));
        made.push(
          this.#join(size, "+", number(unit, 1.8)),
          this.#join(size, "-", number(unit, 1.8)),
        );
      }
      for (const factor of size.gives < 64 ? PAGE_FACTORS : []) {
        made.push(this.#join(size, "*", number(factor, 1.4)));
      }
    }
    const offsets = new Set(habits.fields.flatMap(([at]) => [at, -at]));
    for (const base of [...this.#pointers, ...this.#ends].filter(({ cost }) => cost < 2.8)) {
      for (const offset of offsets) {
        if (
          (offset === 0 && base.op === "local") ||
          (base.cost > 1.3 && habits.pointerCost(base.gives + offset) > 1)
        ) continue;
        made.push(this.#join(base, "field", number(offset, offset === 0 ? 0.3 : 1.2)));
      }
    }
    // The end of a heap may lie far from all that the repro touches.
    for (const pointer of this.#pointers.filter(({ cost }) => cost <= 2)) {
      for (const size of sizes.filter(({ cost }) => cost < 1.5)) {
        const end = this.#join(pointer, "+", size, -0.2);
        if (habits.isNearTouched(end.gives)) continue;
        made.push(
          ...[0, -4, -8, -16].map((offset) => this.#join(end, "field", number(offset, -0.8))),
        );
      }
    }
    const masked = sizes.filter(({ op }) => op === "&");
    return this.#priced([...made, ...sums, ...masked, ...this.#copies]);
  }

  /** What the header of the block after one says, of those that are easy to reach. */
  #neighbourSizes(): Formula[] {
    const ends = cheapest(this.#ends.filter(({ op }) => op === "+")).slice(0, MOST_NEIGHBOURS);
    const sizes = ends.flatMap((end) =>
      this.#habits.fields.map(([at, cost]) => this.#join(end, "load", number(at, cost), 0.2))
    );
    return cheapest(sizes.filter(({ gives }) => gives > 1 && looksLikeSize(gives)))
      .slice(0, MOST_NEIGHBOURS).map((size) => this.#masked(size));
  }

  #masked(size: Formula): Formula {
    const hasFlags = this.#habits.hasFlags && size.op === "load" && size.gives > 8;
    return hasFlags ? this.#join(size, "&", number(~7)) : size;
  }

  /** A pointer to nowhere is less likely. */
  #priced(values: Formula[]): Formula[] {
    return cheapest(
      values.map((value) =>
        value.dearer(looksLikeAddress(value.gives) ? this.#habits.pointerCost(value.gives) : 0)
      ),
    );
  }

  #latest(): Formula[] {
    return [this.#recent("readAt", 2.4), this.#recent("wroteAt", 2.2)];
  }

  #recent(name: keyof Recent, cost: number): Formula {
    return new Formula(name, cost, this.#moment.recent[name]);
  }

  #join(a: Formula, op: Operator, b: Formula, cost: number = 0): Formula {
    this.made++;
    return new Formula(op, a.cost + b.cost + cost, apply(op, a.gives, b.gives, this.#moment), a, b);
  }
}
