import { DEFAULT_LIMITS } from "../../src/languages/limits.ts";
import type { Submission } from "../../src/languages/submission.ts";
import { Fault, type Frame } from "../../src/machine/fault.ts";
import type { Lab } from "../../src/manifest/lab.ts";
import { resolveOptions } from "../../src/manifest/options.ts";
import { loadProgram } from "../../src/sandbox/load.ts";
import { findCause } from "../../src/scenario/causes/cause.ts";
import { explainCalls } from "../../src/scenario/explain.ts";
import { type Cause, type Failure, failureOf } from "../../src/scenario/failure.ts";
import { Recorder, type Recording } from "../../src/scenario/recording.ts";
import { runCheck } from "../../src/scenario/run_check.ts";
import type { Session } from "../../src/scenario/session.ts";
import { CAUSE_EFFORT, Effort, RUN_EFFORT } from "../../src/scenario/shrinking/effort.ts";
import type { Slip } from "./slips.ts";

export const VERDICTS = ["found", "near", "silent", "misleads"] as const;
export type Verdict = (typeof VERDICTS)[number];

// Anything at the top level, or the head of a nested function or a method.
const FUNCTION_BORDER = /^\S|\bfunction\b|^\s*\*?\w+\(.*\): .*\{$/;

// Lower than in grading, so that endless loops end soon. The checks that need more are passed over.
const limits = { ...DEFAULT_LIMITS, callWork: 200_000, heapWork: 1_500_000 };

/** Loads one of the kit's own files in this process. Gives undefined if it does not compile. */
async function sessionFor(lab: Lab, submission: Submission): Promise<Session | undefined> {
  try {
    const program = await loadProgram(submission, limits, lab.url);
    return { program, lab, limits, options: resolveOptions(lab) };
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** The first fault in a call that the lab's checks meet, and the calls to it. */
function firstFault(session: Session): { failure: Failure; recording?: Recording } | undefined {
  for (const check of session.lab.checks) {
    if (check.uses?.some((name) => session.program.omits.includes(name))) continue;
    const { fault } = runCheck(session, check, { seed: 1 });
    const step = fault?.details.step;
    if (!fault || step === undefined || fault.kind === "too-slow") continue;
    const recorder = new Recorder(session, step);
    runCheck(recorder.session, check, { seed: 1 });
    return { failure: failureOf(fault), recording: recorder.recording };
  }
  return undefined;
}

/** What is said of a slip's fault. Undefined if it makes none. */
export async function judge(
  lab: Lab,
  slip: Slip,
  effort: Effort = new Effort(CAUSE_EFFORT),
): Promise<{ verdict: Verdict; cause?: Cause } | undefined> {
  const session = await sessionFor(lab, slip.submission);
  const fault = session && firstFault(session);
  if (!session || !fault) return undefined;
  const { recording, kind } = explainCalls(
    session,
    fault.failure,
    fault.recording,
    new Effort(RUN_EFFORT / 4),
  );
  const cause = recording && findCause(session, recording, kind, effort);
  return { verdict: verdictOn(slip, cause?.location), cause };
}

function verdictOn({ submission, file, line }: Slip, named?: Frame): Verdict {
  if (!named) return "silent";
  if (named.file !== file) return "misleads";
  if (Math.abs(named.line - line) <= 2) return "found";
  const between = submission.files[file].split("\n")
    .slice(Math.min(line, named.line), Math.max(line, named.line));
  return between.some((text) => FUNCTION_BORDER.test(text)) ? "misleads" : "near";
}
