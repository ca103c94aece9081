// The causes that are a statement left out.

import type { Frame } from "../../machine/fault.ts";
import type { Recording } from "../recording.ts";
import { within } from "../shrinking/effort.ts";
import { Baseline } from "./baseline.ts";
import type { Diagnosis } from "./findings.ts";
import { number } from "./formula.ts";
import { place, type Placed } from "./place.ts";
import { tested } from "./aftermath.ts";
import { type Evidence, evidenceFor } from "./evidence.ts";
import { findRepairs } from "./repairs.ts";
import type { Meddling, Stack, Watcher } from "./watcher.ts";
import type { Wording } from "./wording.ts";
import { looksLikeAddress } from "./words.ts";
import { badnessOf, meddlingFor, type Repair } from "./workshop.ts";

/** The effort that is kept for trying a stand-in's repair on the long repro itself. */
const LAST_TRY = 10_000_000;
/** And that for testing the repairs that were found. */
const FOR_TESTS = 25_000_000;

/** It has a stack only where the place is sure. */
export function missingStatement(
  watcher: Watcher,
  repro: Baseline,
  wording: Wording,
): Diagnosis | undefined {
  const { repair: drawn, location } = likeliest(watcher, repro) ?? {};
  if (!drawn) return undefined;
  const repair = whereItMatters(repro, drawn);
  const { action, visit: { step, gap } } = repair;
  const read = action.kind === "store" ? repro.events[action.read] : undefined;
  // A doubtful repair may not have the right value, but does show that an unwritten word matters.
  if (!location && !(action.kind === "store" && repro.isBlank(action.read))) return undefined;
  return {
    step,
    isDuring: step === (read ?? repro.events.at(-1)!).step,
    problem: wording.missing(repair, watcher.stepper, location !== undefined),
    address: read?.address,
    stack: location && [location, ...callersOf(repro, location, gap)],
  };
}

/** For a long repro that ends with no room in the heap, and a `short` one that does too. Throws `EffortSpent`. */
export function lostMemory(
  watcher: Watcher,
  recording: Recording,
  short: Recording,
): Diagnosis | undefined {
  const { repair, location } = watcher.effort.keeping(
    LAST_TRY,
    () => likeliest(watcher, new Baseline(short, watcher.watch(short))),
  ) ?? {};
  if (!repair || !location) return undefined;

  const meddling = meddlingFor(watcher, repair);
  let step = 0;
  const act: Meddling["act"] = (moment) => {
    step = moment.step;
    return meddling.act(moment);
  };
  if (watcher.tryOut(recording, { ...meddling, act })) return undefined;
  const problem =
    "the heap had room that no search found. With one more statement here, the calls pass";
  return { step, isDuring: step === recording.calls.length, problem, stack: [location] };
}

function likeliest(watcher: Watcher, repro: Baseline): Placed | undefined {
  const evidence = within(() => evidenceFor(watcher, repro));
  if (!evidence) return undefined;
  const { effort } = watcher;
  const found = effort.keeping(
    Math.min(FOR_TESTS, effort.left / 3),
    () => findRepairs(watcher, evidence),
  ).filter((repair) => !changesRequest(evidence, repair));
  const [repair] = found.toSorted((a, b) => badnessOf(a) - badnessOf(b));
  return place(evidence, effort.capped(FOR_TESTS, () => tested(watcher, evidence, found))) ??
    (repair && { repair });
}

/** To ask for another size or another fit only steers round a bug. */
function changesRequest({ points, exported }: Evidence, { action, visit }: Repair): boolean {
  const { function: name = "", locals } = points[visit.point];
  if (action.kind !== "update" || !exported.includes(name)) return false;
  const { isParameter, isMeantToChange } = locals[action.local];
  return isParameter && !isMeantToChange && !looksLikeAddress(visit.locals[action.local]);
}

/** A store as it would be at the stop that most clearly lacks it: the last before a read of junk. */
function whereItMatters(repro: Baseline, repair: Repair): Repair {
  const { action, operand } = repair;
  if (action.kind !== "store") return repair;
  const stores = repro.visits.get(repair.visit.point)!.flatMap((visit) => {
    const moment = repro.momentAt(visit);
    const word = action.address.at(moment);
    const [read, value] = [repro.reader(word, visit.gap), operand.at(moment, moment.load(word))];
    return read < 0 || Number.isNaN(value) || value === repro.events[read].value
      ? []
      : { visit, read, value };
  });
  const first = stores.find(({ read }) => repro.isBlank(read))?.read ?? action.read;
  const last = stores.findLast(({ read }) => read === first);
  if (!last) return repair;
  const { visit, read, value } = last;
  return {
    ...repair,
    visit,
    action: { ...action, read },
    operand: number(value),
  };
}

/** Taken from an access next to the gap, if the function made one there. */
function callersOf({ events }: Baseline, { function: name }: Frame, gap: number): Stack {
  const isIt = (frame: Frame): boolean => frame.function === name;
  const { stack = [] } = [events[gap - 1], events[gap]].find((each) => each?.stack.some(isIt)) ??
    {};
  return stack.slice(stack.findIndex(isIt) + 1);
}
