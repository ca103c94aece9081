import { openHeap } from "../../src/scenario/session.ts";
import { DEFAULT_LIMITS as limits } from "../../src/languages/limits.ts";
import { loadProgram } from "../../src/sandbox/load.ts";

const lab = {
  title: "a test bed",
  functions: [],
  roles: { allocate: "malloc", allocateZeroed: "calloc", release: "free", resize: "realloc" },
  checks: [],
};

/** Loads `source` in this process, for tests that need thousands of heaps. */
export const heapsOf = async (source: string) => {
  const program = await loadProgram({ entry: "a.ts", files: { "a.ts": source } }, limits);
  const open = (setup = {}) => openHeap({ program, lab, limits, options: {} }, setup);
  return { machine: program.machine, open };
};
