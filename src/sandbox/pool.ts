import { Fault } from "../machine/fault.ts";
import { openingFor } from "./opening.ts";
import type { Opening } from "./protocol.ts";
import { Sandbox, type SandboxSetup } from "./sandbox.ts";
import { processFor } from "./spares.ts";
import type { Host, Task, TaskPool } from "../scenario/task.ts";

/** Runs submissions in child processes that have no permissions. */
export const sandboxHost: Host = {
  open: (task, setup, jobs) => new SandboxPool(task, setup, jobs),
};

/**
 * Runs a task on many inputs, in up to `size` sandboxes. One that dies is replaced. An input goes to
 * the first that is ready, so it never waits for a start-up while another sandbox idles.
 */
export class SandboxPool<Input, Output, Event = never> implements TaskPool<Input, Output, Event> {
  readonly #task: Task<Input, Output, Event>;
  readonly #setup: SandboxSetup;
  readonly #all: Sandbox<Input, Output, Event>[] = [];
  readonly #idle: Sandbox<Input, Output, Event>[] = [];
  readonly #waiting: ((sandbox?: Sandbox<Input, Output, Event>) => void)[] = [];
  #opening: Promise<Opening> | undefined;
  #freeSlots: number;
  #starting = 0;
  #isClosed = false;

  constructor(task: Task<Input, Output, Event>, setup: SandboxSetup, size: number) {
    this.#task = task;
    this.#setup = setup;
    this.#freeSlots = size;
  }

  /** As `Sandbox.run`. Inputs start in the order in which they were given. */
  async run(input: Input, onEvent?: (event: Event) => void): Promise<Output> {
    let sandbox = this.#isClosed ? undefined : this.#idle.pop() ?? await this.#nextReady();
    if (!sandbox) throw new Error("The sandboxes were closed before this input's turn");

    const { isUsed } = sandbox;
    try {
      return await sandbox.run(input, onEvent);
    } catch (error) {
      // What earlier inputs left in memory must not count against this one. But events that were
      // heard cannot be taken back.
      const isFull = error instanceof Fault && error.details.reason === "memory-limit";
      if (!isFull || !isUsed || onEvent || this.#isClosed) throw error;
      sandbox = this.#open();
      return await sandbox.run(input);
    } finally {
      if (sandbox.isAlive) this.#offer(sandbox);
      else this.#freeSlots++;
      this.#startMore();
    }
  }

  /** Ends every process. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    for (const resume of this.#waiting.splice(0)) resume();
    await Promise.all(this.#all.map((sandbox) => sandbox.close()));
  }

  #nextReady(): Promise<Sandbox<Input, Output, Event> | undefined> {
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#startMore();
    });
  }

  #startMore(): void {
    while (this.#freeSlots > 0 && this.#starting < this.#waiting.length) {
      const sandbox = this.#open();
      this.#freeSlots--;
      this.#starting++;
      void sandbox.ready.then(() => {
        this.#starting--;
        this.#offer(sandbox);
      });
    }
  }

  #offer(sandbox: Sandbox<Input, Output, Event>): void {
    const resume = this.#waiting.shift();
    if (resume) resume(sandbox);
    else this.#idle.push(sandbox);
  }

  #open(): Sandbox<Input, Output, Event> {
    const { url: task, tuning, usesReplayer: timed } = this.#task;
    const { submission, limits, modules } = this.#setup;
    const sandbox = new Sandbox<Input, Output, Event>(
      processFor({ task, modules, entry: submission.entry, tuning }),
      this.#opening ??= openingFor({ submission, limits, labUrl: modules[0], timed }),
    );
    this.#all.push(sandbox);
    return sandbox;
  }
}
