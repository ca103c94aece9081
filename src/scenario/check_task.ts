import { Fault } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { Task, TaskContext } from "./task.ts";
import type { Metrics } from "../manifest/lab.ts";
import { explain, type ExplainRequest, type Explanation, wayTo } from "./shrinking/explain.ts";
import { Recorder, type Recording } from "./shrinking/recording.ts";
import { type Failure, failureOf } from "./failure.ts";
import { runCheck } from "./run_check.ts";
import { sessionOf } from "./session.ts";

/** Which check to run, and how. */
export interface CheckRequest {
  readonly name: string;
  readonly seed: number;
  readonly options: Options;
  /** Whether to note the calls, so that a failure can be shrunk. */
  readonly records: boolean;
}

/** What came of it. */
export interface CheckReply {
  readonly share: number;
  readonly metrics: Metrics;
  readonly output: string;
  readonly failure?: Failure;
  /** The calls that led to a failure in a call. */
  readonly recording?: Recording;
  /** The functions for want of which the check did not run. */
  readonly omitted?: readonly string[];
}

/** The reply for a check that never got to run, or to finish. */
export function replyTo(fault: unknown): CheckReply {
  if (!(fault instanceof Fault)) throw fault;
  return { share: 0, metrics: {}, output: "", failure: failureOf(fault) };
}

function check(context: TaskContext, { name, seed, options, records }: CheckRequest): CheckReply {
  try {
    const session = sessionOf(context, options);
    const check = session.lab.checks.find((check) => check.name === name)!;
    const omitted = session.program.omits.filter((name) => check.uses?.includes(name));
    if (omitted.length > 0) return { share: 0, metrics: {}, output: "", omitted };
    const { share, metrics, fault } = runCheck(session, check, seed);
    const output = session.program.machine.output.take();
    const failure = fault && failureOf(fault);
    if (!records || failure?.step === undefined || failure.kind === "too-slow") {
      return { share, metrics, output, failure };
    }
    // Most checks pass, so calls are noted only in a second run of one that failed in a call.
    const recorder = new Recorder(session);
    runCheck(recorder.session, check, seed);
    session.program.machine.output.take();
    return { share, metrics, output, failure, recording: wayTo(failure, recorder) };
  } catch (error) {
    return replyTo(error);
  }
}

/** Runs a check, or explains a failure. One task does both, so that they share processes. */
export type CheckTask = Task<CheckRequest | ExplainRequest, CheckReply | Explanation>;

const run: CheckTask["run"] = (context, request) =>
  "recording" in request ? explain(sessionOf(context, {}), request) : check(context, request);

export default { url: import.meta.url, tuning: "brief", run } satisfies CheckTask;
