// The process that a debugger attaches to. The inspector cannot see into a realm, so the allocator
// runs beside the kit here. The process has no permissions, and nothing in it is graded.

import { printableLine } from "../base/text.ts";
import { decodeMessages } from "../host/messages.ts";
import type { Limits } from "../languages/limits.ts";
import type { Submission } from "../languages/submission.ts";
import { loadTypeScript } from "../languages/typescript/program.ts";
import type { LabManifest } from "../manifest/lab.ts";
import { debugEngine } from "../sandbox/engines.ts";
import { play, type Scenario } from "../scenario/play.ts";

/** What to run. */
export interface DebugRequest {
  readonly submission: Submission;
  /** The URL of the submission's folder. */
  readonly folder: string;
  readonly limits: Limits;
  /** The name of the check that the scenario stands for. */
  readonly check: string;
  readonly scenario: Scenario;
}

/** Runs the request that arrives on stdin, and prints how it ended. */
export async function runDebugged(lab: LabManifest): Promise<void> {
  const request: DebugRequest = (await decodeMessages(Deno.stdin.readable).next()).value;
  const { submission, folder, limits, check, scenario } = request;
  const program = await loadTypeScript(submission, limits, debugEngine(new URL(folder)));
  program.machine.defaultAlignment = submission.alignment;
  // A call may wait at a breakpoint for any time.
  const ignore = (): void => {};
  const vitals = { beat: ignore, allowHeap: ignore };
  const context = { program: () => program, limits, vitals, modules: [lab], emit: ignore };
  const { fault } = play(context, scenario);
  console.log(printableLine(fault ? `✗ ${check}   ${fault.message}` : `✓ ${check}`));
  Deno.exit(fault ? 1 : 0);
}
