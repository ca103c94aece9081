// Tries a statement out. It must make the repro pass, and other runs too, and must not do that by
// leaking memory.

import { Fault } from "../../machine/fault.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Recording } from "../recording.ts";
import type { Baseline } from "./baseline.ts";
import type { Formula } from "./formula.ts";
import { type Action, formulasOf } from "./families.ts";
import { type Loss, lossOf } from "./loss.ts";
import { hasComplaint, walksOf } from "./walks.ts";
import type { Finish, Meddling, Moment, Visit, Watcher } from "./watcher.ts";

/** A statement to run whenever a run passes the point of `visit`. */
export interface Repair {
  readonly visit: Visit;
  readonly action: Action;
  readonly operand: Formula;
  readonly cost: number;
}

/** What went wrong in the workloads, under a repair that mends the repro. */
export interface Flaws {
  readonly failures: number;
  /** How many of them lost memory, and how many were left with it in pieces. */
  readonly leaks: number;
  readonly splits: number;
  /** In how many the allocator's own functions found the heap wrong. */
  readonly complaints: number;
}

/**
 * `idle`: the repro failed just as before. `worse` and `ties`: it passed, and the workloads that the
 * best repair has most trouble with went no better.
 */
export type Verdict = "idle" | "fails" | "worse" | "ties" | "best";

interface Workload {
  readonly recording: Recording;
  /** That of the best repair so far. */
  readonly badness: number;
}

const FLAWLESS: Flaws = { failures: 0, leaks: 0, splits: 0, complaints: 0 };
/** The worst that a repair may do and still be the best. */
export const MOST_BADNESS = 18;
/** How much worse than the best its rivals may do. */
export const RIVAL_BADNESS = 1;
/** As small as the workloads' blocks, which a design may keep apart while it coalesces larger ones. */
const NEIGHBOUR = 40;
/** How many workloads a repair gets to show that it is better than the best. */
const CHANCES = 2;

/** 0 for a repair under which every workload passes, and ends with its heap in one piece. */
export function badnessOf({ failures, leaks, splits, complaints }: Flaws): number {
  return 3 * failures + 2 * leaks + 0.5 * splits + 0.5 * complaints;
}

/** Judges repairs. */
export class Workshop {
  /** Those of the best repair so far. */
  best: Flaws | undefined;
  /** Under how many of them the latest repair did no worse than the best. */
  lasted = 0;
  readonly #watcher: Watcher;
  readonly #repro: Baseline;
  readonly #work: number;
  readonly #walks: readonly string[];
  /** The one with the highest badness comes first. */
  #workloads: Workload[];

  constructor(watcher: Watcher, repro: Baseline, others: readonly Baseline[]) {
    this.#watcher = watcher;
    this.#repro = repro;
    this.#walks = walksOf(watcher.session);
    const rank = ({ recording, run }: Baseline): number =>
      recording.calls.length + (run.fault ? 0 : 30);
    this.#workloads = others.toSorted((a, b) => rank(a) - rank(b))
      .map(({ recording }) => ({ recording, badness: Infinity }));
    watcher.tryOut(repro.recording);
    this.#work = watcher.session.program.machine.meter.accesses;
  }

