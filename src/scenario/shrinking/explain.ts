import { Fault } from "../../machine/fault.ts";
import { describeStep } from "../../referee/call.ts";
import { type Failure, failureOf } from "../failure.ts";
import type { Session } from "../session.ts";
import { Effort, priceOf, RUN_EFFORT, within } from "./effort.ts";
import { findOrigins } from "./origins.ts";
import { Recorder, type Recording } from "./recording.ts";
import { impatient } from "./programs.ts";
import { isSameFailure, Search } from "./search.ts";
import { shrink } from "./shrink.ts";
import { runTrial, type Trial } from "./trial.ts";

/** A failure, the calls that led to it, and what may be spent on explaining it. */
export interface ExplainRequest {
  readonly failure: Failure;
  readonly recording: Recording;
  readonly effort: number;
  /** The repro of an earlier failure of this kind at this line, which may well serve again. */
  readonly precedent?: Recording;
}

/** The failure with its repro, and the effort that this took. */
export interface Explanation {
  readonly failure: Failure;
  readonly effort: number;
}

/** The share of the effort that is kept for finding out where a bad value came from. */
const ORIGIN_SHARE = 0.1;
const CONFIRMATIONS = 3;
/** About what one call of a long run costs to replay. */
const EFFORT_PER_CALL = 1000;
/** How many calls of a run that is too dear to replay show how its heap behaves. */
const SAMPLE_CALLS = 100;

/**
 * Runs `run` once. If it throws a `Fault`, gives the failure, with its shortest repro.
 * `onProgress` hears the failure before the shrinking, which could end the process.
 */
export function explainRun(
  session: Session,
  run: (session: Session) => unknown,
  onProgress?: (failure: Failure) => void,
): Failure | undefined {
  const recorder = new Recorder(session);
  try {
    run(recorder.session);
    return undefined;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const failure = failureOf(error);
    onProgress?.(failure);
    const recording = wayTo(failure, recorder);
    if (!recording) return failure;
    return explain(session, { failure, recording, effort: RUN_EFFORT }).failure;
  }
}

/** The calls that led to a failure, if it is the failure of the last of them. */
export function wayTo({ kind, step }: Failure, { recording }: Recorder): Recording | undefined {
  // No call is to blame for a run that is too slow, and no part of that run is.
  return kind !== "too-slow" && step === recording?.calls.length ? recording : undefined;
}

/** A failure with these calls as its repro. */
export function withRepro(failure: Failure, recording: Recording): Failure {
  return { ...failure, repro: recording.calls.map(describeStep), recording };
}

/** Shrinks a failure's calls, and traces it to the stored values that it came from. */
export function explain(session: Session, request: ExplainRequest): Explanation {
  const { output } = session.program.machine;
  const printed = output.take();
  const effort = new Effort(request.effort);
  try {
    const failure = explained({ ...session, onHeap: undefined }, request, effort);
    return { failure, effort: request.effort - effort.left };
  } finally {
    // What the replays printed is no part of the run.
    output.take();
    if (printed) output.write(printed);
  }
}

function explained(session: Session, request: ExplainRequest, effort: Effort): Failure {
  const { failure, recording } = request;
  const start = within(() => startOf(session, request, effort));
  // The check did more than make calls: it wrote data of its own, say.
  if (start === null) return failure;
  if (!start) return withRepro(failure, recording);

  const search = new Search(session, failure, start.trial, effort, start.isPatient ?? false);
  const confirmation = failure.kind === "endless" ? priceOf(session.limits.callWork) : 0;
  const isAffordable = effort.left > 1.5 * confirmation;
  const reserve = effort.left * ORIGIN_SHARE + (isAffordable ? confirmation : 0);
  effort.left -= reserve;
  within(() => shrink(search, session.lab.roles));
  effort.left = Math.max(effort.left, 0) + reserve;

  // The search cut corners, so what it found must fail as well on a fresh load, in full.
  const confirm = ({ recording: found }: Trial): Trial | undefined => {
    const isFull = start.isPatient || effort.left >= confirmation;
    return within(() =>
      paidTrial(isFull ? session : impatient(session, found.calls), found, effort)
    );
  };
  const best = search.history.slice(start.isPrecedent ? 0 : 1)
    .slice(-CONFIRMATIONS).reverse().values().map(confirm)
    .find((trial) => isSameFailure(trial?.fault, failure));
  const shown = best?.recording ?? recording;
  const watched = start.isPatient ? session : impatient(session, shown.calls);
  const origins = findOrigins(watched, shown, effort);
  return {
    ...withRepro(best ? failureOf(best.fault!) : failure, shown),
    // Only the check knows what its junk was meant to hit.
    ...(shown.calls.at(-1)!.junk && { notes: failure.notes }),
    ...(origins.length > 0 && { origins }),
  };
}

/** Where a search starts. */
interface Start {
  readonly trial: Trial;
  /** Whether it takes a call's full budget to reach the failure. */
  readonly isPatient?: boolean;
  /** Whether the calls are those of another failure, and not the run's own. */
  readonly isPrecedent?: boolean;
}

/** The cheapest start for a search, or null if the calls alone do not fail. */
function startOf(session: Session, request: ExplainRequest, effort: Effort): Start | null {
  const { failure, recording, precedent } = request;
  const { setup, calls } = recording;
  const brisk = (candidate: Recording): Trial =>
    paidTrial(impatient(session, candidate.calls), candidate, effort);
  // Whether NULL is wrong, or junk is in the right place, hangs on the run's own calls.
  const isPortable = failure.kind !== "null" && !calls.at(-1)!.junk;

  if (isPortable && precedent && !precedent.calls.at(-1)!.junk) {
    const trial = brisk({ ...precedent, setup: { ...precedent.setup, options: setup.options } });
    if (isSameFailure(trial.fault, failure)) return { trial, isPrecedent: true };
  }
  if (
    isPortable && calls.length > SAMPLE_CALLS && calls.length * EFFORT_PER_CALL > effort.left / 3
  ) {
    const sample = brisk({ setup, calls: calls.slice(0, SAMPLE_CALLS) });
    return { trial: { ...sample, recording } };
  }
  const failsAlike = ({ fault }: Trial): boolean =>
    fault?.details.step === calls.length &&
    (failure.kind === "endless" ? fault.kind === "endless" : isSameFailure(fault, failure));
  const quick = brisk(recording);
  if (failsAlike(quick)) return { trial: quick };
  const full = paidTrial(session, recording, effort);
  return failsAlike(full) ? { trial: full, isPatient: true } : null;
}

function paidTrial(session: Session, recording: Recording, effort: Effort): Trial {
  return effort.pay(session, (paid) => runTrial(paid, recording));
}
