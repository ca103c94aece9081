import { InputError } from "../base/input_error.ts";
import { counted, grouped } from "../base/text.ts";
import { Fault } from "../machine/fault.ts";
import { SandboxPool } from "../sandbox/pool.ts";
import type { SandboxSetup } from "../sandbox/sandbox.ts";
import type { Explanation } from "./explanation.ts";
import { type Plan, planFor, type Wishes } from "./plan.ts";
import { type AllWalks, COLUMNS, type Run, type ViewData } from "./view_data.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { crashOf, type Survey } from "./survey.ts";
import { TableBuilder } from "./table_builder.ts";
import viewTask, { type Pass, type Replies } from "./view_task.ts";

/** What to record. */
export interface RecordRequest extends Wishes {
  readonly title: string;
  readonly scenario: Scenario;
  /** The sandbox that the scenario usually runs in. */
  readonly sandbox: SandboxSetup;
  /** Whether a failure in a call is shown by its shortest repro. */
  readonly shrinks: boolean;
  /** Sentences on the scenario, for the page's heading. */
  readonly captions: readonly string[];
}

/** Watching slows a call down, and the logs take memory. */
const PATIENCE = 10;
const LOG_MIB = 640;

type Ask = <Asked extends Pass>(pass: Asked, scenario: Scenario) => Promise<Replies[Asked["pass"]]>;

/** Plays a scenario in the sandbox, and records one of its heaps. */
export async function record(request: RecordRequest): Promise<ViewData> {
  const { title, sandbox, shrinks } = request;
  const { callSeconds, memoryMiB } = sandbox.limits;
  const roomier = { callSeconds: PATIENCE * callSeconds, memoryMiB: memoryMiB + LOG_MIB };
  const limits = { ...sandbox.limits, ...roomier };
  await using pool = new SandboxPool(viewTask, { ...sandbox, limits }, 2);
  const ask = ((pass, scenario) => pool.run({ ...pass, scenario })) as Ask;
  const surveyOf = (scenario: Scenario): Promise<Survey> =>
    ask({ pass: "survey" }, scenario).catch(ifKilled((fault) => ({
      heaps: [],
      crash: crashOf(fault),
    })));

  let { scenario } = request;
  let survey = await surveyOf(scenario);
  const captions = [...request.captions];
  const failedCall = survey.crash?.call;
  const { recording: calls, origins = [] }: Explanation = failedCall === undefined
    ? {}
    : await ask({ pass: "explain", shrinks }, scenario).catch(ifKilled(() => ({})));
  if (calls && calls.calls.length < failedCall!) {
    scenario = { kind: "repro", calls, options: scenario.options };
    survey = await surveyOf(scenario);
    captions.push(`The shortest repro; --full shows all ${counted(failedCall!, "call")}.`);
  }

  const page = { version: 1, title, files: sandbox.submission.files } as const;
  if (survey.heaps.length === 0) {
    if (!survey.crash) throw new InputError("That run opens no heap, so there is nothing to draw");
    const run = emptyRun();
    return { ...page, captions, crash: survey.crash, callCount: 0, focus: 0, run, walks: {} };
  }
  const plan = planFor(survey, request);
  const { work } = survey.heaps[plan.heap];
  const crash = plan.heap === survey.heaps.length - 1 ? survey.crash : undefined;
  const blamed = origins.flatMap(({ step }) => crash && step ? [step] : []);
  const [run, walks] = await Promise.all([
    ask({ pass: "record", plan, work, blamed }, scenario).catch(ifKilled((fault) => {
      throw new InputError(`Cannot record this run: the allocator ${fault.message}`);
    })),
    ask({ pass: "walk", plan, work }, scenario).catch(ifKilled((fault): AllWalks => {
      captions.push(`The walking functions are not used: one ${fault.message}.`);
      return {};
    })),
  ]);
  return {
    ...page,
    captions: [...captions, ...scopeOf(survey, plan)],
    crash: crash && { ...crash, origins },
    callCount: work.length - 1,
    focus: plan.focus - run.skipped,
    run,
    walks,
  };
}

/** Handles the end of a sandbox's process, and passes every other error on. */
function ifKilled<Result>(handle: (fault: Fault) => Result): (error: unknown) => Result {
  return (error): Result => {
    if (error instanceof Fault) return handle(error);
    throw error;
  };
}

/** Says which part of the run the page holds, unless it is all of it. */
function scopeOf({ heaps, crash }: Survey, { heap, kept }: Plan): string[] {
  const sentences: string[] = [];
  if (heaps.length > 1) {
    const failed = heap === heaps.length - 1
      ? "the one that failed"
      : `heap ${heaps.length} failed`;
    const which = `Heap ${heap + 1} of ${heaps.length}${crash ? ` (${failed})` : ""}`;
    sentences.push(`${which}; --heap N shows another.`);
  }
  if (kept.first > 1 || kept.last < heaps[heap].work.length - 1) {
    const span = `${grouped(kept.first)} to ${grouped(kept.last)}`;
    sentences.push(`Only steps ${span} fit on a page; --at STEP shows others.`);
  }
  return sentences;
}

function emptyRun(): Run {
  const calls = new TableBuilder(COLUMNS.calls);
  calls.add(...COLUMNS.calls.map(() => 0));
  return {
    skipped: 0,
    staticBytes: 0,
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
