import type { ExplainRequest, Explanation } from "./explain.ts";
import { type Failure, failureOf } from "./failure.ts";
import { play, type Scenario } from "./play.ts";
import type { Fault } from "../machine/fault.ts";
import type { Program } from "../languages/program.ts";
import type { Task, TaskContext } from "./task.ts";

/** What came of a scenario. Plain data. */
export interface ScenarioRun<Result = unknown> {
  readonly result?: Result;
  readonly failure?: Failure;
  /** The first access that was forgiven. */
  readonly forgiven?: Failure;
  /** The start of what the allocator printed. */
  readonly output: string;
}

/** A scenario to run, or a failure to explain. One task does both, so that they share processes. */
export type ScenarioRequest = Scenario | ExplainRequest;

/** The answer to the one or to the other. */
export type ScenarioReply = ScenarioRun | Explanation;

function run(
  context: TaskContext<unknown>,
  request: ScenarioRequest,
): ScenarioRun | Promise<Explanation> {
  // Explaining takes thirty modules, which a run that passes need not load.
  if ("failure" in request) {
    return import("./explain.ts").then(({ explain }) => explain(context, request));
  }
  let program: Program | undefined;
  const { result, fault, forgiven } = play(context, request, (session) => {
    program = session.program;
    return session;
  });
  const { warnings = [], machine } = program ?? {};
  const plain = (each?: Fault): Failure | undefined =>
    each &&
    { ...failureOf(each), ...(warnings.length > 0 && each.kind !== "missing" && { warnings }) };
  return {
    result,
    failure: plain(fault),
    forgiven: plain(forgiven),
    output: machine?.output.take() ?? "",
  };
}

const task: Task<ScenarioRequest, ScenarioReply, unknown> = {
  url: import.meta.url,
  tuning: "brief",
  run,
};

export default task;
