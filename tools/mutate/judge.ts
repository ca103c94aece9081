// A worker that runs a lab's checks on mutants. These come from the kit's own solutions, and the
// machine's budgets end their endless loops, so they need no sandbox.

import { findLab } from "../../src/catalog/labs.ts";
import type { Lab } from "../../src/manifest/lab.ts";
import { resolveOptions } from "../../src/manifest/options.ts";
import { runCheck } from "../../src/scenario/run_check.ts";
import { withPrerequisites } from "../../src/manifest/selection.ts";
import { DEFAULT_LIMITS as limits } from "../../src/languages/limits.ts";
import { loadProgram } from "../../src/sandbox/load.ts";

/** An allocator to judge. */
export interface Case {
  readonly lab: string;
  readonly source: string;
  /** The checks to run, in order; all of them by default. */
  readonly order?: readonly string[];
}

/** What the checks made of it. */
export interface Verdict {
  /** The first check that did not give all of its points. */
  readonly killer?: string;
  /** With no killer: the checks, cheapest first, each after those that it needs. */
  readonly order?: readonly string[];
}

const SEED = 1;

async function judge({ lab: name, source, order }: Case): Promise<Verdict> {
  const lab = await findLab(name);
  const entry = "allocator.ts";
  const program = await loadProgram({ entry, files: { [entry]: source } }, limits);
  const session = { program, lab, limits, options: resolveOptions(lab, {}) };
  const checks = order?.map((name) => lab.checks.find((check) => check.name === name)!);
  const costs = new Map<string, number>();
  for (const check of checks ?? lab.checks) {
    const started = performance.now();
    if (runCheck(session, check, SEED).share < 1) return { killer: check.name };
    costs.set(check.name, performance.now() - started);
  }
  return { order: cheapestFirst(lab, costs) };
}

function cheapestFirst(lab: Lab, costs: ReadonlyMap<string, number>): string[] {
  const costToReach = (name: string): number =>
    withPrerequisites(lab, new Set([name])).values()
      .reduce((sum, needed) => sum + costs.get(needed)!, 0);
  return lab.checks.map(({ name }) => name)
    .sort((a, b) => costToReach(a) - costToReach(b));
}

const port = self as unknown as MessagePort;
port.onmessage = async ({ data }: MessageEvent<Case>): Promise<void> =>
  port.postMessage(await judge(data));
