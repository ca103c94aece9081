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

/** One core is left to the page, if that leaves any. */
const JOBS = Math.min(Math.max(navigator.hardwareConcurrency - 1, 2), 4);

/** Grades again and again as the allocator changes, the check in hand first. */
export class Grader {
  standing: Standing;

  readonly #host: Host;
  readonly #onNews: (standing: Standing) => void;
  #run = new AbortController();
  /** The check that the student chose. It stays in hand until an edit makes it pass. */
  #chosen: string | undefined;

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
    const { lab, inHand } = this.standing;
    const checks = new Map(this.standing.checks);
    const wasFailing = inHand !== undefined && inHand.check.status !== "passed";
    const show = (check: CheckResult): void => {
      if (signal.aborted) return;
      if (check.status === "passed" && wasFailing) this.#chosen = undefined;
      // A check that could not run has less to say than the failure that stopped it.
      const blocker = check.status === "skipped" && checks.get(check.follows!);
      this.#tell({
        inHand: { check: blocker && isFailure(blocker) ? blocker : check, submission },
      });
    };
    this.#tell({ checks, progress: 0, problem: undefined });
    try {
      const result = await grade(this.#host, lab, submission, {
        signal,
        jobs: JOBS,
        first: this.#chosen ?? inHand?.check.name ?? lab.checks[0].name,
        onFirst: show,
        onProgress: (done, total, check) => {
          checks.set(check.name, check);
          this.#tell({ progress: done / total });
        },
      });
      if (signal.aborted) return;
      for (const check of result.checks) checks.set(check.name, check);
      const check = checks.get(this.#chosen!) ?? leadingFailure(result);
      this.#tell({ result, progress: undefined, inHand: check && { check, submission } });
    } catch (error) {
      if (!signal.aborted) this.#tell({ progress: undefined, problem: messageOf(error) });
    }
  }

  #tell(news: Partial<Standing>): void {
    this.#onNews(this.standing = { ...this.standing, ...news });
  }
}
