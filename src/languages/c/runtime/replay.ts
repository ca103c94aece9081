import { HEAP_BASE, HEAP_END, PAGE_SIZE, roundUp } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import type { Trace } from "../../../traces/trace.ts";
import { type Replayer, replayLoop, type ReplayPlan } from "../../typescript/replay_loop.ts";
import type { Bits } from "../../submission.ts";
import type { Binary } from "../compiler/build.ts";
import { Guest } from "./guest.ts";
import { createLibrary } from "./library.ts";
import { linkModule, restart } from "./link.ts";

/** Makes replayers that run a binary's bare build. It can harm only its own WebAssembly memory. */
export function bareReplayers(
  bits: Bits,
  binary: Binary,
  machine: Machine,
  memory: WebAssembly.Memory,
  plan: ReplayPlan,
): (trace: Trace, heapEnd: number) => Replayer {
  const { bytes, origin } = machine.memory;
  let end = HEAP_BASE;
  const grow = (step: number) => (size: number): number => {
    const address = roundUp(end, step);
    if (size < 0 || address + roundUp(size, step) > HEAP_END) return -1;
    end = address + roundUp(size, step);
    return address;
  };
  const library = createLibrary(
    new Guest(machine, bits, (pointer) => Number(pointer) - origin),
    { sbrk: grow(1), mmap: grow(PAGE_SIZE), print: () => {} },
  );
  const functions = linkModule(binary.bare!, {
    machine,
    memory,
    library,
    hooks: { wildResult: () => -1 },
  });
  const wipe = (heapEnd: number): void => {
    bytes.fill(0, HEAP_BASE, Math.max(end, heapEnd));
    end = HEAP_BASE;
    restart(machine, binary);
  };
  return replayLoop(functions, wipe, plan);
}
