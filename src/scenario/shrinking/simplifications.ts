// Ways to make a failing sequence easier to read, which often let it get shorter too.

import { PAGE_SIZE } from "../../machine/layout.ts";
import { blockOf, type Call, sizeOf } from "../../referee/call.ts";
import type { Roles } from "../../referee/roles.ts";
import { glibcRand } from "../../traces/random.ts";
import type { Search } from "./search.ts";

const PLAIN_SIZES = [8, 16, 24, 32, 48, 64, 100, 200, 500, 1000, 2000, 4000, 8000, 16_000];
const GUESS_LENGTHS = [16, 32, 32, 64, 128];

/** The same allocation or resize, for another size. */
export function withSize(call: Call, size: number): Call {
  if (call.zeroed) return { ...call, args: [1, size] };
  return { ...call, args: call.args.with(call.role === "resize" ? 1 : 0, size) };
}

/** The blocks that a stale or stray pointer is made from. Their sizes and frees give it meaning. */
export function strayTargets(calls: readonly Call[]): Set<number | undefined> {
  return new Set(calls.filter(({ role }) => role === "other").map(blockOf));
}

/** Takes away the heap's gaps and its limit, or else lowers the limit. */
export function simplifyHeap(search: Search): void {
  const { gaps, ...gapless } = search.best.recording.setup;
  if (gaps) search.attempt(search.calls, { setup: gapless });
  const { limit, ...unlimited } = search.best.recording.setup;
  if (limit === undefined || search.attempt(search.calls, { setup: unlimited })) return;
  for (let lower = 0; lower < limit; lower = lower * 2 || PAGE_SIZE) {
    if (search.attempt(search.calls, { setup: { ...unlimited, limit: lower } })) return;
  }
}

/** The opening calls, with each larger number, such as an arena's size, cut to `size`. */
function resizedOpening({ opening }: Search, size: number): Call[] | undefined {
  const isLarger = (arg: unknown): boolean => typeof arg === "number" && arg > size;
  if (!opening.some(({ args }) => args.some(isLarger))) return undefined;
  return opening.map((call): Call => ({
    ...call,
    args: call.args.map((arg) => isLarger(arg) ? size : arg),
  }));
}

/** Makes an arena smaller. */
export function simplifyOpening(search: Search): void {
  for (let size = PAGE_SIZE;; size *= 2) {
    const opening = resizedOpening(search, size);
    if (!opening || search.attempt(search.calls, { opening })) return;
  }
}

/** Makes sizes small and round: all at once, then equal ones together, then one by one. */
export function simplifySizes(search: Search): void {
  const distinct = (): Set<number | undefined> => new Set(search.calls.map(sizeOf));
  if (distinct().size > 2) simplify(search, () => true);
  for (const size of distinct()) simplify(search, (call) => sizeOf(call) === size);
  for (let index = 0; index < search.calls.length; index++) {
    simplify(search, (_, at) => at === index);
  }
}

function simplify(search: Search, picks: (call: Call, index: number) => boolean): void {
  const { calls } = search;
  const pinned = strayTargets(calls);
  const isPicked = calls.map((call, index) =>
    (sizeOf(call) ?? 0) > 0 && !pinned.has(call.block) && picks(call, index)
  );
  const sizes = calls.filter((_, index) => isPicked[index]).map((call) => sizeOf(call)!);
  if (sizes.every((size) => size === PLAIN_SIZES[0])) return;
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  PLAIN_SIZES.some((plain, rank) =>
    (rank === 0 || plain < largest) &&
    search.attempt(calls.map((call, index): Call => isPicked[index] ? withSize(call, plain) : call))
  );
}

/**
 * Tries short random sequences made from the run's own calls. A long run often fails on a
 * coincidence, such as an exact fit, that no removal keeps and that few sizes soon bring about.
 */
export function guessShortRuns(search: Search, roles: Roles, tries: number, seed: number): void {
  const rand = glibcRand(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[rand() % items.length];
  const { calls } = search;
  const last = calls.at(-1)!;
  const allocations = calls.filter((call) => call.role === "allocate" && sizeOf(call)! > 0);
  if (allocations.length === 0) return;
  const resizes = calls.some(({ role }) => role === "resize");
  const recentSizes = calls.slice(-8).map(sizeOf).filter((size): size is number => Boolean(size));

  for (let tried = 0; tried < tries; tried++) {
    const anySize = (): number => sizeOf(pick(allocations))!;
    const someSize = (): number =>
      pick([8, 24, 4000, anySize(), anySize(), pick(recentSizes) ?? 8]);
    const sizes = Array.from({ length: 1 + rand() % 4 }, someSize);
    const length = Math.min(calls.length - 2, pick(GUESS_LENGTHS));
    const mostLive = 3 + rand() % 10;
    const live: number[] = [];
    const guess: Call[] = [];
    for (let id = 0; guess.length < length;) {
      const least = live.length < mostLive ? 0 : 3;
      const move = live.length < 2 ? 0 : least + rand() % ((resizes ? 7 : 5) - least);
      if (move < 3) {
        guess.push({ ...withSize(pick(allocations), pick(sizes)), block: id });
        live.push(id++);
      } else if (move < 5) {
        const [block] = live.splice(rand() % live.length, 1);
        guess.push({ role: "release", name: roles.release, args: [{ block, offset: 0 }] });
      } else {
        const block = pick(live);
        const args = [{ block, offset: 0 }, pick(sizes)];
        guess.push({ role: "resize", name: roles.resize!, args, block, mayFail: false });
      }
    }
    if (last.role === "inspect") guess.push(last);
    // A small arena is soon full, and its end soon met.
    const opening = tried % 2 === 0 ? resizedOpening(search, PAGE_SIZE) : undefined;
    if (search.attempt(guess, { opening })) return;
  }
}
