import { InputError } from "../base/input_error.ts";
import { lineIn } from "../host/modules.ts";
import { clip } from "../base/text.ts";
import type { Lab } from "../manifest/lab.ts";
import { failedReply } from "../scenario/failure.ts";
import { Fault } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS } from "../languages/limits.ts";
import { SandboxPool } from "../sandbox/pool.ts";
import type { SandboxSetup } from "../sandbox/sandbox.ts";
import type { Submission } from "../languages/submission.ts";
import { replayOnSystem } from "../timing/system_malloc/replay.ts";
import { type SystemReplay, SystemUnavailable } from "../timing/system_malloc/result.ts";
import type { DriverFile } from "./catalog.ts";
import type { DriverUsage, SystemCalls } from "./driver.ts";
import driverTask, { type DriverReply, type DriverRequest } from "./driver_task.ts";
import type { DriverEvent, DriverInput } from "./run_driver.ts";

/** What a run of a driver came to. */
export type DriverOutcome = Pick<DriverReply, "fields" | "failure" | "driverLine">;

/**
 * The sandbox for a driver, which is the last of its modules. A long run is the user's own choice,
 * so only the limits on one call and on memory hold.
 */
export function driverSetup(lab: Lab, file: DriverFile, submission: Submission): SandboxSetup {
  return {
    submission,
    limits: { ...DEFAULT_LIMITS, heapWork: Infinity, checkSeconds: Infinity },
    modules: [lab.url, new URL("redirect.ts", import.meta.url).href, file.url],
  };
}

/** A driver and an allocator, in a sandbox of their own. */
export class SandboxedDriver implements AsyncDisposable {
  readonly #file: DriverFile;
  readonly #pool: SandboxPool<DriverRequest, DriverReply, DriverEvent>;

  constructor(lab: Lab, file: DriverFile, submission: Submission) {
    this.#file = file;
    this.#pool = new SandboxPool(driverTask, driverSetup(lab, file, submission), 1);
  }

  /** What the driver declares. Throws an `InputError` if it does not load, or is no driver. */
  async usage(): Promise<DriverUsage> {
    try {
      const { usage, failure } = await this.#pool.run({ action: "describe", file: this.#file });
      if (!usage) throw new InputError(`Cannot load ${this.#file.name}.ts: ${failure?.message}`);
      return usage;
    } catch (error) {
      // An allocator can end the sandbox as it loads. The run then says so, as its failure.
      if (error instanceof Fault) return {};
      throw error instanceof InputError ? loadError(this.#file, error) : error;
    }
  }

  /** Runs the driver. A failure in a call of the allocator comes with its shortest repro. */
  async run(
    given: DriverInput,
    options: Options,
    onEvent: (event: DriverEvent) => void,
  ): Promise<DriverOutcome> {
    const ask = (action: "plan" | "run" | "explain", input: DriverInput): Promise<DriverReply> =>
      this.#pool.run({ action, file: this.#file, input, options }, onEvent).catch(failedReply);

    const plan = await ask("plan", given);
    if (plan.failure) return plan;
    const input = { ...given, system: plan.systemCalls && await onSystem(plan.systemCalls) };
    const outcome = await ask("run", input);
    if (outcome.failure?.step === undefined) return outcome;
    // Noting every call would have slowed the first run, and most runs pass.
    const { failure } = await ask("explain", input);
    return failure?.repro ? { ...outcome, failure } : outcome;
  }

  /** Ends the sandbox. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#pool[Symbol.asyncDispose]();
  }
}

async function onSystem({ trace, phaseEnds }: SystemCalls): Promise<SystemReplay> {
  try {
    return await replayOnSystem(trace, phaseEnds);
  } catch (error) {
    throw error instanceof SystemUnavailable ? new InputError(error.message) : error;
  }
}

/** Cuts Deno's report of a module that did not load down to its cause and its line. */
function loadError({ name, url }: DriverFile, error: InputError): InputError {
  const headline = /\berror: (?:Uncaught (?:\(in promise\) )?)?(.*)/.exec(error.message)?.[1];
  if (!headline) return error;
  const line = lineIn(url, error.message);
  const cause = headline.includes(`${url}' does not provide an export named 'default'`)
    ? "it has no default export; write export default defineDriver({ run(context) { … } })"
    : clip(headline.replace(/ at file:\S+$/, ""), 300);
  return new InputError(
    `Cannot load the driver ${name}.ts${line ? `, line ${line}` : ""}: ${cause}`,
  );
}
