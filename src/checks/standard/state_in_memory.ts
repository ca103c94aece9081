import { Fault } from "../../machine/fault.ts";
import { hex } from "../../machine/layout.ts";
import { glibcRand } from "../../traces/random.ts";
import { describeCall } from "../../referee/call.ts";
import { expect, StateFault } from "../../manifest/expect.ts";
import type { Heap, HeapSetup } from "../../referee/heap.ts";
import type { Behaviour, CheckContext } from "../../manifest/lab.ts";
import type { Allocation } from "../../referee/payloads.ts";

/** Calls to make on a fresh heap. The same seed must give the same calls. */
export interface Workload {
  /** The heap that it needs. */
  readonly setup?: HeapSetup;
  /** A check that makes the same calls. If that has failed, this workload is passed over. */
  readonly check?: string;
  /** Makes the calls. */
  run(heap: Heap, seed: number): void;
}

const RULE = [
  "All of an allocator's state must live in simulated memory, where it takes space and work, so " +
  "this check reloads your file between calls, which resets every JavaScript variable.",
  "Where C has a global, use static data: const HEAD = reserve(4); then load(HEAD) and " +
  "store(HEAD, block).",
];

/** A run is cut into this many equal parts, and reloaded at a seeded point in each. */
const PARTS = 3;

/**
 * Replays `workloads` with the allocator's file reloaded at seeded points. One that fails with no
 * reload shows some other bug, and is passed over, unless they all do.
 */
export function stateInMemory(workloads: readonly Workload[]): Behaviour {
  return {
    name: "state-in-memory",
    about: "all of the allocator's state lives in simulated memory",
    hints: [
      "Look at the top level of your file. Which names there change while the allocator runs?",
      "A let, a Map or an array is memory that the allocator does not pay for.",
      "Give each variable a word of static data from reserve, and keep sizes in block headers.",
    ],
    run(context): void {
      const rand = glibcRand(context.seed);
      const hopeful = workloads.filter(({ check = "" }) => context.earlier?.[check] !== null);
      const tried = hopeful.length > 0 ? hopeful : workloads.slice(0, 1);
      const faults = tried.map((workload) => compareRuns(context, workload, rand));
      if (faults.length > 0 && faults.every(Boolean)) throw faults.at(-1);
    },
  };
}

/** Throws if reloading changes the run. Returns the fault, if any, of the run with no reload. */
function compareRuns(
  { newHeap, seed }: CheckContext,
  workload: Workload,
  rand: () => number,
): Fault | undefined {
  const addresses: number[] = [];
  const accesses: number[] = [];
  const unbroken = newHeap(workload.setup);
  unbroken.listeners.push({
    after({ role }, result): void {
      if (role === "inspect") return;
      addresses.push(addressIn(result));
      accesses.push(unbroken.lastAccesses);
    },
  });
  try {
    workload.run(unbroken, seed);
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }

  const reloadAfter = new Set([0]);
  const partLength = Math.ceil(addresses.length / PARTS);
  for (let part = 0; part < PARTS; part++) reloadAfter.add(part * partLength + rand() % partLength);
  const heap = newHeap(workload.setup);
  let index = 0;
  heap.listeners.push({
    after(call, result): void {
      // A look at the heap has no address and no work. The workload judges what it shows.
      if (call.role === "inspect") return;
      const address = addressIn(result);
      if (address !== addresses[index] || heap.lastAccesses !== accesses[index]) {
        const shown = call.role === "other" ? String : hex;
        const change = address === addresses[index]
          ? `made ${heap.lastAccesses} accesses, but ${accesses[index]} with no reload`
          : `returned ${shown(address)}, but ${shown(addresses[index])} with no reload`;
        expect(false, `${describeCall(call)} ${change}`);
      }
      if (reloadAfter.has(index++)) heap.reload();
    },
  });
  try {
    heap.reload();
    workload.run(heap, seed);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const message = `state is kept outside simulated memory: after a reload, ${error.message}`;
    throw new StateFault("expectation", message, { notes: RULE });
  }
  return undefined;
}

function addressIn(result: unknown): number {
  return typeof result === "number" ? result : (result as Allocation | null)?.address ?? 0;
}
