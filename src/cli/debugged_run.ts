// The process that a debugger attaches to. The inspector cannot see into a realm, so the allocator
// runs beside the kit here. The process has no permissions, and nothing in it is graded.

import { printableLine } from "../base/text.ts";
import type { LabManifest } from "../manifest/lab.ts";
import type { Recording } from "../scenario/shrinking/recording.ts";
import { replay } from "../scenario/shrinking/replay.ts";
import { runCheck } from "../scenario/run_check.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS as limits } from "../languages/limits.ts";
import type { Submission } from "../languages/submission.ts";
import { loadTypeScript } from "../languages/typescript/program.ts";
import { debugEngine } from "../sandbox/engines.ts";

/** What to run: a recording where there is one, else the whole check. */
export interface DebugRequest {
  readonly submission: Submission;
  /** The URL of the submission's folder. */
  readonly folder: string;
  readonly options: Options;
  readonly seed: number;
  readonly check: string;
  readonly recording?: Recording;
}

/** Runs the request that arrives on stdin, and prints how it ended. */
export async function runDebugged(lab: LabManifest): Promise<void> {
  const request: DebugRequest = await new Response(Deno.stdin.readable).json();
  const { submission, folder, options, seed, check, recording } = request;
  const program = await loadTypeScript(submission, limits, debugEngine(new URL(folder)));
  const session = { program, lab, options, limits };
  const fault = recording
    ? replay(session, recording)
    : runCheck(session, lab.checks.find(({ name }) => name === check)!, seed).fault;
  console.log(printableLine(fault ? `✗ ${check}   ${fault.message}` : `✓ ${check}`));
  Deno.exit(fault ? 1 : 0);
}
