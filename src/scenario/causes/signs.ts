// What speaks for and against a repair being the statement that the programmer left out.

import type { Tested } from "./aftermath.ts";
import type { Evidence } from "./evidence.ts";
import { formulasOf } from "./guesses.ts";
import { usesNames } from "./source_facts.ts";
import type { REPAIR_WEIGHTS, Signs } from "./weights.ts";

type Some = Partial<Signs<typeof REPAIR_WEIGHTS>>;

/** `all` has the repair and its rivals. */
export function signsOf(evidence: Evidence, repair: Tested, all: readonly Tested[]): Some {
  return {
    isRepair: true,
    ...signsOfOutcome(evidence, repair, all),
    ...signsOfPlace(evidence, repair),
    ...signsOfStatement(evidence, repair),
    ...repair.fates,
  };
}

/** The right statement mends the most, and brings more of the code into use. */
function signsOfOutcome({ coalesces }: Evidence, repair: Tested, all: readonly Tested[]): Some {
  const behindIn = (measure: (each: Tested) => number): number =>
    Math.log(1 + measure(repair) - Math.min(...all.map(measure)));
  return {
    failsChecks: Math.log(1 + repair.failedChecks),
    complaints: Math.log(1 + repair.complaints),
    splits: coalesces && Math.log(1 + repair.splits),
    unreached: behindIn(({ reached }) => -reached),
    failedChecks: behindIn(({ failedChecks }) => failedChecks),
    stops: Math.log(repair.stops + 0.01),
    repeats: Math.log(1 + repair.repeats),
  };
}

function signsOfPlace({ points, facts, doubts, runs: [repro] }: Evidence, { visit }: Tested): Some {
  const fellows = facts.fellowsOf(visit.point);
  const { before } = repro.beside(points, repro.run.visits.indexOf(visit));
  return {
    doubt: doubts.get(visit.point)!,
    isCramped: facts.isCramped(visit.point),
    isLast: points[visit.point] === fellows.at(-1),
    endsBlock: !usesNames(points[visit.point]),
    followsGrowth: before.some(({ kind }) => kind === "grow"),
  };
}

/** It is simple, and made of what the statements beside it use, or of what nothing else does. */
function signsOfStatement({ points, habits, facts }: Evidence, repair: Tested): Some {
  const { action, operand, visit, cost } = repair;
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
    cost,
    copiesFlag: operand.op === "local" && conduct.highest.get(names[operand.locals[0]])! <= 1,
    usesGrowth: formulas.some((each) => each.uses("grewAt", "grewBy", "heapEnd")),
    usesFresh: shareIn(sets),
    sharesBefore: shareIn(reads),
    usesUnread: shareIn(unread) > 0,
    usesLatestLocal: used.includes(names.findLast((_, at) => !Number.isNaN(visit.locals[at]))!),
    ...(action.kind === "call" && { isCall: true, callCost: cost }),
    ...(action.kind === "update" && {
      isUpdate: true,
      isWaiting: facts.isWaiting(visit.point, action.local),
      updatesTested: reads.includes(names[action.local]),
      updatesEmpty: !visit.locals[action.local],
    }),
  };
}
