// How a pool talks to a sandbox, whether that is a child process or a browser's worker.

import { InputError } from "../base/input_error.ts";
import type { CBuild } from "../languages/c/compiler/build.ts";
import type { Limits } from "../languages/limits.ts";
import type { Program } from "../languages/program.ts";
import type { Submission } from "../languages/submission.ts";
import { Fault, type FaultReason } from "../machine/fault.ts";
import type { Vitals } from "../referee/runner.ts";
import type { Task, TaskContext } from "../scenario/task.ts";

/** The first message to a sandbox. Each later one is the input of a task. */
export interface Opening {
  readonly submission: Submission;
  readonly limits: Limits;
  /** The submission compiled, if it is in C. */
  readonly build?: CBuild;
}

/** A message from a sandbox. `done` answers the opening. Events may precede an input's answer. */
export type Reply =
  | { readonly type: "event" | "done"; readonly value?: unknown }
  | { readonly type: "bad-input" | "bug"; readonly message: string };

/** The pool's end of a sandbox, which starts by waiting for an opening. */
export interface Sandbox {
  /** False once it has ended, or been told to. */
  readonly isAlive: boolean;
  /** Sends plain data. */
  send(message: unknown): void;
  /** Its next message, or undefined if it has ended. */
  receive(): Promise<Reply | undefined>;
  /** Why it ended by itself: a {@linkcode killedFault}, or an error that must not become a grade. */
  causeOfDeath(limits: Limits): Promise<Error>;
  /** Ends it at once, and waits until it is gone. May be called again. */
  close(): Promise<void>;
}

/** The sandbox's end. */
export interface SandboxInside {
  /** The opening, and then the inputs. */
  readonly messages: AsyncIterableIterator<unknown>;
  send(reply: Reply): void;
  /** Starts to enforce the limits, and readies the submission. May reject with a `Fault`. */
  load(opening: Opening): Promise<Program>;
  readonly vitals: Vitals;
}

/** The life of a sandbox: load the submission, then run `task` on each input. */
export async function serve(
  { messages, send, load, vitals }: SandboxInside,
  task: Task<unknown, unknown, unknown>,
  modules: readonly unknown[],
): Promise<void> {
  const opening = (await messages.next()).value as Opening | undefined;
  if (!opening) return;
  const program = await load(opening).then((loaded) => {
    loaded.machine.memory.onGrowth = (end) => vitals.allowHeap(end);
    loaded.machine.defaultAlignment = opening.submission.alignment;
    return () => loaded;
  }, (error) => () => {
    throw error;
  });
  send({ type: "done" });

  const emit = (value: unknown): void => send({ type: "event", value });
  const context: TaskContext<unknown> = { program, limits: opening.limits, vitals, modules, emit };
  for await (const input of messages) {
    try {
      send({ type: "done", value: await task.run(context, input) });
    } catch (error) {
      if (error instanceof InputError) send({ type: "bad-input", message: error.message });
      else send({ type: "bug", message: (error instanceof Error && error.stack) || String(error) });
    }
  }
}

/** The fault for a sandbox that passed one of its limits, or that died as `how` says. */
export function killedFault(
  cause: "checkSeconds" | "callSeconds" | "memoryMiB" | { readonly how: string },
  limits: Limits,
): Fault {
  const killed = (reason: FaultReason, message: string): Fault =>
    new Fault("killed", message, { reason });
  switch (cause) {
    case "checkSeconds":
      return killed("time-limit", `ran past the time limit of ${limits[cause]} s`);
    case "callSeconds":
      return killed("time-limit", `one call ran past the time limit of ${limits[cause]} s`);
    case "memoryMiB":
      return killed(
        "memory-limit",
        `used more than the memory limit of ${limits[cause]} MiB, outside simulated memory`,
      );
    default:
      return killed("sandbox-killed", `the sandbox was killed or crashed (${cause.how})`);
  }
}
