import type { Binary } from "../compiler/build.ts";
import type { CForm } from "../compiler/form.ts";
import { HEAP_BASE, HEAP_END, PAGE_SIZE, roundUp } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import type { Trace } from "../../../traces/trace.ts";
import {
  type Exports,
  type Replayer,
  replayLoop,
  type ReplayPlan,
} from "../../typescript/replay_loop.ts";
import { link } from "./link.ts";
import { Guest } from "./guest.ts";
import { createLibrary, type Library } from "./library.ts";

/** Makes replayers that run a binary's bare build. It can harm only its own WebAssembly memory. */
export function bareReplayers(
  binary: Binary,
  form: CForm,
  machine: Machine,
  memory: WebAssembly.Memory,
  plan: ReplayPlan,
): (trace: Trace, heapEnd: number) => Replayer {
  const { bytes } = machine.memory;
  const module = new WebAssembly.Module(binary.bare!);
  const anything = (): void => {};
  let end = HEAP_BASE;
  const grow = (step: number) => (size: number): number => {
    const address = roundUp(end, step);
    if (size < 0 || address + roundUp(size, step) > HEAP_END) return -1;
    end = address + roundUp(size, step);
    return address;
  };
  const library = createLibrary(
    new Guest(machine, { read: anything, write: anything }),
    { sbrk: grow(1), mmap: grow(PAGE_SIZE), print: anything },
  );
  // The optimiser may call what the library lacks. Then the replay fails, and goes untimed.
  const missing = (): never => machine.stop("exception", "called a function that is not there");
  const imports = WebAssembly.Module.imports(module)
    .map(({ name }): [string, Library[string]] => [name, library[name] ?? missing]);

  const linked = link(module, Object.fromEntries(imports), memory, form, binary);
  const wipe = (heapEnd: number): void => {
    bytes.fill(0, HEAP_BASE, Math.max(end, heapEnd));
    end = HEAP_BASE;
    linked.restart();
  };
  return replayLoop(linked.functions as Exports, wipe, plan);
}
