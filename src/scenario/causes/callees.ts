import type { Outline } from "../../languages/stepper.ts";
import type { Baseline } from "./baseline.ts";
import type { Habits } from "./habits.ts";

/** A helper that a missing statement might call. */
export interface Callee {
  readonly helper: number;
  readonly name: string;
  readonly arity: number;
  readonly returns: boolean;
  /** Whether it may change the heap. */
  readonly writes: boolean;
  /** What it was seen to be passed. */
  readonly seen?: ArrayLike<number>;
}

const MOST_ARITY = 3;

/** Those with statements of their own, but for the functions that the lab calls. */
export function calleesOf(
  { points, helpers }: Outline,
  exported: readonly string[],
  runs: readonly Baseline[],
  habits: Habits,
): Callee[] {
  return helpers.flatMap(({ name, arity, returns }, helper): Callee | [] => {
    const entry = points.findIndex((point) => point.function === name);
    if (entry < 0 || arity === 0 || arity > MOST_ARITY || exported.includes(name)) return [];
    const [seen] = runs.flatMap(({ visits }) => visits.get(entry) ?? []);
    const writes = !seen || habits.conductOf(name).writes;
    return writes || returns ? { helper, name, arity, returns, writes, seen: seen?.locals } : [];
  });
}
