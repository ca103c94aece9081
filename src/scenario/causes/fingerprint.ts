// Many formulas are one expression in other words. They give the same on made-up locals and memory.

import { HEAP_BASE } from "../../machine/layout.ts";
import { MAX_LOCALS } from "../../languages/stepper.ts";
import type { Formula } from "./formula.ts";
import type { Moment } from "./watcher.ts";

/** An address that has nothing to do with `seed`. */
function scrambled(seed: number): number {
  const mixed = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1);
  return HEAP_BASE + (Math.imul(mixed ^ (mixed >>> 13), 0x85ebca6b) >>> 12);
}

/** About one in `rarity` of its values is NULL. */
function madeUp(salt: number, rarity: number): Moment {
  const wordAt = (seed: number): number =>
    scrambled(seed * 7 + salt) % rarity === 0 ? 0 : scrambled(seed + (salt << 26));
  const [readAt, wroteAt, grewAt, grewBy, overwrote, heapEnd, ...locals] = Array.from(
    { length: MAX_LOCALS + 6 },
    (_, at) => wordAt(at + 1),
  );
  const recent = { readAt, wroteAt, grewAt, grewBy, overwrote, heapEnd };
  return { step: 0, locals, recent, load: (address) => address >= 0 ? wordAt(address) : NaN };
}

const MOMENTS = [
  madeUp(1, Infinity),
  madeUp(2, Infinity),
  madeUp(3, 2),
  madeUp(4, 2),
  madeUp(5, 2),
];
const OLD = scrambled(99);

/** Equal for formulas that mean the same. */
export function fingerprintOf(formula: Formula): string {
  const values = MOMENTS.map((moment) => formula.at(moment, OLD));
  // Where it fetches or rounds, made-up values may tell nothing.
  const isTelling = values[0] !== values[1] && !Number.isNaN(values[0]);
  return isTelling || formula.op === "number" ? String(values) : formula.text;
}
