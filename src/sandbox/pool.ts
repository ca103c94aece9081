import { Pool } from "../pool/pool.ts";
import type { Host, Task, TaskSetup } from "../scenario/task.ts";
import { openingFor } from "./opening.ts";
import { processFor } from "./spares.ts";

/** A pool of child processes that have no permissions. */
export class SandboxPool<Input, Output, Event = never> extends Pool<Input, Output, Event> {
  constructor(task: Task<Input, Output, Event>, setup: TaskSetup, jobs: number) {
    const { url, tuning, usesReplayer: timed } = task;
    const { submission, limits, modules } = setup;
    super(
      () => processFor({ task: url, modules, entry: submission.entry, tuning }),
      () => openingFor({ submission, limits, labUrl: modules[0], timed }),
      jobs,
    );
  }
}

/** Runs submissions in child processes that have no permissions. */
export const sandboxHost: Host = {
  open: (task, setup, jobs) => new SandboxPool(task, setup, jobs),
};
