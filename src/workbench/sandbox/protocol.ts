// What the page and a sandbox's worker say to each other, besides the pool's own messages.

import type { Reply } from "../../pool/protocol.ts";
import scenarioTask from "../../scenario/scenario_task.ts";
import type { Task } from "../../scenario/task.ts";
import viewTask from "../../viewer/view_task.ts";

/** The tasks that a worker can run. */
export const TASKS: readonly Task<never, unknown, unknown>[] = [scenarioTask, viewTask];

/** Sets a worker to one pool's work, in place of any earlier. The port for that comes with it. */
export interface Posting {
  /** An index into {@linkcode TASKS}. */
  readonly task: number;
  readonly lab: string;
}

/** A message on that port. A `pulse` says that calls still return. */
export type Report =
  | Reply
  | { readonly type: "pulse"; readonly heapBytes: number }
  | { readonly type: "out-of-memory" };
