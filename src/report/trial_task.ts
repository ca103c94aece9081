import type { Heap } from "../referee/heap.ts";
import { failedReply, type Failure } from "../scenario/failure.ts";
import { openHeap, sessionOf } from "../scenario/session.ts";
import type { Options } from "../machine/machine.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import type { AllocatorTrial, Experiments, Figures } from "./experiment.ts";
import { trialsOf } from "./trials.ts";

/** One run of one trial, for a sandbox whose modules are a lab and its experiments. */
export interface TrialRequest {
  readonly name: string;
  readonly seed: number;
  readonly options: Options;
}

/** What came of it. */
export type TrialReply = { readonly figures: Figures } | { readonly failure: Failure };

function run(context: TaskContext, request: TrialRequest): TrialReply {
  const trial = trialsOf(context.modules[1] as Experiments).get(request.name) as AllocatorTrial;
  const options = { ...request.options, ...trial.options };
  try {
    const session = sessionOf(context, options);
    const figures = trial.run({
      seed: request.seed,
      options,
      newHeap: (setup): Heap => openHeap(session, { stopwatch: true, ...setup }),
    });
    return { figures };
  } catch (error) {
    return failedReply(error);
  }
}

export default { url: import.meta.url, run } satisfies Task<TrialRequest, TrialReply>;
