import pMap from "p-map";
import { placeOf } from "../feedback/passages.ts";
import { isFile, kitPath } from "../host/paths.ts";
import type { Lab } from "../manifest/lab.ts";
import { runScenario, type ScenarioPool } from "../scenario/run.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS } from "../languages/limits.ts";
import { sandboxHost } from "../sandbox/pool.ts";
import type { Submission } from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";
import { replayOnSystem } from "../timing/system_malloc/replay.ts";
import { SystemUnavailable } from "../timing/system_malloc/result.ts";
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

/** Why a trial has no figures, lest a mean of its other runs hide a failure. */
interface Stop {
  readonly gap: Gap;
  readonly failure?: FailedTrial;
}

/** The figures of each run of one trial. */
export type TrialRuns = { readonly runs: readonly Figures[] } | Stop;

type RunOnce = (trial: Trial, seed: number) => Promise<{ readonly figures: Figures } | Stop>;

/** The seed of each run of a trial. */
export function seedsOf(
  trial: Trial,
  { seed, runs }: Pick<MeasureSettings, "seed" | "runs">,
): number[] {
  const length = Math.min(runs, trial.maxRuns ?? runs);
  return Array.from({ length }, (_, run) => trial.seed ?? seed + run);
}

/** Runs the trials. `library` names the C library, if one ran on it. */
export async function measureTrials(
  trials: readonly Trial[],
  settings: MeasureSettings,
): Promise<{ measured: Map<Trial, TrialRuns>; library?: string }> {
  const measured = new Map<Trial, TrialRuns>();
  const total = trials.flatMap((trial) => seedsOf(trial, settings)).length;
  let done = 0;
  const runAll = async (group: readonly Trial[], runOnce: RunOnce): Promise<void> => {
    // Every trial's first run comes before any second, so a busy spell slows them all alike.
    const queue = group
      .flatMap((trial) => seedsOf(trial, settings).map((seed, run) => ({ trial, seed, run })))
      .sort((a, b) => a.run - b.run);
    const stopped = new Set<Trial>();
    const results = await pMap(queue, async ({ trial, seed }) => {
      const result = stopped.has(trial) ? undefined : await runOnce(trial, seed);
      if (result && "gap" in result) stopped.add(trial);
      settings.onProgress?.(++done, total);
      return result;
    }, { concurrency: settings.jobs });
    for (const trial of group) {
      const own = results.flatMap((result, at) =>
        result && queue[at].trial === trial ? result : []
      );
      const runs = own.flatMap((result) => "figures" in result ? [result.figures] : []);
      measured.set(trial, own.find((result) => "gap" in result) ?? { runs });
    }
  };

  // One allocator after another, so that few processes live at once.
  const inSandbox = trials.filter((trial) => "run" in trial);
  for (const [file, group] of Map.groupBy(inSandbox, ({ file }) => file)) {
    await using pool = !file || isFile(kitPath(file)) ? openPool(settings, file) : undefined;
    await runAll(
      group,
      (trial, seed) => runInSandbox(pool, trial as AllocatorTrial, seed, settings),
    );
  }
  let library: string | undefined;
  const replay: typeof replayOnSystem = async (trace, phaseEnds) => {
    const result = await replayOnSystem(trace, phaseEnds);
    library = result.library;
    return result;
  };
  await runAll(trials.filter((trial) => !("run" in trial)), async (trial, seed) => {
    try {
      return { figures: await (trial as SystemTrial).runOnSystem({ seed, replay }) };
    } catch (error) {
      if (!(error instanceof SystemUnavailable)) throw error;
      return { gap: { status: "unmeasurable", trial: trial.name, reason: error.message } };
    }
  });
  return { measured, library };
}

function openPool({ lab, submission, jobs }: MeasureSettings, file?: string): ScenarioPool {
  const setup = {
    submission: file ? readSubmission(kitPath(file)) : submission,
    limits: DEFAULT_LIMITS,
    modules: [lab.url, new URL("trial_script.ts", import.meta.url).href, experimentsUrl(lab)],
  };
  return sandboxHost.open({ ...scenarioTask, tuning: undefined }, setup, jobs);
}

async function runInSandbox(
  pool: ScenarioPool | undefined,
  { name, file, options: fixed }: AllocatorTrial,
  seed: number,
  settings: MeasureSettings,
): ReturnType<RunOnce> {
  if (!pool) return { gap: { status: "absent", trial: name, reason: `this kit has no ${file}` } };
  const options = { ...settings.options, ...fixed };
  const scenario = { kind: "script", input: { name, seed }, options } as const;
  const { result, failure } = await runScenario<Figures>(pool, scenario);
  if (!failure) return { figures: result! };
  const place = failure.location ? `${placeOf(failure.location)}, ` : "";
  return {
    gap: { status: "failed", trial: name, reason: `${failure.message} (${place}seed ${seed})` },
    failure: { trial: name, seed, ...(file && { file }), ...failure },
  };
}
