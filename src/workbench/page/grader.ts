import { messageOf } from "../../base/input_error.ts";
import { leadingFailure } from "../../feedback/score.ts";
import { grade } from "../../grading/grade.ts";
import { type CheckResult, isFailure, type LabResult } from "../../grading/result.ts";
import type { Submission } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import type { Host } from "../../scenario/task.ts";

/** What is known of the allocator in the editor. While a run is under way, some of it is older. */
export interface Standing {
  readonly lab: Lab;
  /** The latest result of each check. */
  readonly checks: ReadonlyMap<string, CheckResult>;
  /** The latest whole result. */
  readonly result?: LabResult;
  /** The check to show, and the source that its lines speak of. */
  readonly inHand?: { readonly check: CheckResult; readonly submission: Submission };
  /** The share of the checks that have run, while that is under way. */
  readonly progress?: number;
  /** Why there is no grade. */
  readonly problem?: string;
}

/** Whether the file does not even load, as happens in the middle of most edits. */
export function isUnloadable({ inHand }: Standing): boolean {
  return inHand?.check.kind === "load";
}

/** One core is left to the page, if that leaves any. */
const JOBS = Math.min(Math.max(navigator.hardwareConcurrency - 1, 2), 4);

/** A failure waits this long for its explanation, and is then shown without it for the time being. */
const EXPLANATION_MS = 40;

/** Grades again and again as the allocator changes, the check in hand first. */
export class Grader {
  standing: Standing;

  readonly #host: Host;
  readonly #onNews: (standing: Standing) => void;
  #run = new AbortController();
  /** The check that the student chose. It stays in hand until an edit makes it pass. */
  #chosen: string | undefined;
  /** The check that was in hand when the file last loaded. */
  #latest: CheckResult | undefined;
  #entry: string | undefined;

  constructor(host: Host, lab: Lab, onNews: (standing: Standing) => void) {
    this.#host = host;
    this.#onNews = onNews;
    this.standing = { lab, checks: new Map() };
  }

  /** Ends the run under way, whose result nobody wants any more. */
  stop(): void {
    this.#run.abort();
  }

  /** Takes a check in hand. */
  choose(name: string, submission: Submission): void {
    this.#chosen = name;
    const check = this.standing.checks.get(name);
    if (check) this.#tell({ inHand: { check, submission } });
  }

  /** Grades a submission, in place of any other. */
  async grade(submission: Submission): Promise<void> {
    this.stop();
    const { signal } = this.#run = new AbortController();
    const { lab } = this.standing;
    // What was found of the file in the other language says nothing of this one.
    if (submission.entry !== this.#entry) this.standing = { lab, checks: new Map() };
    this.#entry = submission.entry;
    const checks = new Map(this.standing.checks);
    const before = this.#latest;
    // Once a failure or the student's choice is on show, only the whole result replaces it.
    let isSettled = false;
    // A check that could not run has less to say than the failure that stopped it.
    const telling = (check: CheckResult): CheckResult =>
      check.status === "skipped" && checks.get(check.follows!) || check;
    const show = (check: CheckResult): void => {
      if (signal.aborted) return;
      if (check.status === "passed" && before?.status !== "passed") this.#chosen = undefined;
      isSettled = isFailure(telling(check)) || this.#chosen !== undefined;
      if (isSettled || before) this.#tell({ inHand: { check: telling(check), submission } });
    };
    this.#tell({ checks, progress: 0, problem: undefined });
    try {
      const result = await grade(this.#host, lab, submission, {
        signal,
        jobs: JOBS,
        first: this.#chosen ?? before?.name ?? lab.checks[0].name,
        onFirst: (check) => (isFailure(check) || !isSettled) && show(check),
        onProgress: (done, total, check) => {
          checks.set(check.name, check);
          this.#tell({ progress: done / total });
          if (isFailure(check)) setTimeout(() => isSettled || show(check), EXPLANATION_MS);
        },
      });
      if (signal.aborted) return;
      isSettled = true;
      for (const check of result.checks) checks.set(check.name, check);
      const chosen = checks.get(this.#chosen!);
      const check = chosen ? telling(chosen) : leadingFailure(result);
      this.#tell({ result, progress: undefined, inHand: check && { check, submission } });
    } catch (error) {
      if (!signal.aborted) this.#tell({ progress: undefined, problem: messageOf(error) });
    }
  }

  #tell(news: Partial<Standing>): void {
    this.standing = { ...this.standing, ...news };
    if (!isUnloadable(this.standing)) this.#latest = this.standing.inHand?.check;
    this.#onNews(this.standing);
  }
}
