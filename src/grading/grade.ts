import { isC, type Submission, withTarget } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";
import type { Limits } from "../languages/limits.ts";
import type { Check, Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { limitsOf } from "../manifest/rules.ts";
import {
  earlierChecks,
  lackedInC,
  matchingChecks,
  needsOf,
  withPrerequisites,
} from "../manifest/selection.ts";
import { explainFailures, runScenario, type ScenarioPool } from "../scenario/run.ts";
import type { CheckRun } from "../scenario/run_check.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import type { Host, TaskSetup } from "../scenario/task.ts";
import { leadsOf } from "./folding.ts";
import { type CheckScenario, type Marking, resultOf } from "./mark.ts";
import { type CheckResult, type LabResult, totalOf } from "./result.ts";

/** How to grade. */
export interface GradeSettings {
  /** The seed of the workloads; 1 by default. */
  readonly seed?: number;
  /** Options that differ from the lab's defaults. */
  readonly options?: Options;
  /** Scores only the checks that this pattern picks. */
  readonly only?: string;
  /** Limits that differ from the defaults. */
  readonly limits?: Partial<Limits>;
  /** How many checks may run at once; 2 by default. */
  readonly jobs?: number;
  /**
   * Whether failures in a call come with a repro; true by default. With `leading`, only those that
   * follow from no other do, which is quicker. Scores are the same.
   */
  readonly repros?: boolean | "leading";
  /** A check to run before all that it does not depend on. The result is the same. */
  readonly first?: string;
  /** Hears of the `first` check, with its repro, before the others run. */
  readonly onFirst?: (check: CheckResult) => void;
  /** Ends the run, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Hears of each finished check, whose failure has no repro yet. */
  readonly onProgress?: (done: number, total: number, check: CheckResult) => void;
}

/** Runs a lab's checks on a submission, wherever `host` runs tasks, and scores it. */
export async function grade(
  host: Host,
  lab: Lab,
  source: Submission,
  settings: GradeSettings = {},
): Promise<LabResult> {
  const { seed = 1, only = ".", jobs = 2, repros = true, signal } = settings;
  const submission = withTarget(source, lab);
  const options = resolveOptions(lab, settings.options);
  const scored = matchingChecks(lab, only);
  signal?.throwIfAborted();
  const setup = { submission, limits: limitsOf(lab, settings.limits), modules: [lab.url] };
  await using pool = host.open(scenarioTask, setup, jobs);

  const grading = { ...settings, lab, pool, scored, seed, options, inC: isC(submission.entry) };
  const finish = async (): Promise<CheckResult[]> => {
    const marks = await markAll(grading);
    const leads = leadsOf(lab, marks);
    const leading = [...new Set(leads.values())];
    const folded = [...leads.keys()].filter((mark) => !leading.includes(mark));
    const wanted = repros === true ? [...leading, ...folded] : repros ? leading : [];
    const explained = await withRepros(pool, wanted);
    const [lead] = leading;
    // A second compile is worth its time only for a C file that fails more than it passes.
    const passed = marks.filter(({ run, failure }) => run && !failure).length;
    const isBroken = leads.size + marks.filter(({ blocker }) => blocker).length > passed;
    if (
      repros && grading.inC && !submission.bits && isBroken &&
      await passesOn64Bits(host, setup, lead)
    ) {
      const { failure, ...mark } = explained.get(lead)!;
      const notes = [...failure!.notes ?? [], USE_64_BITS];
      explained.set(lead, { ...mark, failure: { ...failure!, notes } });
    }
    return marks.map((mark) => resultOf(explained.get(mark) ?? mark, leads.get(mark)?.check));
  };
  const checks = await untilAborted(finish(), signal);
  const status = statusOf(checks);
  const heading = { schema: 1, lab: lab.name, ...(status && { status }), seed, options } as const;
  return { ...heading, ...totalOf(checks), ...(lab.notes && { notes: lab.notes }), checks };
}

interface Grading extends GradeSettings {
  readonly lab: Lab;
  readonly pool: ScenarioPool;
  readonly scored: ReadonlySet<string>;
  readonly seed: number;
  readonly options: Options;
  readonly inC: boolean;
}

/** Marks the scored checks and those that they need, each as soon as it can start. */
function markAll(grading: Grading): Promise<Marking[]> {
  const { lab, pool, scored, seed, options, onFirst, onProgress, signal } = grading;
  const selected = withPrerequisites(lab, scored);
  const checks = lab.checks.filter(({ name }) => selected.has(name));
  const dependsOn = (check: Check, other: Check): boolean =>
    withPrerequisites(lab, new Set([check.name])).has(other.name);
  // With no check to charge for them, no accesses are forgiven.
  const forgiving = lab.checks.some(({ audits }) => audits);
  const first = checks.find(({ name }) => name === grading.first);

  const marks = new Map<Check, Promise<Marking>>();
  const marksOf = (wanted: readonly Check[]): Promise<Marking[]> =>
    Promise.all(wanted.map((check) => {
      if (!marks.has(check)) marks.set(check, mark(check).then(announce));
      return marks.get(check)!;
    }));

  let done = 0;
  const announce = async (mark: Marking): Promise<Marking> => {
    signal?.throwIfAborted();
    onProgress?.(++done, checks.length, resultOf(mark));
    if (onFirst && mark.check === first) {
      onFirst(resultOf((await withRepros(pool, [mark])).get(mark) ?? mark));
    }
    return mark;
  };

  const mark = async (check: Check): Promise<Marking> => {
    const needed = await marksOf(needsOf(lab, check));
    const blocker = needed.map((need) => need.failure ? need.check : need.blocker).find(Boolean);
    const lacked = grading.inC ? lackedInC(lab, check) : [];
    const unrun = { check, maxScore: scored.has(check.name) ? check.points : 0, blocker, lacked };
    if (lacked.length > 0) return unrun;
    if (check.audits) {
      return audit(unrun, await marksOf(checks.filter((other) => !dependsOn(other, check))));
    }
    if (blocker) return unrun;

    const read = await marksOf(earlierChecks(lab, check, check.reads));
    if (first && !first.audits && !dependsOn(first, check)) await marksOf([first]);
    const earlier = Object.fromEntries(
      read.map(({ check, run, failure }) => [check.name, run && !failure ? run.metrics : null]),
    );
    const { name, trace } = check;
    const scenario: CheckScenario = {
      kind: "check",
      name,
      seed,
      options,
      forgiving,
      earlier,
      trace,
    };
    const marked = await played(pool, unrun, scenario);
    return grading.inC && forgiving ? await onZeros(pool, marked) : marked;
  };
  return marksOf(checks);
}

async function played(
  pool: ScenarioPool,
  mark: Marking,
  scenario: CheckScenario,
): Promise<Marking> {
  const { result: run, failure, forgiven, output } = await runScenario<CheckRun>(pool, scenario);
  return { ...mark, scenario, run, failure, forgiven, output };
}

/**
 * C is written for systems whose fresh memory holds zeros, where ours holds junk. If only the junk
 * led a run to a bad address, that access is forgiven, and the run on zeros counts.
 */
async function onZeros(pool: ScenarioPool, mark: Marking): Promise<Marking> {
  const { scenario, failure, forgiven = failure } = mark;
  if (failure?.kind !== "bad-address") return mark;
  const again = await played(pool, mark, { ...scenario!, setup: { zeroed: true } });
  const isSame = again.failure && again.failure.step === failure.step;
  return isSame ? mark : { ...again, forgiven };
}

/** The first forgiven access is where a strict run of the same check would have stopped. */
function audit(unrun: Marking, others: readonly Marking[]): Marking {
  const met = others.find(({ forgiven }) => forgiven);
  if (!met) return unrun.blocker ? unrun : { ...unrun, run: { share: 1, metrics: {} } };
  const scenario = { ...met.scenario!, forgiving: false, setup: undefined };
  return { ...unrun, blocker: undefined, scenario, failure: met.forgiven, metIn: met.check.name };
}

const USE_64_BITS = "This passes on 64 bits. If the file was written for x86-64, use --bits 64.";

/** Whether a failure goes away with wider pointers. */
async function passesOn64Bits(host: Host, setup: TaskSetup, mark: Marking): Promise<boolean> {
  const { kind, reason } = mark.failure!;
  if (reason || ["todo", "missing", "expectation"].includes(kind)) return false;
  const submission = { ...setup.submission, bits: 64 } as const;
  await using pool = host.open(scenarioTask, { ...setup, submission }, 1);
  return !(await runScenario(pool, mark.scenario!)).failure;
}

/** The marks that have a failure, each with its twin in which that is explained. */
async function withRepros(
  pool: ScenarioPool,
  marks: readonly Marking[],
): Promise<Map<Marking, Marking>> {
  const failed = marks.filter(({ failure }) => failure);
  const cases = failed.map(({ scenario, failure }) => ({ scenario: scenario!, failure: failure! }));
  const failures = await explainFailures(pool, cases);
  return new Map(failed.map((mark, index) => [mark, { ...mark, failure: failures[index] }]));
}

function statusOf(checks: readonly CheckResult[]): LabResult["status"] {
  if (checks.some(({ error }) => error)) return "error";
  return checks.some(({ status }) => status === "timed-out") ? "timed-out" : undefined;
}

function untilAborted<Result>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}
