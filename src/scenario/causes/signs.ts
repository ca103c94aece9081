// What speaks for and against a repair being the statement that the programmer left out.

import type { Tested } from "./aftermath.ts";
import type { Evidence } from "./evidence.ts";
import { formulasOf } from "./families.ts";
import { usesNames } from "./source_facts.ts";
import type { REPAIR_WEIGHTS, Signs } from "./weights.ts";
import { badnessOf } from "./workshop.ts";

type Some = Partial<Signs<typeof REPAIR_WEIGHTS>>;

/** `all` has the repair and its rivals. */
export function signsOf(evidence: Evidence, repair: Tested, all: readonly Tested[]): Some {
  return {
    isRepair: true,
    ...signsOfOutcome(repair, all),
    ...signsOfPlace(evidence, repair, all),
    ...signsOfStatement(evidence, repair),
    ...repair.fates,
  };
}

/** The right statement mends the most, and brings more of the code into use. */
function signsOfOutcome(repair: Tested, all: readonly Tested[]): Some {
  const behindIn = (measure: (each: Tested) => number): number =>
    Math.log(1 + measure(repair) - Math.min(...all.map(measure)));
  const asGood = all.filter((each) => badnessOf(each) <= badnessOf(repair));
  return {
    isOutdone: !repair.isSound && all.some(({ isSound }) => isSound),
    extraCost: repair.cost - Math.min(...asGood.map(({ cost }) => cost)),
    failsChecks: Math.log(1 + repair.failedChecks),
    complaints: Math.log(1 + repair.complaints),
    leaks: Math.log(1 + repair.leaks),
    unreached: behindIn(({ reached }) => -reached),
    failedChecks: behindIn(({ failedChecks }) => failedChecks),
    stops: Math.log(repair.stops + 0.01),
    repeats: Math.log(1 + repair.repeats),
    skips: repair.skips,
  };
}

function signsOfPlace(
  { points, facts, doubts }: Evidence,
  { visit }: Tested,
  all: readonly Tested[],
): Some {
  const fellows = facts.fellowsOf(visit.point);
  const mending = new Set(all.map((each) => points[each.visit.point]));
  return {
    doubt: doubts.get(visit.point)!,
    isCramped: facts.isCramped(visit.point),
    isLast: points[visit.point] === fellows.at(-1),
    rivalPoints: Math.log(fellows.filter((point) => mending.has(point)).length),
  };
}

/** It is simple, and made of what the statements beside it use, or of what nothing else does. */
function signsOfStatement({ points, habits, facts }: Evidence, repair: Tested): Some {
  const { action, operand, visit } = repair;
  const point = points[visit.point];
  const conduct = habits.conductOf(point.function);
  const fellows = facts.fellowsOf(visit.point);
  const { reads = [], sets = [] } = fellows.slice(0, fellows.indexOf(point)).findLast(usesNames) ??
    {};
  const formulas = [operand, ...formulasOf(action)];
  const names = point.locals.map(({ name }) => name);
  const used = [...new Set(formulas.flatMap(({ locals }) => locals))].map((at) => names[at]);
  const unread = names.filter((name) => facts.isUnread(visit.point, name));
  const shareIn = (others: readonly string[]): number =>
    used.filter((name) => others.includes(name)).length / (used.length || 1);
  return {
    isLocal: operand.op === "local",
    usesLocals: Math.log(1 + used.length),
    usesGrowth: formulas.some((each) => each.uses("grewAt", "grewBy", "heapEnd")),
    usesFresh: shareIn(sets),
    sharesBefore: shareIn(reads),
    usesUnread: shareIn(unread) > 0,
    usesLatestLocal: used.includes(names.findLast((_, at) => !Number.isNaN(visit.locals[at]))!),
    isOwnVariable: action.kind === "store" && conduct.variables.has(action.address.gives),
    ...(action.kind === "update" && {
      isMeantToChange: point.locals[action.local].isMeantToChange,
      isWaiting: facts.isWaiting(visit.point, action.local),
      updatesTested: reads.includes(names[action.local]),
      updatesEmpty: !visit.locals[action.local],
    }),
  };
}
