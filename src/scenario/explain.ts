import { describeStep } from "../referee/call.ts";
import { findCause } from "./causes/cause.ts";
import { findOrigins } from "./causes/origins.ts";
import { type Failure, failureOf } from "./failure.ts";
import { play, type Scenario } from "./play.ts";
import { Recorder, type Recording, replay } from "./recording.ts";
import { type Session, sessionOf } from "./session.ts";
import { CAUSE_EFFORT, Effort, impatient, RUN_EFFORT } from "./shrinking/effort.ts";
import { shortestFailure } from "./shrinking/shrink.ts";
import type { TaskContext } from "./task.ts";

/** A scenario, and how it failed. */
export interface ExplainRequest {
  readonly scenario: Scenario;
  readonly failure: Failure;
  /** What may be spent; by default, as much as a whole run may. */
  readonly effort?: number;
  /** Likewise for finding the cause. */
  readonly causeEffort?: number;
  /** If false, the failure gets no repro, and its steps stay those of the scenario. */
  readonly shrinks?: boolean;
}

/** The failure with all that was found out, and the effort that this took. */
export interface Explanation {
  readonly failure: Failure;
  readonly effort: number;
  readonly causeEffort: number;
}

/** Plays a scenario again to record it, since most pass. Then explains its failure. */
export function explain<Event>(context: TaskContext<Event>, request: ExplainRequest): Explanation {
  const { scenario, failure, effort: allowance = RUN_EFFORT, causeEffort = CAUSE_EFFORT, shrinks } =
    request;
  const session = sessionOf(context, scenario.options, scenario.forgiving);
  const effort = new Effort(allowance);
  const { output } = session.program.machine;
  let recorder: Recorder | undefined;
  try {
    play(
      { ...context, emit: () => {} },
      scenario,
      (plain) => (recorder = new Recorder(plain, failure.step)).session,
    );
    const hasPrinted = output.take() !== "";
    const explained = explainCalls(session, failure, recorder?.recording, effort, shrinks);
    const calls = explained.recording ?? (shrinks === false ? recorder?.recording : undefined);
    const search = new Effort(causeEffort);
    const cause = calls && findCause(session, calls, explained.kind, search);
    output.take();
    // What the whole run printed says nothing about the repro.
    if (hasPrinted && explained.recording) replay(impatient(session, calls!.calls), calls!);
    const printed = hasPrinted && explained.recording && { output: output.take() || undefined };
    return {
      failure: { ...explained, ...(cause && { cause }), ...printed },
      effort: allowance - effort.left,
      causeEffort: causeEffort - search.left,
    };
  } finally {
    // What the replays printed is no part of any run.
    output.take();
  }
}

/** Shrinks the calls that led to a failure, and traces it to the stored values behind it. */
export function explainCalls(
  session: Session,
  failure: Failure,
  recording: Recording | undefined,
  effort: Effort = new Effort(RUN_EFFORT),
  shrinks: boolean = true,
): Failure {
  if (!recording || failure.step !== recording.calls.length) return failure;
  const shortest = shrinks
    ? shortestFailure(session, failure, recording, effort)
    : { recording, isPatient: failure.kind !== "endless" };
  // The check did more than make calls: it wrote data of its own, say.
  if (!shortest) return failure;
  const { recording: shown, fault, isPatient } = shortest;
  const origins = findOrigins(isPatient ? session : impatient(session, shown.calls), shown, effort);
  return {
    ...(fault ? failureOf(fault) : failure),
    ...(shrinks && { repro: shown.calls.map(describeStep), recording: shown }),
    // Only the check knows what its junk was meant to hit.
    ...(shown.calls.at(-1)!.junk && { notes: failure.notes }),
    ...(failure.warnings && { warnings: failure.warnings }),
    ...(origins.length > 0 && { origins }),
  };
}
