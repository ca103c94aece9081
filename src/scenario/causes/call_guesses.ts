// The missing statements that call one of the allocator's own helpers.

import type { Callee } from "./callees.ts";
import type { Evidence } from "./evidence.ts";
import type { Formula } from "./formula.ts";
import { type Family, mayReplace, type Receiver } from "./families.ts";
import type { Visit } from "./watcher.ts";
import { isVariable, looksLikeAddress } from "./words.ts";

/** What might be passed to a helper's parameter, the likeliest first. */
export type Choices = (callee: Callee, parameter: number) => readonly Formula[];

/** Most functions that no run calls only look at the heap. */
const UNSEEN = 0.5;
const MOST_VARIABLES = 2;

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
