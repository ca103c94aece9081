// The missing statements that have to do with boundary tags. They are few, so they get their turn
// early, and what fails beside them is not held against them.

import type { Evidence } from "./evidence.ts";
import type { Action, Family, Source } from "./families.ts";
import { TagFormulas } from "./tag_formulas.ts";
import type { Visit } from "./watcher.ts";

type Head = Omit<Family, "operands">;

const UPDATE = 0.5;
const STORE = 1;
const PER_DOUBT = 0.2;

/** Those of one stop. None where the allocator is not seen to write tags. */
export function tagGuessesAt(evidence: Evidence, visit: Visit): Source[] {
  if (!evidence.habits.hasFlags) return [];
  const doubt = PER_DOUBT * evidence.doubts.get(visit.point)!;
  return [{ visit, least: UPDATE + doubt, families: () => familiesAt(evidence, visit, doubt) }];
}

function familiesAt(
  { points, habits, runs: [repro] }: Evidence,
  visit: Visit,
  doubt: number,
): Family[] {
  const point = points[visit.point];
  const formulas = new TagFormulas(repro.momentAt(visit), habits);
  const family = (action: Action, target: string, effect: string, cost: number): Head => ({
    visit,
    action,
    cost: cost + doubt,
    site: `${visit.point} tags`,
    target: `${visit.point} tags ${target}`,
    effect: `tags ${effect}`,
  });
  const updates = point.locals.flatMap(({ name, isMutable }, local): Family | [] =>
    !isMutable ? [] : {
      ...family({ kind: "update", local }, name, `${point.function} ${name} ${visit.step}`, UPDATE),
      operands: () => formulas.updates(visit.locals[local]),
    }
  );
  const stores = formulas.stores().flatMap(({ address, values }): Family | [] => {
    const read = repro.reader(address.gives, visit.gap);
    if (read < 0) return [];
    const { size, value } = repro.events[read];
    return {
      ...family({ kind: "store", address, read, size }, address.text, `read ${read}`, STORE),
      operands: () => values.filter(({ gives }) => gives !== value),
    };
  });
  return [...updates, ...stores];
}
