import { drand48, shuffled } from "./random.ts";

/** The random choices of one generator. */
export class Dice {
  readonly #next: () => number;

  /** Each `stream` of a seed gives other numbers. */
  constructor(seed: number, stream: number) {
    // drand48's first value is linear in its seed, so neighbouring seeds are stirred apart.
    let mixed = Math.imul(seed, 0x9e3779b1) + stream;
    for (let round = 0; round < 2; round++) mixed = Math.imul(mixed ^ mixed >>> 15, 0x2c1b3c6d);
    this.#next = drand48(mixed >>> 0);
  }

  /** A whole number from `least` to `most`. */
  between(least: number, most: number): number {
    return least + Math.floor(this.#next() * (most - least + 1));
  }

  /** A copy of `items` in random order. */
  shuffled<Item>(items: readonly Item[]): Item[] {
    return shuffled(items, () => Math.floor(this.#next() * 2 ** 31));
  }

  /**
   * `count` whole numbers in random order, one from each of `count` equally likely slices of a
   * distribution. Every seed thus gets other values, but the same mix of small and large.
   */
  sample(count: number, quantile: Quantile): number[] {
    const draw = (_: unknown, slice: number): number =>
      Math.floor(quantile((slice + this.#next()) / count));
    return this.shuffled(Array.from({ length: count }, draw));
  }
}

/** A distribution: the value below which a `share` of all values lie. */
export type Quantile = (share: number) => number;

/** Every value from `least` up to `limit` is as likely as any other. */
export function uniform(least: number, limit: number): Quantile {
  return (share) => least + share * (limit - least);
}

/** Pareto's distribution, cut off at `limit`: values above x grow rarer as x^-`exponent`. */
export function powerLaw(least: number, limit: number, exponent: number): Quantile {
  const kept = 1 - (least / limit) ** exponent;
  return (share) => least / (1 - share * kept) ** (1 / exponent);
}
