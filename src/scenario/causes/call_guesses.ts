// The missing statements that call one of the allocator's own helpers.

import type { Outline } from "../../languages/stepper.ts";
import type { Baseline } from "./baseline.ts";
import type { Evidence } from "./evidence.ts";
import type { Formula } from "./formula.ts";
import { type Family, mayReplace, type Receiver } from "./guesses.ts";
import type { Habits } from "./habits.ts";
import type { Visit } from "./watcher.ts";
import { isVariable, looksLikeAddress } from "./words.ts";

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

/** What might be passed to a helper's parameter, the likeliest first. */
export type Choices = (callee: Callee, parameter: number) => readonly Formula[];

const MOST_ARITY = 3;
/** Most functions that no run calls only look at the heap. */
const UNSEEN = 0.5;
const MOST_VARIABLES = 2;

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

/** The calls that might be missing at a stop. `rarest` limits the cost of where a result goes. */
export function callsAt(
  evidence: Evidence,
  visit: Visit,
  cost: number,
  choicesFor: Choices,
  rarest: number = Infinity,
): Family[] {
  const point = evidence.points[visit.point];
  return evidence.callees.filter(({ name }) => name !== point.function).flatMap((callee) => {
    const { helper, name, arity, seen } = callee;
    const receivers = receiversOf(evidence, visit, callee).filter(([, rarity]) => rarity <= rarest);
    const choices = (at: number): Formula[] =>
      choicesFor(callee, at).filter(({ gives }) => mayReplace(seen?.[at] ?? NaN, gives));
    let leading: Formula[][] = receivers.length > 0 ? [[]] : [];
    for (let at = 0; at < arity - 1 && leading.length > 0; at++) {
      const likeliest = choices(at).slice(0, 6 - arity);
      leading = leading.flatMap((args) => likeliest.map((arg) => [...args, arg]));
    }
    let last: Formula[] | undefined;
    return leading.flatMap((args) =>
      receivers.map(([receiver, rarity]): Family => {
        const head = `${Object.values(receiver ?? {})} ${name}`;
        return {
          visit,
          action: { kind: "call", helper, args, receiver },
          target: `${visit.point} ${head} ${args.map(({ text }) => text)}`,
          effect: `${head} ${visit.step} ${args.map(({ gives }) => gives)}`,
          cost: args.reduce(
            (sum, arg) => sum + arg.cost - 0.6,
            cost + rarity + (seen ? 0 : UNSEEN),
          ),
          operands: () => last ??= choices(arity - 1),
        };
      })
    );
  });
}

/** Where a helper's result might go, and at what cost. */
function receiversOf(
  { points, habits, facts }: Evidence,
  visit: Visit,
  { returns, writes }: Callee,
): [Receiver | undefined, number][] {
  const found: [Receiver | undefined, number][] = writes ? [[undefined, 0]] : [];
  if (!returns) return found;
  for (const [local, { isMeantToChange }] of points[visit.point].locals.entries()) {
    if (!isMeantToChange) continue;
    const value = visit.locals[local];
    const isEmpty = !value || (looksLikeAddress(value) && isVariable(value));
    const cost = (isEmpty || facts.isWaiting(visit.point, local) ? 0 : 0.7) + (writes ? 0 : 0.7);
    found.push([{ kind: "local", local }, cost]);
    if (writes && value > 0 && !looksLikeAddress(value)) found.push([{ kind: "sum", local }, cost]);
  }
  const links = habits.scalars.filter((word) => habits.holdsLinks(word)).slice(0, MOST_VARIABLES);
  for (const address of writes ? links : []) found.push([{ kind: "variable", address }, 1]);
  return found;
}
