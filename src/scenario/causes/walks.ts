// What the student's own heapBlocks, freeBlocks and checkHeap make of the heap after each call.

import type { Heap } from "../../referee/heap.ts";
import { asFault } from "../failure.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import type { Watcher } from "./watcher.ts";

const MOST_STEPS = 40;
const CHECKER = "checkHeap";

/** Those of the three that the file has. */
export function walksOf({ lab: { roles: { walkHeap, walkFree } }, program }: Session): string[] {
  return [walkHeap, walkFree, CHECKER]
    .filter((name): name is string =>
      name !== undefined && program.definitionOf(name) !== undefined
    );
}

/** Whether any of them finds the heap wrong, or fails. One that is not written yet does neither. */
export function hasComplaint(heap: Heap, names: readonly string[]): boolean {
  return names.some((name) => {
    try {
      return heap.has(name) && problemWith(heap, name) !== undefined;
    } catch (error) {
      return asFault(error).kind !== "todo";
    }
  });
}

/** The first step after which one of them finds the heap wrong, having found it right before. */
export function firstComplaint(
  watcher: Watcher,
  { setup, calls }: Recording,
): { step: number; problem: string } | undefined {
  const trusted = new Set<string>();
  for (let step = Math.max(1, calls.length - MOST_STEPS); step < calls.length; step++) {
    for (const name of walksOf(watcher.session)) {
      let problem: string | undefined;
      const finish = (heap: Heap): void => void (problem = problemWith(heap, name));
      const fault = watcher.tryOut({ setup, calls: calls.slice(0, step) }, undefined, finish);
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
