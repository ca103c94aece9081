import type { Recording } from "../recording.ts";
import { Baseline } from "./baseline.ts";
import { type Callee, calleesOf } from "./callees.ts";
import { Habits } from "./habits.ts";
import { Phrasebook } from "./phrases.ts";
import { SourceFacts } from "./source_facts.ts";
import type { Watcher } from "./watcher.ts";
import { doubtsOf, type Observed } from "./suspects.ts";
import { variantsOf, workloadsLike } from "./workloads.ts";
import { coalesces } from "./workshop.ts";

/** What is known of an allocator before any repair is tried. */
export interface Evidence extends Observed {
  /** Whether it is seen to coalesce, so that a heap in pieces is a loss. */
  readonly coalesces: boolean;
  /** The functions that the lab calls, by their names in the source. */
  readonly exported: readonly string[];
  readonly callees: readonly Callee[];
  readonly phrasebook?: Phrasebook;
  /** For each point of the repro, how unlikely it is as the place of the slip. The least is 0. */
  readonly doubts: ReadonlyMap<number, number>;
}

/** Watches some workloads too. Throws `EffortSpent`. */
export function evidenceFor(watcher: Watcher, repro: Baseline): Evidence {
  const { stepper, stepper: { points }, session: { lab, program } } = watcher;
  const watched = (recording: Recording): Baseline =>
    new Baseline(recording, watcher.watch(recording));
  const workloads = workloadsLike(repro.recording, lab.roles);
  const runs = [repro, ...workloads.map(watched)];
  const habits = new Habits(program, stepper, runs);
  const observed = { points, runs, habits, facts: new SourceFacts(points) };
  const exported = lab.functions.map((name) => program.sourceName?.(name) ?? name);
  return {
    ...observed,
    exported,
    callees: calleesOf(stepper, exported, runs, habits),
    phrasebook: stepper.terms && new Phrasebook(stepper.terms()),
    coalesces: coalesces(watcher, workloads[1]),
    doubts: doubtsOf(observed, variantsOf(repro.recording).map(watched)),
  };
}
