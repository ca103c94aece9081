import pMap from "p-map";
import { placeOf } from "../feedback/passages.ts";
import { isFile, kitPath } from "../host/paths.ts";
import type { Lab } from "../manifest/lab.ts";
import { runScenario } from "../scenario/run.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import type { Options } from "../machine/machine.ts";
import { limitsOf } from "../manifest/rules.ts";
import { sandboxHost } from "../sandbox/pool.ts";
import { type Submission, withTarget } from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";
import { replayOnSystem } from "../timing/system_malloc/replay.ts";
import { SystemUnavailable } from "../timing/system_malloc/result.ts";
import { experimentsUrl } from "./catalog.ts";
import {
  type AllocatorTrial,
  type Figures,
  runsChosen,
  type SystemContext,
  type SystemTrial,
  type Trial,
} from "./experiment.ts";
import type { FailedTrial, Gap } from "./result.ts";

/** An allocator that a report is about. It has a name where several are compared. */
export interface Contender {
  readonly name?: string;
  readonly submission: Submission;
}

/** What to measure, and how often. */
export interface MeasureSettings {
  readonly lab: Lab;
  /** One or more. The others are compared with the first. */
  readonly contenders: readonly Contender[];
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

/** The runs of every trial, for one contender. */
export type Measured = ReadonlyMap<Trial, TrialRuns>;

type RunOnce = (trial: Trial, seed: number) => Promise<{ readonly figures: Figures } | Stop>;

/** The seed of each run of a trial. */
export function seedsOf(
  trial: Trial,
  { seed, runs }: Pick<MeasureSettings, "seed" | "runs">,
): number[] {
  const length = Math.min(runs, trial.maxRuns ?? runs);
  return Array.from({ length }, (_, run) => trial.seed ?? seed + run);
}

/** Runs the trials for each contender. `libraries` names the native allocators that ran. */
export async function measureTrials(
  trials: readonly Trial[],
  settings: MeasureSettings,
): Promise<{ measured: Measured[]; libraries: string[] }> {
  const { contenders, onProgress } = settings;
  const total = trials
    .flatMap((trial) =>
      seedsOf(trial, settings).map(() => runsChosen(trial) ? contenders.length : 1)
    )
    .reduce((sum, count) => sum + count, 0);
  let done = 0;
  const runAll: RunAll = (group, runOnce) =>
    runGroup(group, runOnce, settings, () => onProgress?.(++done, total));

  // One allocator after another, so that few processes live at once.
  const inSandbox = Map.groupBy(trials.filter((trial) => "run" in trial), ({ file }) => file);
  const own: Measured[] = [];
  for (const contender of contenders) {
    own.push(await runInSandbox(inSandbox.get(undefined) ?? [], contender, settings, runAll));
  }
  const shared: [Trial, TrialRuns][] = [];
  for (const [file, group] of inSandbox) {
    if (file) shared.push(...await runBaseline(group, file, settings, runAll));
  }
  const libraries = new Set<string>();
  const native = trials.filter((trial) => "runOnSystem" in trial);
  shared.push(
    ...await runAll(native, (trial, seed) => runNatively(trial as SystemTrial, seed, libraries)),
  );
  return {
    measured: own.map((measured) => new Map([...measured, ...shared])),
    libraries: [...libraries].sort(),
  };
}

type RunAll = (group: readonly Trial[], runOnce: RunOnce) => Promise<Measured>;

async function runGroup(
  group: readonly Trial[],
  runOnce: RunOnce,
  settings: MeasureSettings,
  onDone: () => void,
): Promise<Measured> {
  // Every trial's first run comes before any second, so a busy spell slows them all alike.
  const queue = group
    .flatMap((trial) => seedsOf(trial, settings).map((seed, run) => ({ trial, seed, run })))
    .sort((a, b) => a.run - b.run);
  const stopped = new Set<Trial>();
  const results = await pMap(queue, async ({ trial, seed }) => {
    const result = stopped.has(trial) ? undefined : await runOnce(trial, seed);
    if (result && "gap" in result) stopped.add(trial);
    onDone();
    return result;
  }, { concurrency: settings.jobs });
  return new Map(group.map((trial) => {
    const own = results.flatMap((result, at) => result && queue[at].trial === trial ? result : []);
    const runs = own.flatMap((result) => "figures" in result ? [result.figures] : []);
    return [trial, own.find((result) => "gap" in result) ?? { runs }];
  }));
}

/** Runs the trials of another allocator of the kit, at the first contender's alignment. */
function runBaseline(
  group: readonly Trial[],
  file: string,
  settings: MeasureSettings,
  runAll: RunAll,
): Promise<Measured> {
  if (isFile(kitPath(file))) {
    const submission = withTarget(readSubmission(kitPath(file)), settings.contenders[0].submission);
    return runInSandbox(group, { submission }, settings, runAll);
  }
  const reason = `this kit has no ${file}`;
  return runAll(
    group,
    ({ name }) => Promise.resolve({ gap: { status: "absent", trial: name, reason } }),
  );
}

async function runInSandbox(
  group: readonly Trial[],
  { name: allocator, submission }: Contender,
  { lab, options, jobs }: MeasureSettings,
  runAll: RunAll,
): Promise<Measured> {
  if (group.length === 0) return new Map();
  const modules = [lab.url, new URL("trial_script.ts", import.meta.url).href, experimentsUrl(lab)];
  const setup = { submission, limits: limitsOf(lab), modules };
  await using pool = sandboxHost.open({ ...scenarioTask, tuning: undefined }, setup, jobs);
  return await runAll(group, async (trial, seed) => {
    const { name, file, options: fixed } = trial as AllocatorTrial;
    const scenario = {
      kind: "script",
      input: { name, seed },
      options: { ...options, ...fixed },
    } as const;
    const { result, failure } = await runScenario<Figures>(pool, scenario);
    if (!failure) return { figures: result! };
    const where = [allocator, failure.location && placeOf(failure.location), `seed ${seed}`];
    const reason = `${failure.message} (${where.filter(Boolean).join(", ")})`;
    return {
      gap: { status: "failed", trial: name, reason },
      failure: {
        trial: name,
        seed,
        ...(file && { file }),
        ...(allocator && { allocator }),
        ...failure,
      },
    };
  });
}

async function runNatively(
  trial: SystemTrial,
  seed: number,
  libraries: Set<string>,
): ReturnType<RunOnce> {
  const replay: SystemContext["replay"] = async (trace, phaseEnds) => {
    const result = await replayOnSystem(trace, phaseEnds, trial.malloc);
    libraries.add(result.library);
    return result;
  };
  try {
    return { figures: await trial.runOnSystem({ seed, replay }) };
  } catch (error) {
    if (!(error instanceof SystemUnavailable)) throw error;
    return { gap: { status: "unmeasurable", trial: trial.name, reason: error.message } };
  }
}
