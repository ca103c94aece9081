// Which store might be missing from a repro?

import type { Baseline } from "./baseline.ts";
import { type Formula, Formulas } from "./formulas.ts";
import { remembered } from "./points.ts";
import { isVariable } from "./stacks.ts";
import { type Event, looksLikeAddress } from "./watcher.ts";

/** A value to store in one gap of the repro, for one of its reads to see. */
export interface Guess {
  readonly gap: number;
  readonly read: number;
  readonly addresses: readonly Formula[];
  readonly value: Formula;
  readonly cost: number;
}

const SUSPECTS = 60;
const MOST_GUESSES = 120_000;
const ADDRESSES = 6;
export const MOST_COST = 6.5;

/** Every store that might be missing from a repro, likeliest first. */
export function guessesFor(repro: Baseline, others: readonly Baseline[]): Guess[] {
  const { events } = repro;
  const writes = [repro, ...others].flatMap((each) =>
    each.events.filter(({ kind }) => kind === "write")
  );
  const constants = [
    ...new Set(
      [...Map.groupBy(writes, ({ stack }) => stack).values()]
        .filter((alike) =>
          alike.every(({ value }) => value === alike[0].value && !looksLikeAddress(value))
        )
        .map(([{ value }]) => value),
    ),
  ];
  const pointers = pointersOf(events, writes);
  const formulas = new Map<number, Formulas>();

  const guesses: Guess[] = [];
  for (const [read, suspicion] of suspectsIn(repro)) {
    if (guesses.length > MOST_GUESSES) break;
    const { address, value: old } = events[read];
    const writer = events[repro.writer(address, read)];
    const isKnown = writer?.kind === "write" && old !== 0 && old < 1 << 28;
    // A link stays a link, and a size a size, unless one of them gives way to a magic number.
    const fits = ({ gives }: Formula): boolean =>
      (!looksLikeAddress(gives) || pointers.has(gives) || isVariable(address)) &&
      (!isKnown || gives === 0 || looksLikeAddress(gives) === looksLikeAddress(old) ||
        constants.includes(gives) && gives > 1 << 28);
    const repeats = new Map<unknown, number>();
    for (let gap = read; gap > repro.previous(address, read); gap--) {
      if (repro.points[gap].length === 0) continue;
      const here = remembered(formulas, gap, () => {
        const growth = events.findLastIndex(({ kind }, at) => at < gap && kind === "grow");
        return new Formulas(repro.momentAt(gap), gap - 1 - growth);
      });
      const addresses = here.addresses(address, isVariable(address)).slice(0, ADDRESSES);
      if (addresses[0].cost >= 4 && gap < read - 60) continue;
      if (countOf(repeats, repro.points[gap]) > 3) continue;
      // Stores keep company, and few are made only to be loaded at once.
      const isLonely = events[gap].kind === "read" && events[gap - 1].kind !== "write" &&
        events[gap - 1].kind !== "grow";
      const base = suspicion + addresses[0].cost + (isLonely ? 1 : 0) + (gap === read ? 1 : 0);
      for (const value of here.values(old, constants, pointers)) {
        const cost = base + value.cost +
          (looksLikeAddress(value.gives) ? pointers.get(value.gives) ?? 1.5 : 0);
        if (cost <= MOST_COST && fits(value)) guesses.push({ gap, read, addresses, value, cost });
      }
    }
  }
  return guesses.sort((a, b) => a.cost - b.cost);
}

/** The reads that may have been the first to get a wrong value, each with how unlikely that is. */
function suspectsIn(repro: Baseline): [read: number, cost: number][] {
  const { events } = repro;
  const counts = new Map<unknown, number>();
  const reads = [...events.keys()].filter((index) => {
    const { kind, address, value, size, step, stack } = events[index];
    // A loop's later rounds add nothing.
    const key = `${address} ${value} ${step} ${stack.map(({ line }) => line)}`;
    return kind === "read" && size <= 8 && countOf(counts, key) <= 2;
  });
  const firstJunk =
    reads.find((read) => repro.isBlank(read) && !isVariable(events[read].address)) ?? Infinity;
  return reads.map((read, index): [number, number] => {
    if (read === firstJunk) return [read, -1.5];
    const fromEnd = reads.length - index;
    return [
      read,
      (read > firstJunk ? 2 : 0) + (repro.isBlank(read) ? -0.5 : 0) + Math.min(fromEnd / 20, 1),
    ];
  }).sort((a, b) => a[1] - b[1]).slice(0, SUSPECTS);
}

/** Counts one more of `key`. */
function countOf(counts: Map<unknown, number>, key: unknown): number {
  return counts.set(key, (counts.get(key) ?? 0) + 1).get(key)!;
}

/** The addresses that a link might hold, each with how unlikely that is. */
function pointersOf(events: readonly Event[], writes: readonly Event[]): Map<number, number> {
  const links = writes.map(({ value }) => value).filter(looksLikeAddress);
  const residues = new Set(links.filter((link) => !isVariable(link)).map((link) => link % 8));
  const touched = events.filter(({ kind }) => kind !== "payload")
    .flatMap(({ address }) => [0, 4, 8, 12, 16, -4, -8].map((offset) => address - offset))
    .filter((address) =>
      looksLikeAddress(address) &&
      (residues.size === 0 || isVariable(address) || residues.has(address % 8))
    );
  const known = residues.size > 0 ? 0.8 : 0.4;
  return new Map([
    ...touched.map((address): [number, number] => [address, isVariable(address) ? 1.5 : known]),
    ...links.map((address): [number, number] => [address, 0]),
  ]);
}
