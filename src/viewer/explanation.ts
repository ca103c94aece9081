import { Effort, RUN_EFFORT } from "../scenario/shrinking/effort.ts";
import { explainRun, wayTo } from "../scenario/shrinking/explain.ts";
import { findOrigins } from "../scenario/shrinking/origins.ts";
import { Recorder } from "../scenario/shrinking/recording.ts";
import { type Failure, failureOf } from "../scenario/failure.ts";
import { type Session, sessionOf } from "../scenario/session.ts";
import { Fault } from "../machine/fault.ts";
import type { TaskContext } from "../scenario/task.ts";
import { playScenario, type Scenario } from "../scenario/scenario.ts";

/** The stored values that a failure came from and, if asked for, the shortest calls to it. */
export type Explanation = Pick<Failure, "recording" | "origins">;

/** Explains a scenario that fails in a call. With `shrinks`, origins speak of the shorter calls. */
export function explanationOf(
  context: TaskContext,
  scenario: Scenario,
  shrinks: boolean,
): Explanation {
  const session = sessionOf(context, scenario.options);
  const play = (watched: Session): void => playScenario(watched, scenario, context);
  if (shrinks) return explainRun(session, play) ?? {};
  const recorder = new Recorder(session);
  try {
    play(recorder.session);
    return {};
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const calls = wayTo(failureOf(error), recorder);
    return { origins: calls && findOrigins(session, calls, new Effort(RUN_EFFORT)) };
  }
}
