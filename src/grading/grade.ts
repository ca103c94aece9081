import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";
import { SandboxPool } from "../sandbox/pool.ts";
import type { Submission } from "../languages/submission.ts";
import checkTask, { type CheckReply, replyTo } from "../scenario/check_task.ts";
import type { Check, Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import type { ExplainRequest, Explanation } from "../scenario/shrinking/explain.ts";
import { Explainer } from "../scenario/shrinking/explainer.ts";
import { type CheckResult, type LabResult, roundPoints, totalOf } from "./result.ts";
import { matchingChecks, needsOf, withPrerequisites } from "../manifest/selection.ts";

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
  /** Whether failures in a call come with a repro; true by default. Scores are the same. */
  readonly repros?: boolean;
  /** A check to run before all that it does not depend on. The result is the same. */
  readonly first?: string;
  /** Ends the run, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Hears of each finished check, whose failure has no repro yet. */
  readonly onProgress?: (done: number, total: number, check: CheckResult) => void;
}

/** Runs a lab's checks on a submission, in the sandbox. */
export async function gradeSubmission(
  lab: Lab,
  submission: Submission,
  settings: GradeSettings = {},
): Promise<LabResult> {
  const { seed = 1, only, jobs = 2, repros: records = true, first, signal, onProgress } = settings;
  const options = resolveOptions(lab, settings.options);
  const scored = matchingChecks(lab, only ?? ".");
  const selected = withPrerequisites(lab, scored);
  const urgent = withPrerequisites(lab, new Set(first && selected.has(first) ? [first] : []));
  const limits = { ...DEFAULT_LIMITS, ...settings.limits };
  signal?.throwIfAborted();
  const setup = { submission, limits, modules: [lab.url] };
  await using pool = new SandboxPool(checkTask, setup, jobs);

  const outcomes = new Map<string, Promise<Outcome>>();
  let done = 0;
  const settle = async (check: Check): Promise<Outcome> => {
    const { name } = check;
    const maxScore = scored.has(name) ? check.points : 0;
    const needed = await Promise.all(needsOf(lab, check).map((need) => outcomes.get(need.name)!));
    if (urgent.size > 0 && !urgent.has(name)) await outcomes.get(first!);
    const blocker = needed.map(({ result }) => result)
      .find(({ status, leftOut }) => status !== "passed" && !leftOut);
    const reply = blocker
      ? undefined
      : await pool.run({ name, seed, options, records }).catch(replyTo) as CheckReply;
    signal?.throwIfAborted();
    const result = reply ? scoreOf(check, maxScore, reply) : skipped(check, maxScore, blocker!);
    onProgress?.(++done, selected.size, result);
    return { result, reply };
  };
  for (const check of lab.checks) {
    if (selected.has(check.name)) outcomes.set(check.name, settle(check));
  }

  const explainAll = async (): Promise<CheckResult[]> =>
    withRepros(
      await Promise.all(outcomes.values()),
      (request) => pool.run(request) as Promise<Explanation>,
    );
  const checks = await untilAborted(explainAll(), signal);
  return { schema: 1, lab: lab.name, seed, options, ...totalOf(checks), checks };
}

interface Outcome {
  readonly result: CheckResult;
  readonly reply?: CheckReply;
}

// The lab's order, and not the order of finishing, decides who gets how much of the effort.
async function withRepros(
  outcomes: readonly Outcome[],
  inSandbox: (request: ExplainRequest) => Promise<Explanation>,
): Promise<CheckResult[]> {
  const explainer = new Explainer(
    outcomes.filter(({ reply }) => reply?.recording).length,
    inSandbox,
  );
  const checks: CheckResult[] = [];
  for (const { result, reply } of outcomes) {
    if (!reply?.failure || !reply.recording) checks.push(result);
    else {
      const failure = await explainer.explain(reply.failure, reply.recording);
      const { name, group, maxScore, message: about } = result;
      checks.push(scoreOf({ name, group, about }, maxScore, { ...reply, failure }));
    }
  }
  return checks;
}

function untilAborted<Result>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

function skipped({ name, group }: Check, maxScore: number, blocker: CheckResult): CheckResult {
  const message = blocker.status === "failed" ? `waits for ${blocker.name}` : blocker.message;
  return { name, group, status: "skipped", score: 0, maxScore, message, metrics: {} };
}

function scoreOf(
  { name, group, about }: Pick<Check, "name" | "group" | "about">,
  maxScore: number,
  reply: CheckReply,
): CheckResult {
  const { share, failure, metrics, output, omitted } = reply;
  if (omitted) {
    const message = `left out: it needs ${omitted.join(" and ")}, which this kind of file lacks`;
    return {
      name,
      group,
      status: "skipped",
      leftOut: true,
      score: 0,
      maxScore: 0,
      message,
      metrics,
    };
  }
  return {
    name,
    group,
    status: failure ? "failed" : "passed",
    score: roundPoints(maxScore * share),
    maxScore,
    message: about,
    ...failure,
    metrics,
    ...(output && { output }),
  };
}
