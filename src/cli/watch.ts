import { InputError } from "../base/input_error.ts";
import { printableLine } from "../base/text.ts";
import { leadingFailure } from "../feedback/score.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import type { Lab } from "../manifest/lab.ts";
import { type CheckResult, isFailure } from "../grading/result.ts";
import { matchingChecks } from "../manifest/selection.ts";
import type { Submission } from "../languages/submission.ts";
import { startSpares } from "../sandbox/spares.ts";
import { failureLines } from "./failure_text.ts";
import { changesTo } from "./file_changes.ts";
import type { ChosenAllocator } from "./flags.ts";
import { catchInterruption, INTERRUPTED } from "./interruption.ts";
import { type LabFlags, runLab } from "./lab_run.ts";
import { notify, paint, print } from "./terminal.ts";
import { forUser } from "./user_paths.ts";
import { verdictText } from "./verdict_text.ts";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";
/** As many as a run uses. */
const SPARES = 2;

/** Grades an allocator, and again whenever it changes, until the user interrupts. */
export async function watchLab(
  lab: Lab,
  allocator: ChosenAllocator,
  flags: LabFlags,
): Promise<void> {
  // A bad pattern is no mistake that a save could fix.
  if (flags.only !== undefined) matchingChecks(lab, flags.only);
  using stop = catchInterruption();
  await using grader = new Regrader(lab, allocator, flags);
  await grader.restart(allocator.submission);
  for await (const change of changesTo(allocator.path, allocator.submission, stop.signal)) {
    if (typeof change === "string") notify(`note: ${change}. Still watching.`);
    else await grader.restart(change);
  }
  Deno.exitCode = INTERRUPTED;
}

/** Grades one version of a file after another. A new version ends the run of the last. */
class Regrader implements AsyncDisposable {
  readonly #lab: Lab;
  readonly #allocator: ChosenAllocator;
  readonly #flags: LabFlags;
  #cancel = new AbortController();
  #running: Promise<void> = Promise.resolve();
  /** The check that the student is most likely working on. */
  #focus: string | undefined;

  constructor(lab: Lab, allocator: ChosenAllocator, flags: LabFlags) {
    this.#lab = lab;
    this.#allocator = allocator;
    this.#flags = flags;
  }

  /** Resolves once the new run has started. */
  async restart(submission: Submission): Promise<void> {
    await this.#halt();
    this.#cancel = new AbortController();
    this.#running = this.#grade({ ...this.#allocator, submission }, this.#cancel.signal);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#halt();
  }

  async #halt(): Promise<void> {
    this.#cancel.abort();
    await this.#running;
  }

  async #grade(allocator: ChosenAllocator, signal: AbortSignal): Promise<void> {
    const first = this.#focus;
    let hasFailed = false;
    const news = (check: CheckResult): string | undefined => {
      const { name, status } = check;
      if (name === first && status === "passed") return `${paint("green", "✓")} ${name} passes now`;
      if (hasFailed || !isFailure(check)) return undefined;
      hasFailed = true;
      // The notes speak of steps and blocks that shrinking is about to renumber.
      return failureLines(name, { ...check, notes: [] }, allocator).join("\n");
    };

    const file = printableLine(forUser(allocator.path));
    showScreen(paint("dim", `Grading ${file} …`));
    try {
      const extras = { first, signal, news };
      const verdict = await runLab(this.#lab, allocator, this.#flags, extras);
      const failed = leadingFailure(verdict.result);
      // A half-typed file says nothing about what the student is working on.
      if (failed?.kind !== "load") this.#focus = failed?.name;
      showScreen(verdictText(verdict));
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof InputError)) throw error;
      notify(`error: ${error.message}`);
    }
    print(paint("dim", `Watching ${file}. Ctrl-C stops.`));
    const { entry } = allocator.submission;
    const { url: task, tuning } = scenarioTask;
    startSpares({ task, modules: [this.#lab.url], entry, tuning }, SPARES);
  }
}

function showScreen(text: string): void {
  print(`${Deno.stdout.isTerminal() ? CLEAR_SCREEN : "\n"}${text}`);
}
