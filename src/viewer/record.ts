import { InputError } from "../base/input_error.ts";
import { asFault, failureOf } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import type { Host, TaskSetup } from "../scenario/task.ts";
import { planFor, type Survey, type Wishes } from "./plan.ts";
import { COLUMNS, type Run, TableBuilder, type ViewData } from "./view_data.ts";
import viewTask, { type Pass, type Replies } from "./view_task.ts";

/** What to record. */
export interface RecordRequest extends Wishes {
  readonly title: string;
  /** Sentences on the scenario, for the page's heading. */
  readonly captions?: readonly string[];
  /** If it is forgiving and nothing stops it, its first forgiven access is shown as its failure. */
  readonly scenario: Scenario;
  /** What the scenario usually runs on. */
  readonly setup: TaskSetup;
  /** Whether a failure in a call is shown by its shortest repro. */
  readonly shrinks?: boolean;
}

/** Watching slows a call down, and the logs take memory. */
const PATIENCE = 10;
const LOG_MIB = 640;

/** Plays a scenario on `host`, and records one of its heaps. */
export async function recordView(host: Host, request: RecordRequest): Promise<ViewData> {
  const { title, setup, shrinks = false } = request;
  const { callSeconds, memoryMiB } = setup.limits;
  const roomier = { callSeconds: PATIENCE * callSeconds, memoryMiB: memoryMiB + LOG_MIB };
  await using pool = host.open(viewTask, { ...setup, limits: { ...setup.limits, ...roomier } }, 2);
  let { scenario } = request;
  const ask = <Asked extends Pass>(pass: Asked): Promise<Replies[Asked["pass"]]> =>
    pool.run({ ...pass, scenario }) as Promise<Replies[Asked["pass"]]>;
  const surveyOf = (played: Scenario): Promise<Survey> => {
    scenario = played;
    return ask({ pass: "survey" })
      .catch((error) => ({ heaps: [], failure: failureOf(asFault(error)) }));
  };

  let survey = await surveyOf(scenario);
  if (survey.forgave && !survey.failure) survey = await surveyOf({ ...scenario, forgiving: false });
  const failedStep = survey.failure?.step;
  const { recording, repro: _, ...explained } = failedStep === undefined
    ? { ...survey.failure }
    : await ask({ pass: "explain", failure: survey.failure!, shrinks })
      .then(({ failure }) => failure, (error) => (asFault(error), survey.failure!));
  if (recording) {
    const { options, forgiving } = scenario;
    survey = await surveyOf({ kind: "repro", recording, options, forgiving });
  }

  const captions = [...request.captions ?? []];
  const page = { version: 1, title, captions, files: setup.submission.files } as const;
  if (survey.heaps.length === 0) {
    const { failure } = survey;
    if (!failure) throw new InputError("That run opens no heap, so there is nothing to draw");
    const heaps = { shown: 0, count: 0 };
    return { ...page, failure, heaps, callCount: 0, focus: 0, run: emptyRun(), walks: {} };
  }
  const plan = planFor(survey, request, explained);
  const { failedHeap } = survey;
  const failure = plan.heap === failedHeap
    ? { ...survey.failure!, ...explained, address: survey.failure!.address }
    : undefined;
  const [run, walks] = await Promise.all([
    ask({ pass: "record", plan }).catch((error) => {
      throw new InputError(`Cannot record this run: the allocator ${asFault(error).message}`);
    }),
    ask({ pass: "walk", plan }).catch((error) => {
      captions.push(`Free space is inferred: listing your blocks ${asFault(error).message}.`);
      return {};
    }),
  ]);
  const failed = failedHeap === undefined ? undefined : failedHeap + 1;
  return {
    ...page,
    failure,
    heaps: { shown: plan.heap + 1, count: survey.heaps.length, failed },
    shrunkFrom: recording && recording.calls.length < failedStep! ? failedStep : undefined,
    callCount: plan.work.length - 1,
    focus: plan.focus - run.skipped,
    run,
    walks,
  };
}

function emptyRun(): Run {
  const calls = new TableBuilder(COLUMNS.calls);
  calls.add();
  return {
    skipped: 0,
    origin: 0,
    variables: [],
    calls: calls.build(),
    labels: ["start"],
    results: [""],
    output: {},
    payloads: new TableBuilder(COLUMNS.payloads).build(),
    growths: new TableBuilder(COLUMNS.growths).build(),
    accesses: new TableBuilder(COLUMNS.accesses).build(),
    stacks: [[]],
  };
}
