import { InputError } from "../base/input_error.ts";
import { clip } from "../base/text.ts";
import { lineIn } from "../host/modules.ts";
import type { Submission } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";
import type { Lab } from "../manifest/lab.ts";
import { limitsOf } from "../manifest/rules.ts";
import { sandboxHost } from "../sandbox/pool.ts";
import type { Failure } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import { explainFailures, runScenario, type ScenarioPool } from "../scenario/run.ts";
import scenarioTask, { type ScenarioRun } from "../scenario/scenario_task.ts";
import type { TaskSetup } from "../scenario/task.ts";
import { replayOnSystem } from "../timing/system_malloc/replay.ts";
import { type SystemReplay, SystemUnavailable } from "../timing/system_malloc/result.ts";
import type { DriverFile } from "./catalog.ts";
import type { DriverUsage, SystemCalls } from "./driver.ts";
import type { DriverEvent, DriverInput, DriverReply, DriverRequest } from "./driver_script.ts";

/** What a run of a driver came to. */
export interface DriverRun extends Pick<DriverReply, "fields" | "driverLine"> {
  readonly failure?: Failure;
}

const TASK = { ...scenarioTask, tuning: undefined };
// A long run is the user's own choice, so only the limits on one call and on memory hold.
const LIMITS = { heapWork: Infinity, checkSeconds: Infinity };

/** A driver and an allocator, in a sandbox of their own. The machine forgives nothing. */
export class SandboxedDriver implements AsyncDisposable {
  /** What a sandbox needs to play the driver's scenarios. */
  setup: TaskSetup;

  readonly #file: DriverFile;
  readonly #options: Options;
  #pool: ScenarioPool;

  constructor(lab: Lab, file: DriverFile, submission: Submission, options: Options) {
    const modules = [lab.url, new URL("driver_script.ts", import.meta.url).href, file.url];
    this.setup = { submission, limits: limitsOf(lab, LIMITS), modules };
    this.#file = file;
    this.#options = options;
    this.#pool = sandboxHost.open(TASK, this.setup, 1);
  }

  /** Goes on with another submission, in a new sandbox. */
  async use(submission: Submission): Promise<void> {
    await this.#pool[Symbol.asyncDispose]();
    this.setup = { ...this.setup, submission };
    this.#pool = sandboxHost.open(TASK, this.setup, 1);
  }

  /** The scenario in which the driver does this. */
  scenario(action: DriverRequest["action"], input?: DriverInput): Scenario {
    const request: DriverRequest = { action, file: this.#file, input };
    return { kind: "script", input: request, options: this.#options };
  }

  /** What the driver declares. Throws an `InputError` if it does not load, or is no driver. */
  async usage(): Promise<DriverUsage> {
    const { result, failure } = await runScenario<DriverReply>(
      this.#pool,
      this.scenario("describe"),
    )
      .catch((error: unknown) => {
        throw error instanceof InputError ? loadError(this.#file, error) : error;
      });
    // An allocator can end the sandbox as it loads. The run then says so, as its failure.
    if (!result || result.usage) return result?.usage ?? {};
    throw new InputError(`Cannot load ${this.#file.name}.ts: ${failure?.message}`);
  }

  /** Asks for the calls that the driver has for the real C library. */
  plan(input: DriverInput): Promise<ScenarioRun<DriverReply>> {
    return runScenario(this.#pool, this.scenario("plan", input));
  }

  /** Runs the driver. A failure in a call of the allocator comes with its shortest repro. */
  async run(input: DriverInput, onEvent: (event: DriverEvent) => void): Promise<DriverRun> {
    const plan = await this.plan(input);
    if (plan.failure) return { ...plan.result, failure: plan.failure };
    const { systemCalls } = plan.result!;
    const system = systemCalls && await onSystem(systemCalls);
    const scenario = this.scenario("run", { ...input, system });
    const { result, failure } = await runScenario<DriverReply, DriverEvent>(
      this.#pool,
      scenario,
      onEvent,
    );
    const [explained] = failure ? await explainFailures(this.#pool, [{ scenario, failure }]) : [];
    return { ...result, failure: explained };
  }

  /** Ends the sandbox. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#pool[Symbol.asyncDispose]();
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
