// An allocator sees every call of the secret workloads, and can put what it saw into its output,
// its exceptions, its results and the names on its stack. So this file lists what may pass into
// feedback, and all else stays out, whatever a result comes to hold.

import type { Feedback } from "../feedback/passages.ts";
import type { CheckResult } from "../grading/result.ts";
import type { Submission } from "../languages/submission.ts";
import type { FaultKind, Frame } from "../machine/fault.ts";

/** The seed that students run with. Every other one is kept secret. */
export const PUBLIC_SEED = 1;

/** What feedback says where the seed is secret. */
export const SECRET_NOTICE: string = "The workloads came from a secret seed, so they differ from " +
  "yours, and nothing that your allocator printed, threw or returned is shown. For the full " +
  "messages, run the lab yourself; --seed and any number gives other workloads.";

/** These stand in for a failure's own message, which may quote the allocator. */
const SENTENCES: Partial<Record<FaultKind, string>> = {
  "bad-address": "used an address that is misaligned, or outside its memory",
  "bad-value": "used a value that is no whole number, or is out of range",
  "payload-write": "wrote into a block that the program still owns",
  "misuse": "used a function of the machine in a way that is not allowed",
  "endless": "did not return, and seems endless",
  "too-slow": "took the run past its budget of work",
  "todo": "reached a function that is not written yet",
  "exception": "threw an exception, failed an assertion or crashed",
  "load": "failed when its file was loaded again",
  "bad-result": "gave a result of the wrong type",
  "null": "returned NULL where it had to succeed",
  "misaligned": "returned a misaligned pointer",
  "outside-heap": "returned a block that is not inside the heap",
  "overlap": "returned a block that overlaps a live one",
  "lost-data": "lost some of a block's data",
};

/** Why a seed is a poor secret, if it is. */
export function seedWarning(seed: number): string | undefined {
  if (seed !== 0) return undefined;
  return `seed 0 is no secret: it gives the same workloads as the students' seed, ${PUBLIC_SEED}`;
}

/** Whether a check ended in a fault, be that a failure, a limit or only a warning. */
export function hasFailure({ status }: CheckResult): boolean {
  return status !== "passed" && status !== "skipped";
}

/** A check's result for a student who may not learn the seed. `isFirst` if no check ran before. */
export function withoutSecrets(
  check: CheckResult & Feedback,
  { files }: Submission,
  isFirst: boolean,
): CheckResult & Feedback {
  const { name, group, status, score, maxScore, leftOut, follows, metIn, error, kind } = check;
  const scored = { name, group, status, score, maxScore, leftOut, follows, metIn, error, kind };
  // The kit measured these figures, and made the message from them or from the lab's text.
  if (!hasFailure(check)) return { ...scored, message: check.message, metrics: check.metrics };

  const linesOf = (
    at?: Pick<Feedback, "location" | "callers">,
  ): Pick<Feedback, "location" | "callers"> => {
    const [location, ...callers] = [at?.location ?? [], at?.callers ?? []].flat()
      .filter(({ file, line }) =>
        Object.hasOwn(files, file) && line <= files[file].split("\n").length
      )
      .map(({ file, line }): Frame => ({ file, line }));
    return { location, callers };
  };
  // The compiler's warnings are made before any call.
  const { step, repro, recording, message, notes, about, warnings } = check;
  const broken = check.cause?.step;
  const cause = broken === undefined ? undefined : {
    step: broken,
    message: `the heap was first wrong after step ${broken}`,
    ...linesOf(check.cause),
  };
  const failed = {
    ...scored,
    metrics: {},
    ...linesOf(check),
    step,
    repro,
    recording,
    cause,
    warnings,
  };
  // No allocator has a say in the first two. A file that never loaded has seen no workload.
  if (kind === "killed" || kind === "missing" || (kind === "load" && isFirst)) {
    return { ...failed, message, notes, about };
  }
  const sentence = kind && SENTENCES[kind];
  if (!sentence) return { ...failed, message: `this does not hold: ${about}` };
  const subject = (step !== undefined && repro?.at(-1)) || "the allocator";
  return { ...failed, message: `${subject} ${sentence}`, about };
}
