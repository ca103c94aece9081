import { InputError } from "../base/input_error.ts";
import { timeLimit } from "../host/processes.ts";
import { Fault, type FaultReason } from "../machine/fault.ts";
import type { Limits } from "../languages/limits.ts";
import type { Opening, Reply } from "./protocol.ts";
import type { SandboxProcess } from "./spawn.ts";
import type { Verdict } from "./watchdog.ts";

export type { TaskSetup as SandboxSetup } from "../scenario/task.ts";

/** A process with no permissions that runs one task, on one input at a time. */
export class Sandbox<Input, Output, Event = never> {
  /** Resolves once an input would start, or fail, at once. */
  readonly ready: Promise<void>;
  /** Whether it has been given an input. */
  isUsed = false;

  readonly #process: SandboxProcess;
  readonly #opening: Promise<Opening>;
  #timedOut = false;

  /** The process starts up while the submission is still being compiled. */
  constructor(process: SandboxProcess, opening: Promise<Opening>) {
    this.#process = process;
    this.#opening = opening;
    // If the submission cannot be compiled, each input hears why.
    this.ready = opening.then(async (message) => {
      using _limit = this.#timeLimit(message.limits);
      process.send(message);
      await process.receive();
    }, () => {});
  }

  /** False once the process has ended. */
  get isAlive(): boolean {
    return this.#process.isAlive;
  }

  /** Runs the task. Rejects with a `Fault` of kind `killed` if the submission ends the process. */
  async run(input: Input, onEvent?: (event: Event) => void): Promise<Output> {
    this.isUsed = true;
    await this.ready;
    const { limits } = await this.#opening;
    using _limit = this.#timeLimit(limits);
    this.#process.send(input);
    for (;;) {
      const reply = await this.#process.receive() as Reply | undefined;
      if (!reply) throw await this.#causeOfDeath(limits);
      if (reply.type === "done") return reply.value as Output;
      if (reply.type === "event") onEvent?.(reply.value as Event);
      else throw new (reply.type === "bug" ? Error : InputError)(reply.message);
    }
  }

  /** Ends the process, and waits until it is gone. */
  close(): Promise<void> {
    return this.#process.close();
  }

  #timeLimit({ checkSeconds }: Limits): Disposable {
    return timeLimit(checkSeconds, () => {
      this.#timedOut = true;
      this.#process.kill();
    });
  }

  async #causeOfDeath(limits: Limits): Promise<Error> {
    const { code, signal, lastWords } = await this.#process.end;
    const { callSeconds, checkSeconds, memoryMiB } = limits;
    const killed = (reason: FaultReason | undefined, message: string): Fault =>
      new Fault("killed", message, { reason });
    if (this.#timedOut) return killed("time-limit", `ran past the time limit of ${checkSeconds} s`);
    if (lastWords.includes("watchdog: stall" satisfies Verdict)) {
      return killed(
        "time-limit",
        `one call ran past the time limit of ${callSeconds} s, and seems endless`,
      );
    }
    if (/watchdog: memory|out of memory|invalid (array length|size|table size)/i.test(lastWords)) {
      return killed(
        "memory-limit",
        `used more than the memory limit of ${memoryMiB} MiB, outside simulated memory`,
      );
    }
    if (/overflowed its stack/.test(lastWords)) {
      return killed(undefined, "is nested too deeply to be read");
    }
    // Neither of these is the submission's doing, so neither may turn into a grade.
    if (code === 1) return new InputError(`The sandbox could not run: ${lastWords.trim()}`);
    if (signal === "SIGINT" || signal === "SIGTERM" || signal === "SIGHUP") {
      return new InputError(`The sandbox was interrupted by ${signal}`);
    }
    return killed(
      "sandbox-killed",
      `the sandbox was killed or crashed (${signal ?? `exit status ${code}`})`,
    );
  }
}
