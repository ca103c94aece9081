// Before any repair is tried: how likely is each point of a repro to be where a statement is missing?

import type { Point } from "../../languages/stepper.ts";
import { type Baseline, plainWrites } from "./baseline.ts";
import type { Habits } from "./habits.ts";
import { type SourceFacts, usesNames } from "./source_facts.ts";
import type { Event } from "./watcher.ts";
import { POINT_WEIGHTS, scoreOf, type Signs } from "./weights.ts";
import { FIELDS, SIBLINGS } from "./words.ts";

/** What some runs of an allocator show, and its source. */
export interface Observed {
  readonly points: readonly Point[];
  /** The repro, and then the workloads. */
  readonly runs: readonly Baseline[];
  readonly habits: Habits;
  readonly facts: SourceFacts;
}

/** How many of the reads before the fault may have misled it. */
const LAST_READS = 6;
/** How many of a point's last stops are looked at, besides its first. */
const LAST_VISITS = 4;

/**
 * For each point, the logarithm of how much likelier the likeliest is. `variants` are runs that
 * differ little from the repro.
 */
export function doubtsOf(observed: Observed, variants: readonly Baseline[]): Map<number, number> {
  const points = [...observed.runs[0].visits.keys()];
  const signsAt = (point: number): Signs<typeof POINT_WEIGHTS> => ({
    ...signsOfRuns(observed, variants, point),
    ...signsOfRepro(observed, point),
    ...signsOfSource(observed, point),
  });
  const scores = points.map((point) => scoreOf(POINT_WEIGHTS, signsAt(point)));
  const best = Math.max(...scores);
  return new Map(points.map((point, index) => [point, best - scores[index]]));
}

type Some<Names extends keyof typeof POINT_WEIGHTS> = Record<Names, number | boolean>;

/** The runs that fail pass the slip, seldom and shortly before they fail. Those that pass avoid it. */
function signsOfRuns(
  { runs: [repro, ...workloads] }: Observed,
  variants: readonly Baseline[],
  point: number,
): Some<"inFailing" | "inAllFailing" | "inVariants" | "failingCalls" | "reproCalls" | "delay"> {
  const failing = [...workloads, ...variants].filter(({ run }) => run.fault);
  const mean = (runs: readonly Baseline[], measure: (run: Baseline) => number): number =>
    runs.reduce((sum, run) => sum + measure(run), 0) / (runs.length || 1);
  const shareOf = (runs: readonly Baseline[]): number =>
    mean(runs, ({ visits }) => Number(visits.has(point)));
  const callsIn = ({ visits }: Baseline): number =>
    new Set(visits.get(point)?.map(({ step }) => step)).size;
  return {
    inFailing: shareOf(failing),
    inAllFailing: shareOf(failing) === 1,
    inVariants: shareOf(variants.filter(({ run }) => !run.fault)),
    failingCalls: mean(failing, (run) => Math.log(1 + callsIn(run))),
    reproCalls: Math.log(callsIn(repro)),
    delay: mean(
      failing.filter(({ visits }) => visits.has(point)),
      ({ events, visits }) => Math.log(1 + events.at(-1)!.step - visits.get(point)![0].step),
    ),
  };
}

/** A missing store lies before the read that it lets down, and has that word at hand. */
function signsOfRepro({ points, runs: [repro], habits }: Observed, point: number): Some<
  | "onlyInLastCall"
  | "isAfterJunk"
  | "isBesideJunk"
  | "hasJunkAtHand"
  | "usesLastVariable"
  | "precedesWrites"
  | "followsGrowth"
> {
  const { events, firstJunk, run: { visits: all } } = repro;
  const visits = repro.visits.get(point)!;
  const steps = events.at(-1)!.step;
  const junk = events[firstJunk]?.address ?? NaN;
  const stops = [...new Set([visits[0], ...visits.slice(-LAST_VISITS)])]
    .map((visit) => ({ ...visit, ...repro.beside(points, all.indexOf(visit)) }));
  const early = stops.filter(({ gap }) => gap <= firstJunk);
  const isSibling = ({ address }: Event): boolean => Math.abs(address - junk) <= SIBLINGS;
  const { variables } = habits.conductOf(points[point].function);
  return {
    onlyInLastCall: visits[0].step === steps && steps > 1,
    isAfterJunk: visits[0].gap > firstJunk,
    isBesideJunk: early.some(({ gap, before, after }) =>
      repro.reader(junk, gap) >= 0 && [before, after].flatMap(plainWrites).some(isSibling)
    ),
    hasJunkAtHand: early.some(({ locals }) =>
      Array.from(locals).some((local) => Math.abs(local - junk) <= FIELDS)
    ),
    usesLastVariable: events.filter(({ kind }) => kind === "read").slice(-LAST_READS)
      .some(({ address }) => variables.has(address)),
    precedesWrites: stops.some(({ after }) =>
      after.some(({ kind }) => kind === "write") && plainWrites(after).length === 0
    ),
    followsGrowth: stops.some(({ before }) => before.some(({ kind }) => kind === "grow")),
  };
}

/** A statement that is gone leaves locals that nothing reads, or that nothing changes. */
function signsOfSource({ points, habits, facts }: Observed, id: number): Some<
  | "isInWriter"
  | "isInLoop"
  | "endsLoop"
  | "isCramped"
  | "isLast"
  | "endsBlock"
  | "precedesSet"
  | "followsSet"
  | "size"
  | "locals"
  | "hasUnread"
  | "hasWaiting"
> {
  const point = points[id];
  const fellows = facts.fellowsOf(id);
  return {
    isInWriter: habits.conductOf(point.function).writes,
    isInLoop: habits.loops.has(id),
    endsLoop: habits.loops.has(id) && !habits.loops.has(id + 1),
    isCramped: facts.isCramped(id),
    isLast: point === fellows.at(-1),
    endsBlock: !usesNames(point),
    precedesSet: point.sets.length > 0,
    followsSet: fellows[fellows.indexOf(point) - 1]?.sets.length > 0,
    size: Math.log(fellows.length),
    locals: Math.log(1 + point.locals.length),
    hasUnread: point.locals.some(({ name }) => facts.isUnread(id, name)),
    hasWaiting: point.locals.some((_, local) => facts.isWaiting(id, local)),
  };
}
