// How an allocator runs once a repair is in it. The statement that its author meant does work that
// is needed, and fits in with the statements beside it. One that only happens to help seldom does.

import type { Point } from "../../languages/stepper.ts";
import type { Recording } from "../recording.ts";
import { within } from "../shrinking/effort.ts";
import { Baseline, plainWrites } from "./baseline.ts";
import type { Evidence } from "./evidence.ts";
import { failuresOf, shortChecks } from "./quiz.ts";
import { inTurns, type Judged } from "./repairs.ts";
import type { Event, Meddling, Watcher } from "./watcher.ts";
import { isVariable, SIBLINGS } from "./words.ts";
import { badnessOf, meddlingFor } from "./workshop.ts";

/** What may be true of one store. */
interface Fate {
  /** The word held that value already. */
  readonly isIdle: boolean;
  /** Its call had just written the word, or goes on to, with no read between. */
  readonly undoes: boolean;
  readonly isUndone: boolean;
  /** Its function had just read the word. */
  readonly followsRead: boolean;
  /** It is the allocator's first write to the word, or its last before the program fills it. */
  readonly fillsBlank: boolean;
  readonly isOverwritten: boolean;
  /** Its function has written nothing yet. */
  readonly isFirstWrite: boolean;
  /** The statement before it makes a store: any, to static data, or lower in the same block. */
  readonly followsWrite: boolean;
  readonly followsVariable: boolean;
  readonly followsLower: boolean;
  /** The statement after it writes a word of the same block: any, or a higher one. */
  readonly precedesSibling: boolean;
  readonly precedesHigher: boolean;
  /** One of those two writes the same value. */
  readonly hasTwin: boolean;
}

/** A repair, and what some runs showed under it. */
export interface Tested extends Judged {
  /** How many points they reached. */
  readonly reached: number;
  /** How often its point was passed, for each call. */
  readonly stops: number;
  /** How often in a run it is made to no purpose, since making it once would do. */
  readonly repeats: number;
  /** The share of its stops at which a store has no meaning, and is not made. */
  readonly skips: number;
  /** Of the lab's short checks. */
  readonly failedChecks: number;
  /** The share of its stores of which each is true. */
  readonly fates: Partial<Record<keyof Fate, number>>;
}

/** The repro, two short workloads and a long one. */
const WATCHED_RUNS = [0, 1, 2, 7];
const MOST_REPAIRS = 40;
const MOST_STORES = 60;
/** The price of sorting one event by its word, in the units of `Effort`. */
const PER_EVENT = 25;

/** Tests the likeliest of some repairs, as far as the watcher's effort goes. */
export function tested(watcher: Watcher, evidence: Evidence, found: readonly Judged[]): Tested[] {
  const recordings = WATCHED_RUNS.map((index) => evidence.runs[index].recording);
  const repairs = inTurns(found, (each) => each.cost + badnessOf(each), 3).slice(0, MOST_REPAIRS);
  const checks = repairs.length > 0 ? shortChecks(watcher, meddlingFor(watcher, repairs[0])) : [];
  return repairs.flatMap((repair) =>
    within((): Tested => {
      const meddling = meddlingFor(watcher, repair);
      return {
        ...repair,
        ...aftermathOf(watcher, recordings, meddling, repair.action.kind === "store"),
        failedChecks: failuresOf(watcher, checks, meddling),
      };
    }) ?? []
  );
}

/** Throws `EffortSpent`. */
function aftermathOf(
  watcher: Watcher,
  recordings: readonly Recording[],
  meddling: Meddling,
  isStore: boolean,
): Omit<Tested, keyof Judged | "failedChecks"> {
  const runs = recordings.map((each) => new Baseline(each, watcher.watch(each, { meddling })));
  const total = (count: (run: Baseline) => number): number =>
    runs.reduce((sum, run) => sum + count(run), 0);
  watcher.effort.left -= PER_EVENT * total(({ events }) => events.length);

  const stores = (isStore ? runs : []).flatMap((run) =>
    run.run.visits.flatMap(({ point }, stop) => point === meddling.point ? stop : [])
      .slice(0, MOST_STORES).flatMap((stop) => fateOf(watcher.stepper.points, run, stop) ?? [])
  );
  const shareOf = (name: keyof Fate): number =>
    stores.filter((fate) => fate[name]).length / stores.length;
  const names = Object.keys(stores[0] ?? {}) as (keyof Fate)[];
  const stops = total(({ visits }) => visits.get(meddling.point)?.length ?? 0);
  const isOnceEnough = stops > runs.length &&
    recordings.every((recording) => !watcher.tryOut(recording, once(meddling)));
  return {
    reached: new Set(runs.flatMap(({ visits }) => [...visits.keys()])).size,
    stops: stops / total(({ events }) => events.at(-1)?.step ?? 0),
    skips: isStore ? Math.max(0, 1 - stores.length / Math.min(stops || 1, MOST_STORES)) : 0,
    repeats: isOnceEnough ? stops / runs.length - 1 : 0,
    fates: Object.fromEntries(names.map((name) => [name, shareOf(name)])),
  };
}

function once(meddling: Meddling): Meddling {
  let stops = 0;
  return { ...meddling, act: (moment) => stops++ === 0 ? meddling.act(moment) : undefined };
}

/** Of the store that was made at a stop, if one was. */
function fateOf(points: readonly Point[], run: Baseline, stop: number): Fate | undefined {
  const { events, run: { visits } } = run;
  const { gap, step } = visits[stop];
  // A pointer of 8 bytes is two writes, of which the last has its address.
  const at = gap + Number(events[gap + 1]?.isAdded && visits[stop + 1]?.gap !== gap + 1 || false);
  if (!events[at]?.isAdded || visits[stop + 1]?.gap === gap) return undefined;

  const { address, value } = events[at];
  const [previous, next] = [run.previous(address, gap), run.next(address, at + 1)];
  const isOwn = (index: number, kind: Event["kind"]): boolean =>
    events[index]?.kind === kind && events[index].step === step;
  const { start, ...around } = run.beside(points, stop);
  const [before, after] = [around.before, around.after]
    .map((all) => plainWrites(all).filter((write) => write.address !== address));
  const isSibling = (write: Event): boolean => Math.abs(write.address - address) <= SIBLINGS;
  return {
    isIdle: (isVariable(address) || !run.isBlank(at)) && run.valueAt(address, gap) === value,
    undoes: isOwn(previous, "write"),
    isUndone: isOwn(next, "write"),
    followsRead: isOwn(previous, "read") && previous >= start,
    fillsBlank: !isVariable(address) && run.isBlank(at),
    isOverwritten: events[next]?.kind === "payload",
    isFirstWrite: !events.slice(start, gap).some(({ kind }) => kind === "write"),
    followsWrite: before.length > 0,
    followsVariable: before.some((write) => isVariable(write.address)),
    followsLower: before.some((write) => isSibling(write) && write.address < address),
    precedesSibling: after.some(isSibling),
    precedesHigher: after.some((write) => isSibling(write) && write.address > address),
    hasTwin: [...before, ...after].some((write) => write.value === value),
  };
}
