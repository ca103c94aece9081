import { explainCalls } from "../explain.ts";
import { asFault, type Failure, failureOf } from "../failure.ts";
import { Recorder, type Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { Effort } from "./effort.ts";

export interface ExplainRequest {
  readonly failure: Failure;
  readonly recording: Recording;
  readonly effort: number;
}
export type { Explanation } from "../explain.ts";

export function explainRun(session: Session, run: (s: Session) => unknown): Failure | undefined {
  const recorder = new Recorder(session);
  try {
    run(recorder.session);
    return undefined;
  } catch (error) {
    const failure = failureOf(asFault(error));
    return explainCalls({ ...session, onHeap: undefined }, failure, wayTo(failure, recorder));
  }
}

export function wayTo({ kind, step }: Failure, { recording }: Recorder): Recording | undefined {
  return kind !== "too-slow" && step === recording?.calls.length ? recording : undefined;
}

export function explain(session: Session, r: ExplainRequest): { failure: Failure; effort: number } {
  const effort = new Effort(r.effort);
  const failure = explainCalls(session, r.failure, r.recording, effort);
  session.program.machine.output.take();
  return { failure, effort: r.effort - effort.left };
}
