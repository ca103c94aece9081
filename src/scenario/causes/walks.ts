// What the student's own heapBlocks, freeBlocks and checkHeap make of the heap after each call.

import type { Heap } from "../../referee/heap.ts";
import type { Recording } from "../recording.ts";
import type { Watcher } from "./watcher.ts";

const CHECKER = "checkHeap";

/** The first step after which one of them finds the heap wrong, having found it right before. */
export function firstComplaint(
  watcher: Watcher,
  { setup, calls }: Recording,
): { step: number; problem: string } | undefined {
  const { lab: { roles: { walkHeap, walkFree } }, program } = watcher.session;
  const names = [walkHeap, walkFree, CHECKER].filter((name) => name && program.definitionOf(name));
  const trusted = new Set<string>();
  for (let step = 1; step < calls.length; step++) {
    for (const name of names as string[]) {
      let problem: string | undefined;
      const finish = (heap: Heap): void => void (problem = problemWith(heap, name));
      const { fault } = watcher.run({ setup, calls: calls.slice(0, step) }, {
        finish,
        stacks: false,
      });
      if (fault) problem = fault.kind === "endless" ? "does not finish" : "faults";
      if (!problem) trusted.add(name);
      else if (trusted.has(name)) return { step, problem: `your ${name}() ${problem}` };
    }
  }
  return undefined;
}

function problemWith(heap: Heap, name: string): string | undefined {
  if (name === CHECKER) {
    const verdict = heap.inspect(name);
    return verdict && typeof verdict !== "string" ? undefined : "finds the heap broken";
  }
  const free = heap.walk(name).filter((block) => block.free ?? name === heap.roles.walkFree);
  const victim = heap.live.values().find(({ address, size }) =>
    free.some((block) => block.address < address + size && address < block.address + block.size)
  );
  return victim && `reports free memory where block #${victim.id} is in use`;
}
