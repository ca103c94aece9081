// What `report` does in the sandbox, whose last module is the lab's experiments.

import type { Script } from "../scenario/play.ts";
import { openHeap } from "../scenario/session.ts";
import { type AllocatorTrial, type Experiments, type Figures, trialsOf } from "./experiment.ts";

const script: Script<{ name: string; seed: number }, Figures> = (context, { name, seed }) => {
  const trial = trialsOf(context.modules.at(-1) as Experiments).get(name) as AllocatorTrial;
  const session = context.session();
  const result = trial.run({
    seed,
    options: session.options,
    newHeap: (setup) => openHeap(session, { stopwatch: true, ...setup }),
  });
  return { result };
};

export default script;
