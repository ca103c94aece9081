// A first, quick run measures every call. The plan then spends the page's budgets around one.

import { InputError } from "../base/input_error.ts";
import { counted, grouped } from "../base/text.ts";
import { type Failure, failureOf } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import type { TaskContext } from "../scenario/task.ts";
import { type Detail, WORDS_PER_CALL } from "./access_log.ts";
import { follow } from "./follow.ts";
import { type Columns, inSpan, type ShownFailure, type Span, TableBuilder } from "./view_data.ts";

const SURVEYED = ["work", "writes", "liveBlocks", "liveBytes"] as const;

/** What each call on a heap costs to record, by its number. Row 0 is empty. */
type HeapSurvey = Columns<(typeof SURVEYED)[number]>;

/** What a first, quick run finds: enough to plan where the detail goes. */
export interface Survey {
  readonly heaps: readonly HeapSurvey[];
  readonly failure?: ShownFailure;
  /** The number of the heap that it happened on, from 0. */
  readonly failedHeap?: number;
  /** Whether the machine forgave an access. */
  readonly forgave?: boolean;
}

/** Runs a scenario, and measures every call. */
export function survey(context: TaskContext, scenario: Scenario): Survey {
  const heaps: TableBuilder<keyof HeapSurvey>[] = [];
  /** For each heap, the call that started and was not accepted. */
  const open: (number | undefined)[] = [];
  const { fault, forgiven } = follow(context, scenario, ({ heap, index, machine }) => {
    const calls = heaps[index] = new TableBuilder(SURVEYED);
    let [writes, writtenTo] = [0, 0];
    machine.observesReads = false;
    machine.observer = (kind, address, size) => {
      if (kind === "read") return;
      // The log folds a long run of neighbouring writes into one row.
      if (address !== writtenTo) writes++;
      writtenTo = address + size;
    };
    calls.add();
    return {
      before(): void {
        writes = 0;
        open[index] = calls.add(0, 0, heap.live.size, heap.liveBytes);
      },
      returned(): void {
        calls.cells.work[heap.steps] = machine.meter.accesses;
        calls.cells.writes[heap.steps] = writes;
      },
      after(): void {
        open[index] = undefined;
        calls.cells.liveBytes[heap.steps] = heap.liveBytes;
      },
    };
  });
  const found = { heaps: heaps.map((heap) => heap.build()), forgave: forgiven !== undefined };
  if (!fault) return found;
  // A check may go on to other heaps. And some faults, such as a stub's, stop a call but name none.
  const { step, address } = fault.details;
  const stopped = open.findIndex((call) => call !== undefined && call === (step ?? call));
  const failedHeap = stopped === -1 ? heaps.length - 1 : stopped;
  const failure = { ...failureOf(fault), address, step: step ?? open[failedHeap] };
  return { ...found, failure, failedHeap };
}

/** What to record. All of it counts calls on the heap from 1. */
export interface ViewPlan {
  /** The heap's number in the run, from 0. */
  readonly heap: number;
  /** The call that the page opens at. */
  readonly focus: number;
  /** The calls on the page. */
  readonly kept: Span;
  /** Those whose reads and source lines are kept. */
  readonly detailed: Span;
  /** Those of them that keep more of a long search. */
  readonly thorough: Span;
  /** The work of each call. */
  readonly work: Uint32Array;
  /** The calls that the failure is traced to, which are thorough too. */
  readonly blamed: readonly number[];
  /** Those after which the walking functions run. */
  readonly walked: Span;
}

/** What the user may choose, each counted from 1. */
export interface Wishes {
  readonly heap?: number;
  readonly at?: number;
}

/** How many accesses are kept at each end of a call in detail, and of a thorough one. */
const SHORT_ENDS = 16;
const LONG_ENDS = 150;

/** The rows of calls and of writes on a page. */
const ROW_BUDGET = 2_000_000;
const ROWS_PER_CALL = 4;
/** Captured stacks, each of which costs as much as watching some hundreds of accesses. */
const DETAILED_STACKS = 10_000;
const THOROUGH_STACKS = 2000;
const WATCHED_PER_STACK = 500;
/** Blocks that the walking functions yield. */
const WALK_BUDGET = 1_000_000;

/** Picks the heap that failed, or else the busiest, and spends the budgets around its focus. */
export function planFor(
  { heaps, failedHeap }: Survey,
  wishes: Wishes,
  failure: Partial<Failure>,
): ViewPlan {
  const blamed = [failure.cause, ...failure.origins ?? []].flatMap((each) => each?.step ?? []);
  const counts = heaps.map(({ work }) => work.length - 1);
  const fallback = failedHeap ?? counts.indexOf(Math.max(...counts));
  const heap = wishes.heap === undefined ? fallback : wishes.heap - 1;
  if (heap >= heaps.length) {
    throw new InputError(`There is no heap ${heap + 1}: this run has ${heaps.length}`);
  }
  const last = counts[heap];
  if (wishes.at !== undefined && wishes.at > last) {
    throw new InputError(
      `There is no step ${grouped(wishes.at)}: this run has ${counted(last, "call")}`,
    );
  }
  const { work, writes, liveBlocks, liveBytes } = heaps[heap];
  const peak = liveBytes.indexOf(liveBytes.reduce((a, b) => Math.max(a, b))) || Math.min(1, last);
  const focus = wishes.at ?? (heap === failedHeap ? failure.cause?.step ?? last : peak);
  const kept = around(focus, { first: 1, last }, ROW_BUDGET, (call) => {
    return ROWS_PER_CALL + Math.min(writes[call], WORDS_PER_CALL);
  });
  const stacksWith = (ends: number) => (call: number): number =>
    Math.min(work[call], 2 * ends) + work[call] / WATCHED_PER_STACK;
  const detailed = around(focus, kept, DETAILED_STACKS, stacksWith(SHORT_ENDS));
  const thorough = around(focus, detailed, THOROUGH_STACKS, stacksWith(LONG_ENDS));
  const walked = around(focus, kept, WALK_BUDGET, (call) => 4 + 2 * liveBlocks[call]);
  return { heap, focus, kept, detailed, thorough, walked, work, blamed };
}

/** How much of a call the plan keeps besides its writes. */
export function detailOf(plan: ViewPlan, call: number): Detail | undefined {
  const isThorough = inSpan(plan.thorough, call) || plan.blamed.includes(call);
  if (!isThorough && !inSpan(plan.detailed, call)) return undefined;
  return { work: plan.work[call], ends: isThorough ? LONG_ENDS : SHORT_ENDS };
}

/** Grows a span from `focus` while the budget lasts. Its two neighbours are always in it. */
function around(
  focus: number,
  bounds: Span,
  budget: number,
  costOf: (call: number) => number,
): Span {
  let first = Math.max(focus - 1, bounds.first);
  let last = Math.min(focus + 1, bounds.last);
  let left = budget;
  while (left > 0 && (first > bounds.first || last < bounds.last)) {
    if (first > bounds.first) left -= costOf(--first);
    if (last < bounds.last) left -= costOf(++last);
  }
  return { first, last };
}
