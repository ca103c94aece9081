import type { Check } from "../manifest/lab.ts";
import type { Failure } from "../scenario/failure.ts";

/** A ladder of hints, from a nudge to the idea. */
export interface Ladder {
  /** What the place that a student has reached on it is kept under. */
  readonly name: string;
  readonly hints: readonly string[];
}

/** The hints for a check, given how it failed. */
export function ladderFor({ name, hints }: Check, _failure?: Partial<Failure>): Ladder {
  return { name, hints };
}
