// What speaks for and against a repair being the statement that the programmer left out. The
// weights are logarithms of odds, fitted to slips in the allocators that `deno task causes` tunes on,
// and in six public files in C.

import type { Evidence, Judged } from "./repairs.ts";
import { type Action, formulasOf } from "./guesses.ts";
import type { Event, Visit } from "./watcher.ts";
import { isVariable } from "./words.ts";
import { badnessOf } from "./workshop.ts";

type Sign = readonly [strength: number | boolean, weight: number];

/** The statements on both sides of a stop, as the repro ran them. */
interface Surroundings {
  /** The accesses of each, those of its callees included. */
  readonly before: readonly Event[];
  readonly after: readonly Event[];
  /** Whether each calls a function that has statements of its own. */
  readonly isCallBefore: boolean;
  readonly isCallAfter: boolean;
  /** Whether the one before gave this local its value. */
  isFresh(local: number): boolean;
}

/** How far apart two fields of one block lie. */
const SIBLINGS = 12;
const MOST_VISITS = 30;

/** In proportion to the odds that a repair is the missing statement. */
export function likelihoodOf(evidence: Evidence, repair: Judged): number {
  const { points, habits } = evidence;
  const { action, operand, visit, cost } = repair;
  const point = points[visit.point];
  const conduct = habits.conductOf(point.function);
  const around = surroundingsOf(evidence, visit);
  const formulas = [operand, ...formulasOf(action)];
  const signs: Sign[] = [
    [cost, -1],
    [operand.cost, -0.2],
    [operand.op === "number", -0.5],
    [badnessOf(repair), -0.5],
    [Math.log(habits.stops.get(visit.point)!), -0.8],
    [Math.log(1 + point.locals.length), 0.6],
    [formulas.flatMap(({ locals }) => locals).some(around.isFresh), -0.6],
    // Only a function that grows the heap has the new memory's place and size at hand.
    [!conduct.grows && formulas.some((each) => each.uses("grewAt", "grewBy")), -1],
    [action.kind !== "update" && !conduct.writes, -1.4],
    [around.before.some(({ kind }) => kind === "grow"), -1.1],
  ];
  if (action.kind === "store") signs.push(...signsOfStore(evidence, repair, action, around));
  if (action.kind === "update") signs.push([around.isFresh(action.local), -0.4]);
  return Math.exp(signs.reduce((sum, [strength, weight]) => sum + Number(strength) * weight, 0));
}

function signsOfStore(
  { points, runs, habits }: Evidence,
  { operand, visit }: Judged,
  { address, read }: Action & { kind: "store" },
  around: Surroundings,
): Sign[] {
  const [{ events }] = runs;
  const word = address.gives;
  const { variables } = habits.conductOf(points[visit.point].function);
  const [before, after] = [around.before, around.after]
    .map((each) => each.filter(({ kind }) => kind === "write"));
  const isSibling = (event: Event): boolean =>
    event.address !== word && Math.abs(event.address - word) <= SIBLINGS;

  // A programmer's stores seldom change nothing, undo the last, or are undone by the next.
  const fates = runs.flatMap((run) =>
    (run.visits.get(visit.point) ?? []).slice(0, MOST_VISITS).flatMap((each) => {
      const moment = run.momentAt(each);
      const target = address.at(moment);
      const isOwnWrite = (index: number): boolean =>
        run.events[index]?.kind === "write" && run.events[index].step === each.step;
      return Number.isNaN(target) ? [] : {
        isIdle: operand.at(moment, moment.load(target)) === moment.load(target),
        undoes: isOwnWrite(run.previous(target, each.gap)),
        isUndone: isOwnWrite(run.next(target, each.gap)),
      };
    })
  );
  const share = (fate: keyof (typeof fates)[number]): number =>
    fates.filter((each) => each[fate]).length / (fates.length || 1);
  return [
    [share("isIdle"), -1],
    [share("undoes"), -0.9],
    [share("isUndone"), -0.6],
    [!around.isCallBefore && before.some(isSibling), 1.1],
    [!around.isCallAfter && after.some(isSibling), 1.2],
    [[...before, ...after].some(({ value }) => value === operand.gives), 0.5],
    [events[read].step > visit.step, 1],
    [variables.has(word), 0.7],
    [isVariable(word) && variables.size === 0, -0.5],
  ];
}

function surroundingsOf({ points, runs: [repro] }: Evidence, visit: Visit): Surroundings {
  const { events, run: { visits } } = repro;
  const name = points[visit.point].function;
  const index = visits.indexOf(visit);
  const isOwn = ({ point, step }: Visit): boolean =>
    points[point].function === name && step === visit.step;
  const [isFirst, isLast] = [-1, 1].map((by) => points[visit.point + by]?.function !== name);
  const previous = isFirst ? undefined : visits.slice(0, index).findLast(isOwn);
  const next = isLast ? undefined : visits.slice(index + 1).find(isOwn);
  return {
    before: previous ? events.slice(previous.gap, visit.gap) : [],
    after: isLast ? [] : events.slice(visit.gap, (next ?? visits[index + 1])?.gap),
    isCallBefore: previous !== undefined && previous !== visits[index - 1],
    isCallAfter: next !== undefined && next !== visits[index + 1],
    isFresh: (local) =>
      previous !== undefined && !Object.is(previous.locals[local], visit.locals[local]),
  };
}
