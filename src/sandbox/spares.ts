// A sandbox takes about as long to start as the command line does, so processes can be started
// before their submission is known. Each serves one submission only.

import { type ProcessSetup, SandboxProcess } from "./spawn.ts";
import { isC } from "../languages/submission.ts";

const spares = new Map<string, SandboxProcess[]>();

function waitingFor({ task, modules, entry }: ProcessSetup): SandboxProcess[] {
  const key = JSON.stringify([task, modules, isC(entry)]);
  if (!spares.has(key)) spares.set(key, []);
  return spares.get(key)!;
}

/** Starts processes until `count` of this kind are waiting. End with {@linkcode closeSpares}. */
export function startSpares(setup: ProcessSetup, count: number): void {
  const waiting = waitingFor(setup);
  while (waiting.length < count) waiting.push(new SandboxProcess(setup));
}

/** The live process of this kind that has waited longest, or else a new one. */
export function processFor(setup: ProcessSetup): SandboxProcess {
  const waiting = waitingFor(setup);
  for (let process; (process = waiting.shift());) {
    if (process.isAlive) return process;
    void process.close();
  }
  return new SandboxProcess(setup);
}

/** Ends the processes that nobody took. */
export async function closeSpares(): Promise<void> {
  const unused = [...spares.values()].flatMap((waiting) => waiting.splice(0));
  await Promise.all(unused.map((process) => process.close()));
}
