// The part of mod.ts that a lab's manifest and checks use. It runs anywhere, a browser included.

// A lab.
export type {
  Behaviour,
  Check,
  CheckContext,
  LabManifest,
  Metrics,
  OptionRange,
  SummaryTable,
} from "../manifest/lab.ts";
export type { Roles } from "../referee/roles.ts";
export type { CForm, CVariant } from "../languages/c/compiler/form.ts";
export type { Options } from "../machine/machine.ts";
export { expect } from "../manifest/expect.ts";
export { InputError } from "../base/input_error.ts";
export { counted, grouped } from "../base/text.ts";
export { hex, PAGE_SIZE } from "../machine/layout.ts";

// A heap under the referee.
export { Heap, type HeapSetup, type Inside } from "../referee/heap.ts";
export type { Allocation } from "../referee/payloads.ts";
export type { Block } from "../machine/api.ts";
export { Fault, type FaultKind, type Frame } from "../machine/fault.ts";

// Checks to borrow.
export * as standardChecks from "../checks/standard/mod.ts";
export type { Workload } from "../checks/standard/state_in_memory.ts";
export * as mallocChecks from "../checks/malloc/checks.ts";
export { mallocInterface } from "../checks/malloc/interface.ts";
export type { Ramps } from "../checks/malloc/performance.ts";

// Workloads.
export { churn } from "../checks/standard/stress.ts";
export { playTrace } from "../referee/play_trace.ts";
export { type Trace, TraceBuilder } from "../traces/trace.ts";
export { drand48, glibcRand, shuffled } from "../traces/random.ts";
