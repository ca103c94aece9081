import { InputError } from "../../base/input_error.ts";
import type { CBuild } from "../../languages/c/compiler/build.ts";
import type { Limits } from "../../languages/limits.ts";
import { isC } from "../../languages/submission.ts";
import { Pool } from "../../pool/pool.ts";
import { killedFault, type Opening, type Reply, type Sandbox } from "../../pool/protocol.ts";
import type { Host, Task, TaskPool, TaskSetup } from "../../scenario/task.ts";
import { type FramedWorker, WorkerFrame } from "./frame.ts";
import { type Posting, type Report, TASKS } from "./protocol.ts";

const POLL_MS = 250;
const BYTES_PER_ALLOWANCE = 10 * 2 ** 20;
/** A task that nobody waits for gets this long to end. That costs less than a new worker does. */
const GRACE_MS = 400;
const FEWEST_IDLE = 2;
const MOST_IDLE = 4;

/** Runs submissions in workers. */
export class WorkerHost implements Host {
  readonly #script: string;
  readonly #compile: (setup: TaskSetup) => Promise<CBuild>;
  #frame: WorkerFrame;
  #idle: FramedWorker[] = [];

  /** `script` is what a worker runs, and `compile` builds a submission in C. */
  constructor(script: string, compile: (setup: TaskSetup) => Promise<CBuild>) {
    this.#script = script;
    this.#compile = compile;
    this.#frame = new WorkerFrame(script);
    while (this.#idle.length < FEWEST_IDLE) this.#idle.push(this.#frame.spawn());
  }

  open<Input, Output, Event = never>(
    task: Task<Input, Output, Event>,
    setup: TaskSetup,
    jobs: number,
  ): TaskPool<Input, Output, Event> {
    const { submission, limits, modules: [lab] } = setup;
    const posting = { task: TASKS.indexOf(task as (typeof TASKS)[number]), lab };
    return new Pool(
      () => new WorkerSandbox(this.#take(), posting, (worker) => this.#takeBack(worker)),
      async () => {
        const build = isC(submission.entry) ? await this.#compile(setup) : undefined;
        return { submission, limits, build };
      },
      jobs,
    );
  }

  #take(): FramedWorker {
    this.#idle = this.#idle.filter(({ isAlive }) => isAlive);
    return this.#idle.pop() ?? this.#spawn();
  }

  /** The latest to come back goes out first, as its code is compiled the furthest. */
  #takeBack(worker: FramedWorker): void {
    if (worker.isAlive) this.#idle.push(worker);
    else if (this.#idle.length < FEWEST_IDLE) this.#idle.unshift(this.#spawn());
    if (this.#idle.length > MOST_IDLE) this.#idle.shift()!.terminate();
  }

  #spawn(): FramedWorker {
    if (!this.#frame.isAlive) this.#frame = new WorkerFrame(this.#script);
    return this.#frame.spawn();
  }
}

/** A worker, for as long as one pool has it. */
class WorkerSandbox implements Sandbox {
  isAlive = true;

  readonly #worker: FramedWorker;
  readonly #port: MessagePort;
  readonly #release: () => void;
  readonly #replies: Reply[] = [];
  #wake: (() => void) | undefined;
  #limits: Limits | undefined;
  #death: ((limits: Limits) => Error) | undefined;
  /** Runs while the worker owes an answer. */
  #watchdog: number | undefined;
  #hasAnswered = false;
  #isReleased = false;
  #silentPolls = 0;
  #heapBytes = 0;

  constructor(worker: FramedWorker, posting: Posting, onRelease: (worker: FramedWorker) => void) {
    const { port1, port2 } = new MessageChannel();
    this.#worker = worker;
    this.#port = port1;
    this.#release = () => {
      if (this.#isReleased) return;
      this.#isReleased = true;
      if (this.#watchdog !== undefined || this.#death) worker.terminate();
      clearInterval(this.#watchdog);
      port1.close();
      worker.onDeath = undefined;
      onRelease(worker);
    };
    worker.port.postMessage(posting, [port2]);
    port1.onmessage = ({ data }: MessageEvent<Report>) => this.#hear(data);
    worker.onDeath = (error) =>
      this.#die((limits) => {
        // A frame that goes silent has crashed, and little but want of memory does that.
        const isFull = error === undefined || /out of memory/i.test(error);
        if (isFull) {
          return killedFault(this.#hasAnswered ? "memoryMiB" : { how: "no answer" }, limits);
        }
        if (this.#hasAnswered) {
          return killedFault({ how: error }, limits);
        }
        return new InputError(
          `This browser cannot run the checks; try a newer one. It says: ${error}`,
        );
      });
  }

  send(message: unknown): void {
    if (!this.isAlive) return;
    const { callSeconds } = this.#limits ??= (message as Opening).limits;
    this.#port.postMessage(message);
    this.#silentPolls = 0;
    // Polls are counted instead of time, so that a laptop's sleep is not taken for a stall.
    this.#watchdog = setInterval(() => {
      const seconds = callSeconds * (1 + this.#heapBytes / BYTES_PER_ALLOWANCE);
      const hasStalled = this.#hasAnswered && ++this.#silentPolls * POLL_MS > 1000 * seconds;
      if (hasStalled) this.#die((limits) => killedFault("callSeconds", limits));
    }, POLL_MS);
  }

  async receive(): Promise<Reply | undefined> {
    if (this.isAlive && this.#replies.length === 0) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    return this.#replies.shift();
  }

  causeOfDeath(limits: Limits): Promise<Error> {
    return Promise.resolve(this.#death?.(limits) ?? new Error("The run was stopped"));
  }

  close(): Promise<void> {
    this.isAlive = false;
    this.#wake?.();
    if (this.#watchdog === undefined || !this.#worker.isAlive || this.#death) this.#release();
    else setTimeout(this.#release, GRACE_MS);
    return Promise.resolve();
  }

  #hear(report: Report): void {
    this.#silentPolls = 0;
    if (report.type === "pulse") this.#heapBytes = report.heapBytes;
    else if (report.type === "out-of-memory") {
      this.#die((limits) => killedFault("memoryMiB", limits));
    } else {
      if (report.type !== "event") {
        clearInterval(this.#watchdog);
        this.#watchdog = undefined;
        this.#hasAnswered = true;
        if (!this.isAlive) this.#release();
      }
      this.#replies.push(report);
      this.#wake?.();
    }
  }

  #die(cause: (limits: Limits) => Error): void {
    this.#death ??= cause;
    void this.close();
  }
}
