import { gradeSubmission } from "../api/grade_submission.ts";
import { leadingFailure } from "../feedback/score.ts";
import type { GradeSettings } from "../grading/grade.ts";
import type { Lab } from "../manifest/lab.ts";
import { type CheckResult, isFailure } from "../grading/result.ts";
import type { Warning } from "../languages/program.ts";
import { typeErrors } from "../sandbox/type_errors.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { ProgressBar } from "./progress.ts";
import { saveRepro } from "./state_folder.ts";
import { print } from "./terminal.ts";
import type { Verdict } from "./verdict_text.ts";

/** The flags of a lab's command. */
export interface LabFlags extends AllocatorFlags {
  readonly only?: string;
  readonly verbose?: boolean;
  readonly watch?: boolean;
}

/** What watching adds to a run. */
export interface RunExtras extends Pick<GradeSettings, "first" | "signal"> {
  /** Gives the text to print, if any, as soon as a check has finished. */
  readonly news?: (check: CheckResult) => string | undefined;
}

/** Grades an allocator under a progress bar, and saves its repros. */
export async function runLab(
  lab: Lab,
  allocator: ChosenAllocator,
  flags: LabFlags,
  { news, ...extras }: RunExtras = {},
): Promise<Verdict> {
  using bar = new ProgressBar(lab.name);
  let checking: Promise<Warning[]> | undefined;
  const onProgress = (done: number, total: number, check: CheckResult): void => {
    // Only a file that fails waits for the type checker, which runs beside the other checks.
    const isWritten = check.kind !== "todo" && check.kind !== "load";
    if (isFailure(check) && isWritten) checking ??= typeErrors(allocator.submission, extras.signal);
    const text = news?.(check);
    if (text !== undefined) {
      bar[Symbol.dispose]();
      print(text);
    }
    bar.update(done, total);
  };
  const { submission, options } = allocator;
  const { seed, only, verbose = false } = flags;
  // The screen shows no repro for a failure that it folds away.
  const repros = verbose || flags.json || "leading" as const;
  const settings = { seed, only, options, repros, onProgress, ...extras };
  const graded = await gradeSubmission(lab, submission, settings);
  const [warnings = [], leading] = [await checking, leadingFailure(graded)];
  const checks = graded.checks.map((check) =>
    check === leading && warnings.length > 0 ? { ...check, warnings } : check
  );
  const result = { ...graded, checks };
  const saved = result.checks.filter((check) => saveRepro(lab.name, check.name, check));
  return { lab, allocator, result, verbose, flags, saved: new Set(saved.map(({ name }) => name)) };
}

/** Grades an allocator under a progress bar, and gives the failure to work on, if there is one. */
export async function firstFailure(
  lab: Lab,
  { submission, options }: ChosenAllocator,
  seed: number,
  { repros = false, only }: Pick<GradeSettings, "repros" | "only"> = {},
): Promise<CheckResult | undefined> {
  using bar = new ProgressBar(lab.name);
  const settings = { seed, options, repros, only, onProgress: bar.update };
  return leadingFailure(await gradeSubmission(lab, submission, settings));
}
