// Each pattern draws its own sizes, frees all that it allocates, and repeats its motif often enough
// that luck averages out.

import { drand48, shuffled } from "./random.ts";
import { type Trace, TraceBuilder } from "./trace.ts";

/** The random choices of one generator. */
class Dice {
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
function uniform(least: number, limit: number): Quantile {
  return (share) => least + share * (limit - least);
}

/** Pareto's distribution, cut off at `limit`: values above x grow rarer as x^-`exponent`. */
function powerLaw(least: number, limit: number, exponent: number): Quantile {
  const kept = 1 - (least / limit) ** exponent;
  return (share) => least / (1 - share * kept) ** (1 / exponent);
}

/** A trace by name, made only when it is wanted. */
export interface TraceSource {
  /** The name of the trace that it makes. */
  readonly name: string;
  /** What the program in the trace does, in a few words. */
  readonly about: string;
  /** The same seed gives the same trace on every computer. */
  make(seed: number): Trace;
}

/** Writes the calls of one kind of program. */
type Pattern = (trace: TraceBuilder, dice: Dice) => void;

function allocateAll(trace: TraceBuilder, sizes: readonly number[]): number[] {
  return sizes.map((size) => trace.allocate(size));
}

function releaseAll(trace: TraceBuilder, slots: readonly number[]): void {
  for (const slot of slots) trace.release(slot);
}

/** Each round frees everything, and the next wants half as many blocks of twice the size. */
const merging: Pattern = (trace, dice) => {
  let mean = dice.between(300, 320);
  for (let count = 800; count >= 50; count /= 2, mean *= 2) {
    const slots = allocateAll(trace, dice.sample(count, uniform(0.25 * mean, 1.75 * mean)));
    releaseAll(trace, dice.shuffled(slots));
  }
};

/** A pool of blocks of any size, in which a random one is replaced again and again. */
const random: Pattern = (trace, dice) => {
  const sizes = uniform(1, dice.between(3000, 4000));
  const pool = allocateAll(trace, dice.sample(600, sizes));
  for (const size of dice.sample(1200, sizes)) {
    const index = dice.between(0, pool.length - 1);
    trace.release(pool[index]);
    pool[index] = trace.allocate(size);
  }
  releaseAll(trace, dice.shuffled(pool));
};

/** Small and large blocks in turn. The large are freed, and still larger ones are wanted. */
const alternating: Pattern = (trace, dice) => {
  // Four rounds span a factor of two, so every seed meets the borders of size classes alike.
  const ratio = 2 ** (1 / 4);
  const smallest = 80 * ratio ** (dice.between(0, 99) / 100);
  for (let round = 0; round < 4; round++) {
    const scale = smallest * ratio ** round;
    const [small, large, larger] = [1, 6, 6 * ratio].map((n) => Math.round(n * scale));
    const kept: number[] = [];
    const passing: number[] = [];
    for (let pair = 0; pair < 160; pair++) {
      kept.push(trace.allocate(small));
      passing.push(trace.allocate(large));
    }
    releaseAll(trace, passing);
    kept.push(...allocateAll(trace, passing.map(() => larger)));
    releaseAll(trace, kept);
  }
};

/** One buffer after another grows in steps, while short-lived small blocks come and go. */
const growing: Pattern = (trace, dice) => {
  const step = dice.between(190, 210);
  const buffers: number[] = [];
  let note = trace.allocate(dice.between(16, 64));
  for (let size of dice.sample(100, uniform(step, 2 * step))) {
    const buffer = trace.allocate(size);
    for (const [index, more] of dice.sample(16, uniform(0.5 * step, 1.5 * step)).entries()) {
      trace.resize(buffer, size += more);
      if (index % 2 === 0) continue;
      const previous = note;
      note = trace.allocate(dice.between(16, 64));
      trace.release(previous);
    }
    buffers.push(buffer);
  }
  releaseAll(trace, [note, ...buffers]);
};

/** Phases with sizes of their own, as of a compiler's passes. A tenth of each outlives its phase. */
const phases: Pattern = (trace, dice) => {
  const survivors: number[] = [];
  for (const [count, typical] of [[600, 40], [200, 400], [500, 100], [80, 1200], [400, 200]]) {
    const kinds = dice.sample(20, uniform(0.6 * typical, 1.4 * typical));
    const sizes = dice.sample(count, (share) => kinds[Math.floor(share * kinds.length)]);
    const slots = allocateAll(trace, sizes);
    const dying: number[] = [];
    for (let first = 0; first < count; first += 10) {
      const [survivor, ...others] = dice.shuffled(slots.slice(first, first + 10));
      survivors.push(survivor);
      dying.push(...others);
    }
    releaseAll(trace, dice.shuffled(dying));
  }
  releaseAll(trace, survivors);
};

/** Most blocks are small and die young; a few are large, and a few live long. */
const powerLaws: Pattern = (trace, dice) => {
  const count = 2400;
  const sizes = dice.sample(count, powerLaw(dice.between(20, 24), 2048, 0.5));
  const lifetimes = dice.sample(count, powerLaw(4, 100 * count, 0.1));
  const deaths = Array.from({ length: count + 1 }, (): number[] => []);
  sizes.forEach((size, now) => {
    releaseAll(trace, deaths[now]);
    deaths[Math.min(now + lifetimes[now], count)].push(trace.allocate(size));
  });
  releaseAll(trace, deaths[count]);
};

const PATTERNS: readonly [name: string, pattern: Pattern, about: string][] = [
  ["merging", merging, "rounds of ever larger blocks, each round freed in random order"],
  ["random", random, "blocks of random sizes, replaced in random order"],
  ["alternating", alternating, "small and large blocks in turn, the large ones freed"],
  ["growing", growing, "buffers that grow by realloc among small blocks"],
  ["phases", phases, "phases with sizes of their own, and a few survivors of each"],
  ["power-law", powerLaws, "many small, short-lived blocks and a few large or old ones"],
];

/**
 * The kit's seeded traces. The seed chooses their sizes as well as their order.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const random = TRACE_GENERATORS.find(({ name }) => name === "random")!;
 * assert.deepEqual(random.make(7), random.make(7));
 * ```
 */
export const TRACE_GENERATORS: readonly TraceSource[] = PATTERNS.map(
  ([name, pattern, about], stream): TraceSource => ({
    name,
    about,
    make(seed): Trace {
      const trace = new TraceBuilder();
      pattern(trace, new Dice(seed, stream));
      return trace.build(name);
    },
  }),
);
