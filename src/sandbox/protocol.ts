import type { CBuild } from "../languages/c/compiler/build.ts";
import type { Limits } from "../languages/limits.ts";
import type { Submission } from "../languages/submission.ts";

/** The first message to a sandbox. Each later one is the input of a task. */
export interface Opening {
  readonly submission: Submission;
  readonly limits: Limits;
  /** The submission compiled, if it is in C. */
  readonly build?: CBuild;
}

/** The answer to an opening, whether or not the submission loads. */
export const READY = "ready";

/** A later message from a sandbox. Each input is answered by events, then by one other reply. */
export type Reply =
  | { readonly type: "event"; readonly value: unknown }
  | { readonly type: "done"; readonly value: unknown }
  | { readonly type: "bad-input" | "bug"; readonly message: string };