  /** Stops as soon as a repair seems no better than the best. */
  judge(repair: Repair): Verdict {
    const { meter } = this.#watcher.session.program.machine;
    const meddling = meddlingFor(this.#watcher, repair);
    const fault = this.#watcher.tryOut(this.#repro.recording, meddling);
    if (fault) {
      const isSame = fault.message === this.#repro.run.fault!.message &&
        meter.accesses === this.#work;
      return isSame && fault.kind !== "endless" ? "idle" : "fails";
    }
    const most = this.best ? badnessOf(this.best) : MOST_BADNESS;
    const results: Workload[] = [];
    let [flaws, lead] = [FLAWLESS, 0];
    for (const { recording, badness } of this.#workloads) {
      const found = this.#flawsIn(recording, meddling);
      results.push({ recording, badness: badnessOf(found) });
      [flaws, lead] = [sum(flaws, found), lead + badness - badnessOf(found)];
      this.lasted = results.length;
      if (lead < -0.5 || badnessOf(flaws) > most + RIVAL_BADNESS) return "worse";
      if (lead <= 0 && results.length >= CHANCES) return "ties";
    }
    if (this.best && badnessOf(flaws) >= most) return "ties";
    this.best = flaws;
    this.#workloads = results.sort((a, b) => b.badness - a.badness);
    return "best";
  }

  /** Runs all the workloads. Undefined if the repair does worse than the best by over `slack`. */
  flawsOf(repair: Repair, slack: number = RIVAL_BADNESS): Flaws | undefined {
    const meddling = meddlingFor(this.#watcher, repair);
    let flaws = FLAWLESS;
    for (const { recording } of this.#workloads.toReversed()) {
      flaws = sum(flaws, this.#flawsIn(recording, meddling));
      if (badnessOf(flaws) > badnessOf(this.best!) + slack) return undefined;
    }
    return flaws;
  }

  #flawsIn(recording: Recording, meddling: Meddling): Flaws {
    const { memory } = this.#watcher.session.program.machine;
    let loss = "none" as Loss;
    let complaints = 0;
    const finish: Finish = (heap, payloads) => {
      complaints = Number(hasComplaint(heap, this.#walks));
      let { refusals } = memory;
      heap.listeners.push({ before: () => void ({ refusals } = memory) });
      try {
        loss = lossOf(heap, memory, recording, payloads);
      } catch (error) {
        // Many allocators cannot cope with a full heap, which is another bug.
        const isExcused = memory.refusals > refusals && !this.#watcher.isActing;
        if (!(error instanceof Fault) || !isExcused) throw error;
      }
    };
    if (this.#watcher.tryOut(recording, meddling, finish)) return { ...FLAWLESS, failures: 1 };
    return {
      failures: 0,
      leaks: Number(loss === "leak"),
      splits: Number(loss === "split"),
      complaints,
    };
  }
}

/** Makes a repair's statement at every stop at its point, but for those where it has no meaning. */
export function meddlingFor(
  watcher: Watcher,
  { visit: { point }, action, operand }: Repair,
): Meddling {
  const others = formulasOf(action);
  const act = (moment: Moment): ReturnType<Meddling["act"]> => {
    const values = others.map((formula) => formula.at(moment));
    const old = action.kind === "update" ? moment.locals[action.local] : moment.load(values[0]);
    values.push(operand.at(moment, old));
    if (!values.every(Number.isInteger)) return undefined;
    if (action.kind === "update") return [action.local, values[0]];
    if (action.kind === "store") return void watcher.store(values[0], values[1], action.size);
    const result = watcher.stepper.callHelper(action.helper, values);
    const { receiver } = action;
    if (!receiver || Number.isNaN(result)) return undefined;
    if (receiver.kind === "variable") {
      return void watcher.store(
        receiver.address,
        result,
        watcher.session.program.pointerBytes ?? 4,
      );
    }
    return [receiver.local, result + (receiver.kind === "sum" ? moment.locals[receiver.local] : 0)];
  };
  const followsAccesses = [operand, ...others].some((each) =>
    each.uses("readAt", "wroteAt", "overwrote")
  );
  return { point, followsAccesses, act };
}

function sum(a: Flaws, b: Flaws): Flaws {
  return {
    failures: a.failures + b.failures,
    leaks: a.leaks + b.leaks,
    splits: a.splits + b.splits,
    complaints: a.complaints + b.complaints,
  };
}

/** Whether an allocator is seen to make one block of two that are freed, in either order. */
export function coalesces(
  watcher: Watcher,
  { setup, calls }: Recording,
  meddling?: Meddling,
): boolean {
  const first = calls.findIndex(({ role }) => role === "allocate");
  return [0, 1].some((earlier) => {
    let isWhole = false;
    const finish = (heap: Heap): void => {
      const blocks = [0, 1, 2].map(() => heap.allocate(NEIGHBOUR));
      watcher.session.program.machine.memory.limit = heap.heapBytes;
      // With the rest of the heap in use, only these two can make room.
      for (let size = 1 << 20; size >= NEIGHBOUR / 2; size /= 2) while (heap.tryAllocate(size));
      heap.release(blocks[earlier]);
      // One that is enough alone has a wrong size.
      if (heap.tryAllocate(2 * NEIGHBOUR)) return;
      heap.release(blocks[1 - earlier]);
      isWhole = heap.tryAllocate(2 * NEIGHBOUR) !== null;
    };
    watcher.tryOut({ setup, calls: calls.slice(0, first) }, meddling, finish);
    return isWhole;
  });
}
