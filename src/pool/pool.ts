import { InputError } from "../base/input_error.ts";
import { timeLimit } from "../base/time_limit.ts";
import { Fault } from "../machine/fault.ts";
import type { TaskPool } from "../scenario/task.ts";
import { killedFault, type Opening, type Sandbox } from "./protocol.ts";

/**
 * Runs a task on many inputs, in up to `size` sandboxes. One that dies is replaced. An input goes to
 * the first that is ready, so it never waits for a start-up while another sandbox idles.
 */
export class Pool<Input, Output, Event = never> implements TaskPool<Input, Output, Event> {
  readonly #newSandbox: () => Sandbox;
  readonly #newOpening: () => Promise<Opening>;
  /** Every sandbox, and its answer to the opening. */
  readonly #opened = new Map<Sandbox, Promise<unknown>>();
  readonly #used = new Set<Sandbox>();
  readonly #idle: Sandbox[] = [];
  readonly #waiting: ((sandbox?: Sandbox) => void)[] = [];
  #opening: Promise<Opening> | undefined;
  #freeSlots: number;
  #starting = 0;
  #isClosed = false;

  /** `newOpening` is called once, and may compile while the first sandbox starts up. */
  constructor(newSandbox: () => Sandbox, newOpening: () => Promise<Opening>, size: number) {
    this.#newSandbox = newSandbox;
    this.#newOpening = newOpening;
    this.#freeSlots = size;
  }

  async run(input: Input, onEvent?: (event: Event) => void): Promise<Output> {
    let sandbox = this.#isClosed ? undefined : this.#idle.pop() ?? await this.#nextReady();
    if (!sandbox) throw new Error("The sandboxes were closed before this input's turn");

    const wasUsed = this.#used.has(sandbox);
    try {
      return await this.#runIn(sandbox, input, onEvent);
    } catch (error) {
      // What earlier inputs left in memory must not count against this one. But events that were
      // heard cannot be taken back.
      const isFull = error instanceof Fault && error.details.reason === "memory-limit";
      if (!isFull || !wasUsed || onEvent || this.#isClosed) throw error;
      sandbox = this.#open();
      return await this.#runIn(sandbox, input);
    } finally {
      if (sandbox.isAlive) this.#offer(sandbox);
      else this.#freeSlots++;
      this.#startMore();
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    for (const resume of this.#waiting.splice(0)) resume();
    await Promise.all(this.#opened.keys().map((sandbox) => sandbox.close()));
  }

  async #runIn(sandbox: Sandbox, input: Input, onEvent?: (event: Event) => void): Promise<Output> {
    this.#used.add(sandbox);
    await this.#opened.get(sandbox);
    return await this.#ask(sandbox, input, onEvent) as Output;
  }

  async #ask(
    sandbox: Sandbox,
    message: unknown,
    onEvent?: (event: Event) => void,
  ): Promise<unknown> {
    const { limits } = await this.#opening!;
    using limit = timeLimit(limits.checkSeconds, () => void sandbox.close());
    sandbox.send(message);
    for (let reply; (reply = await sandbox.receive());) {
      if ("message" in reply) throw new (reply.type === "bug" ? Error : InputError)(reply.message);
      if (reply.type === "done") return reply.value;
      onEvent?.(reply.value as Event);
    }
    throw limit.hasPassed
      ? killedFault("checkSeconds", limits)
      : await sandbox.causeOfDeath(limits);
  }

  #nextReady(): Promise<Sandbox | undefined> {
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
      // If it could not be opened, the input that gets it hears why.
      void this.#opened.get(sandbox)!.catch(() => {}).then(() => {
        this.#starting--;
        this.#offer(sandbox);
      });
    }
  }

  #offer(sandbox: Sandbox): void {
    const resume = this.#waiting.shift();
    if (resume) resume(sandbox);
    else this.#idle.push(sandbox);
  }

  #open(): Sandbox {
    const sandbox = this.#newSandbox();
    this.#opening ??= this.#newOpening();
    this.#opened.set(sandbox, this.#opening.then((opening) => this.#ask(sandbox, opening)));
    return sandbox;
  }
}
