const LAG = 31;
const SHORT_LAG = 3;
const DISCARDED = 310;

/**
 * glibc's `rand` after `srand(seed)`: whole numbers from 0 to 2^31 - 1.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(glibcRand(1)(), 1804289383);
 * ```
 */
export function glibcRand(seed: number): () => number {
  // An additive feedback generator, whose table is seeded by Park and Miller's.
  const table = new Int32Array(LAG);
  table[0] = seed >>> 0 || 1;
  for (let index = 1; index < LAG; index++) {
    const next = (16807 * table[index - 1]) % 2147483647;
    table[index] = next < 0 ? next + 2147483647 : next;
  }
  let front = SHORT_LAG;
  let rear = 0;
  const rand = (): number => {
    table[front] += table[rear];
    const result = table[front] >>> 1;
    if (++front === LAG) front = 0;
    if (++rear === LAG) rear = 0;
    return result;
  };
  for (let count = 0; count < DISCARDED; count++) rand();
  return rand;
}

const HALF = 2 ** 24;

/**
 * POSIX's `drand48` after `srand48(seed)`: numbers from 0 up to, but not including, 1.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(drand48(1765640879)().toFixed(12), "0.878367028971");
 * ```
 */
export function drand48(seed: number): () => number {
  // The 48-bit state and the multiplier 0x5deece66d are split in halves, so products stay exact.
  let high = seed >>> 8;
  let low = (seed & 0xff) * 0x10000 + 0x330e;
  return (): number => {
    const lowProduct = low * 0xece66d + 0xb;
    high = (high * 0xece66d + low * 0x5de + Math.floor(lowProduct / HALF)) % HALF;
    low = lowProduct % HALF;
    return (high * HALF + low) / (HALF * HALF);
  };
}

/** A copy of `items` in an order that `rand` chooses. */
export function shuffled<Item>(items: readonly Item[], rand: () => number): Item[] {
  const order = [...items];
  for (let last = order.length - 1; last > 0; last--) {
    const other = rand() % (last + 1);
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}
