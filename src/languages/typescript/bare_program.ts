import * as layout from "../../machine/layout.ts";
import type { Memory } from "../../machine/memory.ts";
import { createBareMachine } from "./bare_machine.ts";
import type { CompiledFile } from "./compile.ts";
import { link } from "./link.ts";
import { inRealm, newContext, sealed } from "./realm.ts";
import { type Exports, type Replayer, replayLoop, type ReplayPlan } from "./replay_loop.ts";
import type { Sources } from "./sources.ts";

/**
 * Loads a submission once more, in a realm whose machine is bare, and makes replayers of it. One
 * loading serves every trace, so that what V8 has compiled for one is there for the next.
 */
export function bareReplayers(
  files: readonly CompiledFile[],
  sources: Sources,
  memory: Memory,
  { trace: _trace, heapEnd: _heapEnd, ...roles }: ReplayPlan,
): (plan: ReplayPlan) => Replayer {
  const context = newContext();
  const machine = inRealm(context, createBareMachine)(memory.bytes.buffer, layout, roles.options);
  const scope = sealed(context, machine.api, { console: machine.console });
  const bare = files.map(({ name, bareCode }) => ({ name, code: bareCode() }));
  const entry = link(bare, scope, sources);
  entry.evaluate().catch(() => {});
  // Without its exports, a replayer reports that the allocator threw.
  const exports = entry.status === "errored" ? {} : entry.namespace as Exports;
  const replayerFor = inRealm(context, replayLoop)(exports, machine.wipe, roles);
  return ({ trace, heapEnd }): Replayer => replayerFor(trace, heapEnd);
}
