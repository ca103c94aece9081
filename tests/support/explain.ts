import { explainCalls } from "../../src/scenario/explain.ts";
import { asFault, failureOf } from "../../src/scenario/failure.ts";
import { Recorder } from "../../src/scenario/recording.ts";
import type { Session } from "../../src/scenario/session.ts";

/** Does `run` in this process. If it throws a `Fault`, gives the failure and the calls to it. */
export const recordRun = (session: Session, run: (session: Session) => unknown) => {
  const recorder = new Recorder(session);
  try {
    run(recorder.session);
    return undefined;
  } catch (error) {
    return { failure: failureOf(asFault(error)), recording: recorder.recording };
  }
};

/** As `recordRun`, with the failure explained. */
export const explainRun = (session: Session, run: (session: Session) => unknown) => {
  const { failure, recording } = recordRun(session, run) ?? {};
  if (!failure || failure.kind === "too-slow") return failure;
  return explainCalls(session, failure, recording);
};
