// What every allocator with boundary tags does: it steps to a neighbour, adds a neighbour's size, and
// writes a header and a footer. `Formulas` prices these high, as the repro never goes where they lead.

import { apply, Formula, localsAt, number, type Operator } from "./formula.ts";
import type { Habits } from "./habits.ts";
import type { Moment } from "./watcher.ts";
import { looksLikeAddress, looksLikeSize } from "./words.ts";

/** Where a tag lies, and what it might be given. */
export interface TagStore {
  readonly address: Formula;
  readonly values: readonly Formula[];
}

const COST = 1.2;
const TAG_WIDTHS = [4, 8];
const MOST_LOCALS = 3;

/** Draws up those of one stop. */
export class TagFormulas {
  readonly #moment: Moment;
  /** The offsets from a block's pointer at which its header may lie. */
  readonly #headers: readonly number[];
  readonly #blocks: readonly Formula[];
  readonly #sizes: readonly Formula[];

  constructor(moment: Moment, { fields }: Habits) {
    this.#moment = moment;
    this.#headers = fields.map(([at]) => at).filter((at) => at <= 0);
    const locals = localsAt(moment);
    this.#blocks = locals.filter(({ gives }) => looksLikeAddress(gives)).slice(0, MOST_LOCALS);
    this.#sizes = locals.filter(({ gives }) => isBlockSize(gives)).slice(0, MOST_LOCALS);
  }

  /** What might take the place of a local's value. */
  updates(value: number): Formula[] {
    const old = new Formula("old", 0, value);
    if (looksLikeAddress(value)) return this.#toNeighbours(old);
    return isBlockSize(value)
      ? this.#blocks.flatMap((each) => this.#withNeighbours(old, each))
      : [];
  }

  /** A header with a size that is at hand, and a footer that copies its header. */
  stores(): TagStore[] {
    const sizes = [
      ...this.#sizes,
      ...this.#sizes.flatMap((a) => this.#sizes.map((b) => this.#join(a, "-", b))),
    ].filter(({ gives }) => gives > 0);
    const tags = sizes.flatMap((size) => [0, 1].map((flag) => this.#join(size, "|", number(flag))));
    return this.#blocks.flatMap((block) =>
      this.#headers.flatMap((header) => [
        { address: this.#join(block, "field", number(header)), values: tags },
        ...this.#sizeAt(block, header).flatMap((own) =>
          TAG_WIDTHS.map((width) => ({
            address: this.#join(this.#join(block, "+", own), "field", number(header - width)),
            values: [this.#join(block, "load", number(header))],
          }))
        ),
      ])
    );
  }

  #toNeighbours(block: Formula): Formula[] {
    return this.#headers.flatMap((header) =>
      this.#sizeAt(block, header).flatMap((own) => [
        this.#join(block, "+", own),
        ...this.#sizesBelow(block, header).map((below) => this.#join(block, "-", below)),
      ])
    );
  }

  #withNeighbours(size: Formula, block: Formula): Formula[] {
    return this.#headers.flatMap((header) =>
      this.#sizeAt(block, header).flatMap((own) => {
        const above = this.#sizeAt(this.#join(block, "+", own), header);
        const below = this.#sizesBelow(block, header);
        const both = above.flatMap((a) => below.map((b) => this.#join(a, "+", b)));
        return [...above, ...below, ...both].map((gain) => this.#join(size, "+", gain));
      })
    );
  }

  /** What a footer just before the header says, if that leads to another header. */
  #sizesBelow(block: Formula, header: number): Formula[] {
    return TAG_WIDTHS.flatMap((width) => this.#sizeAt(block, header - width))
      .filter((size) => this.#sizeAt(this.#join(block, "-", size), header).length > 0);
  }

  /** None if the word there is no tag. */
  #sizeAt(block: Formula, offset: number): Formula[] {
    const size = this.#join(this.#join(block, "load", number(offset)), "&", number(~7));
    return isBlockSize(size.gives) ? [size] : [];
  }

  #join(a: Formula, op: Operator, b: Formula): Formula {
    return new Formula(op, COST, apply(op, a.gives, b.gives, this.#moment), a, b);
  }
}

function isBlockSize(value: number): boolean {
  return looksLikeSize(value) && value % 8 === 0;
}
