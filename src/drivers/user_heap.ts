import type { Call } from "../referee/call.ts";
import type { Heap, HeapSetup } from "../referee/heap.ts";
import { resolveOptions } from "../manifest/options.ts";
import { openHeap, type Session } from "../scenario/session.ts";
import { describeValue } from "../machine/fault.ts";

/**
 * As `openHeap`, for a user's own code. Its slips throw at once, where they would else be ignored, or
 * blamed on the allocator: an unknown option or function, and a size that is no whole number.
 */
export function openUserHeap(session: Session, setup: HeapSetup = {}): Heap {
  resolveOptions({ name: "this lab", url: "", ...session.lab }, setup.options);
  const heap = openHeap(session, setup);
  heap.listeners.push({
    before({ role, name, args }: Call): void {
      if (role === "allocate" || role === "resize") {
        const size = args[role === "allocate" ? 0 : 1];
        if (Number.isInteger(size)) return;
        throw new TypeError(`A size must be a whole number of bytes, not ${describeValue(size)}`);
      }
      if (role === "release" || heap.has(name)) return;
      throw new TypeError(`The allocator exports no function named ${name}`);
    },
  });
  return heap;
}
