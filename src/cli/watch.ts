import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../base/input_error.ts";
import { printableLine } from "../base/text.ts";
import { leadingFailure } from "../feedback/score.ts";
import { glued, wrapped } from "../feedback/text.ts";
import scenarioTask from "../scenario/scenario_task.ts";
import { readSubmission } from "../host/read_submission.ts";
import type { Lab } from "../manifest/lab.ts";
import { type CheckResult, isFailure } from "../grading/result.ts";
import { matchingChecks } from "../manifest/selection.ts";
import type { Submission } from "../languages/submission.ts";
import { startSpares } from "../sandbox/spares.ts";
import { failureLines } from "./failure_text.ts";
import type { ChosenAllocator } from "./flags.ts";
import { catchInterruption, INTERRUPTED } from "./interruption.ts";
import { type LabFlags, runLab } from "./lab_run.ts";
import { notify, paint, print, terminalHeight, terminalWidth } from "./terminal.ts";
import { forUser } from "./user_paths.ts";
import { fittedVerdictText } from "./verdict_text.ts";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";
/** As many as a run uses. */
const SPARES = 2;
const POLL_MS = 50;
/** New content must stand this long, or the editor may be half-way through writing it. */
const SETTLE_MS = 15;
/** A file may be missing this long while an editor swaps it for a new one. */
const MISSING_MS = 1000;

/** Grades an allocator, and again whenever it changes, until the user interrupts. */
export async function watchLab(
  lab: Lab,
  allocator: ChosenAllocator,
  flags: LabFlags,
): Promise<void> {
  // A bad pattern is no mistake that a save could fix.
  if (flags.only !== undefined) matchingChecks(lab, flags.only);
  using stop = catchInterruption();
  let cancel = new AbortController();
  let running = gradeVersion(lab, allocator, flags, cancel.signal);
  try {
    for await (const submission of changesTo(allocator.path, allocator.submission, stop.signal)) {
      if (typeof submission === "string") notify(`note: ${submission}. Still watching.`);
      else {
        cancel.abort();
        const focus = await running;
        cancel = new AbortController();
        running = gradeVersion(lab, { ...allocator, submission }, flags, cancel.signal, focus);
      }
    }
  } finally {
    cancel.abort();
    await running;
  }
  Deno.exitCode = INTERRUPTED;
}

/** Runs the check `focus` first. Gives the check that the student is most likely working on now. */
async function gradeVersion(
  lab: Lab,
  allocator: ChosenAllocator,
  flags: LabFlags,
  signal: AbortSignal,
  focus?: string,
): Promise<string | undefined> {
  let hasFailed = false;
  const news = (check: CheckResult): string | undefined => {
    const { name, status } = check;
    if (name === focus && status === "passed") return `${paint("green", "✓")} ${name} passes now`;
    if (hasFailed || !isFailure(check)) return undefined;
    hasFailed = true;
    // The notes speak of steps and blocks that shrinking is about to renumber.
    return failureLines(name, { ...check, notes: [] }, allocator, { brief: true }).join("\n");
  };

  const file = printableLine(forUser(allocator.path));
  const watching = wrapped(`Watching ${file}. ${glued("Ctrl-C stops.")}`, terminalWidth());
  showScreen(paint("dim", `Grading ${file} …`));
  try {
    const verdict = await runLab(lab, allocator, flags, { first: focus, signal, news });
    const failed = leadingFailure(verdict.result);
    // A half-typed file says nothing about what the student is working on.
    if (failed?.kind !== "load") focus = failed?.name;
    // The cursor takes a row too.
    showScreen(fittedVerdictText(verdict, terminalHeight() - watching.length - 1));
  } catch (error) {
    if (signal.aborted) return focus;
    if (!(error instanceof InputError)) throw error;
    notify(`error: ${error.message}`);
  }
  print(paint("dim", watching.join("\n")));
  const { entry } = allocator.submission;
  const { url: task, tuning } = scenarioTask;
  startSpares({ task, modules: [lab.url], entry, tuning }, SPARES);
  return focus;
}

function showScreen(text: string): void {
  print(`${Deno.stdout.isTerminal() ? CLEAR_SCREEN : "\n"}${text}`);
}

/**
 * Yields the submission at `path` whenever it differs from the last, or else why it cannot be read.
 *
 * This polls. Reading a few small files costs little, and unlike file events it works for every way
 * of saving, for links, and on network drives and folders shared with a container.
 */
async function* changesTo(
  path: string,
  initial: Submission,
  signal: AbortSignal,
): AsyncGenerator<Submission | string> {
  let current: Submission | string = initial;
  let candidate: Submission | string = initial;
  let stoodMs = 0;
  while (!signal.aborted) {
    const pause = candidate === current ? POLL_MS : SETTLE_MS;
    await sleep(pause);
    const found = read(path);
    if (isDeepStrictEqual(found, current)) candidate = current;
    else if (!isDeepStrictEqual(found, candidate)) [candidate, stoodMs] = [found, 0];
    else if ((stoodMs += pause) >= (typeof found === "string" ? MISSING_MS : SETTLE_MS)) {
      yield current = candidate;
    }
  }
}

function read(path: string): Submission | string {
  try {
    return readSubmission(path);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
