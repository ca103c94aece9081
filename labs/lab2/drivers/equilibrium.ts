import {
  counted,
  defineDriver,
  type DriverContext,
  grouped,
  InputError,
  type Options,
  type Printer,
  type SystemCalls,
  type SystemReplay,
} from "heaplab";
import {
  DEFAULT_WORKLOAD as USUAL,
  equilibrium,
  equilibriumCalls,
  type Phase,
  type Workload,
} from "../checks/equilibrium_workload.ts";
import { FIT_FLAGS, fitOptions } from "../checks/configurations.ts";
import { expectNoLeak } from "../checks/free_list.ts";
import { printList, printStats } from "../printing.ts";

function checked(workload: Workload): Workload {
  const { mean, range } = workload;
  if (mean - range >= 1) return workload;
  throw new InputError(
    `A block holds at least one integer, so -a ${mean} minus -r ${range} must be 1 or more`,
  );
}

function printPhase({ print }: Printer, phase: Phase, seconds: number): void {
  const { name, allocations, frees, liveBlocks, liveBytes } = phase;
  print();
  print(`After the ${name}`, "bold");
  print(
    `Calls: ${counted(allocations, "allocation")} and ${counted(frees, "free")}, ` +
      `in ${(1000 * seconds).toFixed(2)} ms.`,
  );
  print(`Live: ${counted(liveBlocks, "block")}, ${counted(liveBytes, "byte")}.`);
}

function onMachine(
  context: DriverContext,
  workload: Workload,
  options: Options,
  verbose: boolean,
): object[] {
  const heap = context.newHeap({ options, stopwatch: true });
  const phases: object[] = [];
  let before = { accesses: 0, seconds: 0 };
  for (const phase of equilibrium(heap, workload, context.progress)) {
    const accesses = heap.accesses - before.accesses;
    const seconds = heap.seconds - before.seconds;
    before = { accesses: heap.accesses, seconds: heap.seconds };
    printPhase(context, phase, seconds);
    context.print(`Work: ${grouped(accesses)} accesses.`);
    const stats = printStats(context, heap);
    const list = verbose ? printList(context, heap) : undefined;
    phases.push({ ...phase, seconds, accesses, heapBytes: heap.heapBytes, stats, list });
  }
  expectNoLeak(heap);
  return phases;
}

function onSystem(printer: Printer, workload: Workload, system: SystemReplay): object[] {
  return equilibriumCalls(workload).phases.map((phase, index): object => {
    const { seconds, heapBytes, freeChunks = 0, freeBytes = 0 } = system.phases[index];
    printPhase(printer, phase, seconds);
    printer.print(
      heapBytes === undefined
        ? "Heap: cannot be measured on this platform."
        : `Heap: ${counted(heapBytes, "byte")}, of which ${grouped(freeBytes)} are free, in ` +
          `${counted(freeChunks, "chunk")}.`,
    );
    return { ...system.phases[index], ...phase };
  });
}

export default defineDriver({
  about: "allocate and free at random, like a program that has been running for a long time",
  flags: {
    ...FIT_FLAGS,
    seed: {
      letter: "s",
      about: "the seed of drand48",
      range: [0, 2 ** 32 - 1],
      default: USUAL.seed,
    },
    warmUp: {
      letter: "w",
      about: "allocations before the trials",
      range: [0, 1e6],
      default: USUAL.warmUp,
    },
    trials: {
      letter: "t",
      about: "random allocations and frees",
      range: [0, 1e8],
      default: USUAL.trials,
    },
    mean: {
      letter: "a",
      about: "the mean size, in integers",
      range: [1, 1e7],
      default: USUAL.mean,
    },
    range: {
      letter: "r",
      about: "how far a size may be from the mean",
      range: [0, 1e7],
      default: USUAL.range,
    },
    system: { letter: "d", about: "use the system's malloc instead" },
    verbose: { letter: "v", about: "print the free list after each phase" },
  },
  examples: {
    "-c": "next fit, with coalescing",
    "-f best -r 0": "best fit without coalescing, on blocks of one size",
    "-w 5 -t 20 -v": "a run that is short enough to read",
    "-d": "the same calls on the C library",
  },
  systemCalls: (args): SystemCalls | undefined =>
    args.system ? equilibriumCalls(checked(args)) : undefined,
  run(context): object {
    const { args, system, print } = context;
    const workload = checked(args);
    const { seed, mean, range } = workload;
    const options = { ...context.options, ...fitOptions(args) };
    const allocator = system
      ? `The system's malloc (${system.library})`
      : `${options.fit ? "Best" : "Next"} fit, ${options.coalesce ? "with" : "without"} coalescing`;
    print(`${allocator}; seed ${seed}; blocks of ${mean - range} to ${mean + range} integers.`);
    return system
      ? { library: system.library, phases: onSystem(context, workload, system) }
      : { options, phases: onMachine(context, workload, options, args.verbose ?? false) };
  },
});
