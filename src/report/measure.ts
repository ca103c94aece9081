import pMap from "p-map";
import { isFile, kitPath } from "../host/paths.ts";
import type { Lab } from "../manifest/lab.ts";
import { runScenario } from "../scenario/run.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS } from "../languages/limits.ts";
import { sandboxHost } from "../sandbox/pool.ts";
import type { Submission } from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";
import { replayOnSystem } from "../timing/system_malloc/replay.ts";
import { type SystemReplay, SystemUnavailable } from "../timing/system_malloc/result.ts";
import { experimentsUrl } from "./catalog.ts";
import type { AllocatorTrial, Figures, SystemTrial, Trial } from "./experiment.ts";
import type { FailedTrial, Gap } from "./result.ts";

/** What to measure, and how often. */
export interface MeasureSettings {
  readonly lab: Lab;
  /** The chosen allocator. */
  readonly submission: Submission;
  /** The value of every option. */
  readonly options: Options;
  readonly seed: number;
  readonly runs: number;
  /** How many runs may go on at once. */
  readonly jobs: number;
  readonly onProgress?: (done: number, total: number) => void;
}

/** What ended a trial early. */
export interface Stop {
  readonly gap: Gap;
  readonly failure?: FailedTrial;
}

/** All runs of one trial. A trial that stopped has no figures, lest a mean hide the failure. */
export type TrialRuns = { readonly runs: readonly Figures[] } | Stop;

/** The outcome of every trial. */
export interface Measurements {
  readonly outcomes: ReadonlyMap<Trial, TrialRuns>;
  /** The C library, if a trial ran on it. */
  readonly library?: string;
}

type RunResult = { readonly figures: Figures } | Stop;

/** The seed of each run of a trial. */
export function seedsOf(
  trial: Trial,
  { seed, runs }: Pick<MeasureSettings, "seed" | "runs">,
): number[] {
  const length = Math.min(runs, trial.maxRuns ?? runs);
  return Array.from({ length }, (_, run) => trial.seed ?? seed + run);
}

/** Runs the trials: one allocator after another, so that few processes live at once. */
export async function measureTrials(
  trials: readonly Trial[],
  settings: MeasureSettings,
): Promise<Measurements> {
  const bench = new Bench(trials, settings);
  const inSandbox = trials.filter((trial): trial is AllocatorTrial => "run" in trial);
  for (const [file, group] of Map.groupBy(inSandbox, ({ file }) => file)) {
    await bench.onAllocator(group, file);
  }
  await bench.onSystem(trials.filter((trial): trial is SystemTrial => !("run" in trial)));
  return { outcomes: bench.outcomes, library: bench.library };
}

class Bench {
  readonly outcomes = new Map<Trial, TrialRuns>();
  library?: string;

  readonly #settings: MeasureSettings;
  readonly #total: number;
  #done = 0;

  constructor(trials: readonly Trial[], settings: MeasureSettings) {
    this.#settings = settings;
    this.#total = trials.flatMap((trial) => seedsOf(trial, settings)).length;
  }

  async onAllocator(trials: readonly AllocatorTrial[], file: string | undefined): Promise<void> {
    const { lab, options, jobs } = this.#settings;
    if (file && !isFile(kitPath(file))) {
      const reason = `this kit has no ${file}`;
      return await this.#runAll(
        trials,
        ({ name }): RunResult => ({ gap: { status: "absent", trial: name, reason } }),
      );
    }
    const submission = file ? readSubmission(kitPath(file)) : this.#settings.submission;
    const script = new URL("trial_script.ts", import.meta.url).href;
    const modules = [lab.url, script, experimentsUrl(lab)];
    const setup = { submission, limits: DEFAULT_LIMITS, modules };
    await using pool = sandboxHost.open({ ...scenarioTask, tuning: undefined }, setup, jobs);
    await this.#runAll(trials, async ({ name, options: fixed }, seed): Promise<RunResult> => {
      const { result, failure } = await runScenario<Figures>(pool, {
        kind: "script",
        input: { name, seed },
        options: { ...options, ...fixed },
      });
      if (!failure) return { figures: result! };
      const { message, location } = failure;
      const place = location ? `${location.file}:${location.line}, ` : "";
      return {
        gap: { status: "failed", trial: name, reason: `${message} (${place}seed ${seed})` },
        failure: { trial: name, seed, ...(file && { file }), ...failure },
      };
    });
  }

  async onSystem(trials: readonly SystemTrial[]): Promise<void> {
    const replay: typeof replayOnSystem = async (trace, phaseEnds): Promise<SystemReplay> => {
      const result = await replayOnSystem(trace, phaseEnds);
      this.library = result.library;
      return result;
    };
    await this.#runAll(trials, async (trial, seed): Promise<RunResult> => {
      try {
        return { figures: await trial.runOnSystem({ seed, replay }) };
      } catch (error) {
        if (!(error instanceof SystemUnavailable)) throw error;
        return { gap: { status: "unmeasurable", trial: trial.name, reason: error.message } };
      }
    });
  }

  async #runAll<Kind extends Trial>(
    trials: readonly Kind[],
    runOnce: (trial: Kind, seed: number) => RunResult | Promise<RunResult>,
  ): Promise<void> {
    const results = new Map(trials.map((trial): [Kind, RunResult[]] => [trial, []]));
    // Every trial's first run comes before any second, so a busy spell slows them all alike.
    const queue = trials
      .flatMap((trial) => seedsOf(trial, this.#settings).map((seed, run) => ({ trial, seed, run })))
      .sort((a, b) => a.run - b.run);
    await pMap(queue, async ({ trial, seed, run }) => {
      const earlier = results.get(trial)!;
      if (!earlier.some(isStop)) earlier[run] = await runOnce(trial, seed);
      this.#settings.onProgress?.(++this.#done, this.#total);
    }, { concurrency: this.#settings.jobs });
    for (const [trial, all] of results) {
      const runs = all.flatMap((result): Figures[] => isStop(result) ? [] : [result.figures]);
      this.outcomes.set(trial, all.find(isStop) ?? { runs });
    }
  }
}

function isStop(result: RunResult): result is Stop {
  return "gap" in result;
}
