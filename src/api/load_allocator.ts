import { fileURLToPath } from "node:url";
import { InputError } from "../base/input_error.ts";
import { findLab, solutionPath } from "../catalog/labs.ts";
import { stubPath } from "../catalog/stubs.ts";
import type { Heap, HeapSetup } from "../referee/heap.ts";
import { missingExports } from "../referee/runner.ts";
import { resolveOptions } from "../manifest/options.ts";
import { limitsOf } from "../manifest/rules.ts";
import { type Target, withTarget } from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";
import { openUserHeap } from "../drivers/user_heap.ts";

/** Which allocator to load, and on what heap. With no choice, it is the lab's `allocator.ts`. */
export interface LoadSettings extends HeapSetup, Target {
  /** Chooses the allocator in this file. A relative path starts from the working directory. */
  readonly file?: string | URL;
  /** Chooses the reference solution. */
  readonly solution?: boolean;
}

/** An allocator on a machine of its own. */
export interface LoadedAllocator extends Heap {
  /** The start of what the allocator has printed since the last time that this was called. */
  takeOutput(): string;
}

/**
 * Loads an allocator of a lab on a fresh machine, under the referee. Rejects with an `InputError`
 * for a bad lab, file or option, and with a `Fault` if the allocator does not load.
 *
 * The allocator runs in this process. It is confined to its own realm, and a call that loops without
 * end is stopped, but nothing limits its memory or its time: grade strangers' files with
 * `gradeSubmission` instead.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const heap = await loadAllocator("lab2", { solution: true, options: { coalesce: 1 } });
 * const block = heap.allocate(5);
 * heap.write(block, new TextEncoder().encode("hello"));
 * assert.equal(new TextDecoder().decode(heap.read(block)), "hello");
 * heap.release(block);
 * ```
 */
export async function loadAllocator(
  labName: string,
  settings: LoadSettings = {},
): Promise<LoadedAllocator> {
  const { file, solution, bits, defines, ...setup } = settings;
  if (file !== undefined && solution) throw new InputError("Give file or solution, not both");
  const lab = await findLab(labName);
  const options = resolveOptions(lab, setup.options);
  const path = file instanceof URL ? fileURLToPath(file) : file;
  const source = readSubmission(path ?? (solution ? solutionPath(lab) : stubPath(lab)));
  const submission = withTarget({ ...source, bits, defines }, lab);

  // Every lab imports mod.ts. A computed name keeps the compilers out of each command's start-up.
  const { loadProgram }: typeof import("../sandbox/load.ts") = await import(
    new URL("../sandbox/load.ts", import.meta.url).href
  );
  const limits = limitsOf(lab, { heapWork: Infinity });
  const program = await loadProgram(submission, limits, lab.url);
  const onHeap = (heap: Heap): void => {
    const missing = lab.functions.filter((name) =>
      !heap.has(name) && !program.omits.includes(name)
    );
    if (missing.length > 0) throw missingExports(program, missing);
  };
  const heap = openUserHeap({ program, lab, options, limits, onHeap }, setup);
  return Object.assign(heap, { takeOutput: (): string => program.machine.output.take() });
}
