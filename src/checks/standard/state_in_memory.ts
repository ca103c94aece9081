import { Fault } from "../../machine/fault.ts";
import { hex } from "../../machine/layout.ts";
import { utilizationOf } from "../../traces/classic_table.ts";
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
      const faults = (hopeful.length > 0 ? hopeful : workloads.slice(0, 1)).map((workload) => {
        const draws = Array.from({ length: PARTS }, rand);
        return measuresTheSame(context, workload, draws)
          ? undefined
          : compareRuns(context, workload, draws);
      });
      if (faults.length > 0 && faults.every(Boolean)) throw faults.at(-1);
    },
  };
}

/** Plays a workload of `length` calls, and reloads at its start and where the `draws` say. */
function playReloading(
  heap: Heap,
  play: () => void,
  length: number,
  draws: readonly number[],
): void {
  const partLength = Math.ceil(length / PARTS);
  const points = new Set([0, ...draws.map((draw, part) => part * partLength + draw % partLength)]);
  let index = 0;
  heap.listeners.push({
    after({ role }): void {
      if (role !== "inspect" && points.has(index++)) heap.reload();
    },
  });
  heap.reload();
  play();
}

/** Whether reloading leaves the figures that the workload's check measured. That saves a run. */
function measuresTheSame(context: CheckContext, workload: Workload, draws: number[]): boolean {
  const known = context.earlier?.[workload.check ?? ""];
  if (!known?.operations) return false;
  const heap = context.newHeap(workload.setup);
  try {
    playReloading(heap, () => workload.run(heap, context.seed), known.operations, draws);
  } catch (error) {
    if (error instanceof Fault) return false;
    throw error;
  }
  const utilization = utilizationOf(heap.peakBytes, heap.heapBytes);
  return heap.accesses === known.accesses && utilization === known.utilization;
}

/** Throws if reloading changes a call. Returns the fault, if any, of the run with no reload. */
function compareRuns(
  { newHeap, seed }: CheckContext,
  workload: Workload,
  draws: readonly number[],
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

  const heap = newHeap(workload.setup);
  let index = -1;
  heap.listeners.push({
    after(call, result): void {
      // A look at the heap has no address and no work. The workload judges what it shows.
      if (call.role === "inspect") return;
      const address = addressIn(result);
      if (address === addresses[++index] && heap.lastAccesses === accesses[index]) return;
      const shown = call.role === "other" ? String : hex;
      const change = address === addresses[index]
        ? `made ${heap.lastAccesses} accesses, but ${accesses[index]} with no reload`
        : `returned ${shown(address)}, but ${shown(addresses[index])} with no reload`;
      expect(false, `${describeCall(call)} ${change}`);
    },
  });
  try {
    playReloading(heap, () => workload.run(heap, seed), addresses.length, draws);
    return undefined;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const message = `state is kept outside simulated memory: after a reload, ${error.message}`;
    throw new StateFault("expectation", message, { notes: RULE });
  }
}

function addressIn(result: unknown): number {
  return typeof result === "number" ? result : (result as Allocation | null)?.address ?? 0;
}
