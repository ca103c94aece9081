import { PAGE_SIZE } from "../../machine/layout.ts";
import { glibcRand } from "../../traces/random.ts";
import { type Call, sizeOf } from "../../referee/call.ts";
import type { Roles } from "../../referee/roles.ts";
import { resizedOpening, withSize } from "./simplifications.ts";
import type { Search } from "./search.ts";

const LENGTHS = [16, 32, 32, 64, 128];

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
    const length = Math.min(calls.length - 2, pick(LENGTHS));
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
