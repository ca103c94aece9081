// A local that is used before anything has given it a value.

import { clip } from "../../base/text.ts";
import type { Point } from "../../languages/stepper.ts";
import type { Baseline } from "./baseline.ts";
import type { Diagnosis } from "./findings.ts";
import { frameAt, usesNames } from "./source_facts.ts";
import type { Visit, Watcher } from "./watcher.ts";
import { MOST_LETTERS } from "./wording.ts";

/** How many such uses are put to the test. */
const SUSPECTS = 3;
const STAND_INS = [0, 32];

/** The first such use on which the repro's failure hangs. Throws `EffortSpent`. */
export function unsetLocal(watcher: Watcher, repro: Baseline): Diagnosis | undefined {
  const { points } = watcher.stepper;
  const uses = [...usesOfUnset(points, repro.run.visits)].slice(0, SUSPECTS);
  const use = uses.find((each) => matters(watcher, repro, each));
  if (!use) return undefined;

  const { visit: { point, step }, local, path } = use;
  const { function: name, before, locals } = points[point];
  const variable = locals[local].name;
  const setter = points.slice(0, point)
    .findLastIndex((each) => each.function === name && each.sets.includes(variable));
  // Where another branch sets it, the one that was taken should have too.
  const distanceOf = (id: number): number =>
    Math.abs(id - setter) + (usesNames(points[id]) ? 2.5 : 0);
  const at = points[setter < 0 ? point : path.toSorted((a, b) => distanceOf(a) - distanceOf(b))[0]];
  const problem = `the variable ${clip(variable, MOST_LETTERS)} was used on line ${before}, ` +
    "and nothing had given it a value";
  return { step, isDuring: true, problem, stack: [frameAt(at, at.before)] };
}

interface Use {
  readonly visit: Visit;
  readonly local: number;
  /** The points that its function had passed. */
  readonly path: readonly number[];
}

function* usesOfUnset(points: readonly Point[], visits: readonly Visit[]): Iterable<Use> {
  const paths = new Map<string | undefined, Set<number>>();
  const seen = new Set<string>();
  for (const visit of visits) {
    const { function: name, isEntry, locals, reads, sets } = points[visit.point];
    if (isEntry) paths.set(name, new Set());
    const path = paths.get(name);
    if (!path || path.has(visit.point)) continue;
    for (const [local, { name: variable, isParameter, isMutable }] of locals.entries()) {
      const isUnset = isMutable && !isParameter && Number.isNaN(visit.locals[local]) &&
        reads.includes(variable) && !sets.includes(variable) &&
        !path.values().some((each) => points[each].sets.includes(variable));
      if (!isUnset || seen.has(`${name} ${variable}`)) continue;
      seen.add(`${name} ${variable}`);
      yield { visit, local, path: [...path, visit.point] };
    }
    path.add(visit.point);
  }
}

function matters(watcher: Watcher, repro: Baseline, { visit: { point }, local }: Use): boolean {
  return STAND_INS.some((value) =>
    watcher.tryOut(repro.recording, {
      point,
      followsAccesses: false,
      act: ({ locals }) => Number.isNaN(locals[local]) ? [local, value] : undefined,
    })?.message !== repro.run.fault!.message
  );
}
