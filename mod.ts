/**
 * What labs, drivers and your own programs use of heaplab. An allocator imports `heaplab/machine`
 * instead.
 *
 * @module
 */

// Each name is a promise for later releases, and every sandbox loads what this file reaches.

// Running an allocator from a program of your own.
export { InputError } from "./src/base/input_error.ts";
export { findLab, labNames } from "./src/catalog/labs.ts";
export type { GradeSettings } from "./src/grading/grade.ts";
export type { CheckResult, LabResult } from "./src/grading/result.ts";
export type { Failure, Origin } from "./src/scenario/failure.ts";
export type { Recording } from "./src/scenario/recording.ts";
export { gradeSubmission } from "./src/api/grade_submission.ts";
export {
  loadAllocator,
  type LoadedAllocator,
  type LoadSettings,
} from "./src/api/load_allocator.ts";
export type { Limits } from "./src/languages/limits.ts";
export type { Submission } from "./src/languages/submission.ts";
export { readSubmission } from "./src/host/read_submission.ts";

// A heap under the referee.
export type { Call, Pointer } from "./src/referee/call.ts";
export { type CallListener, Heap, type HeapSetup, type Inside } from "./src/referee/heap.ts";
export type { Allocation } from "./src/referee/payloads.ts";
export type { Block } from "./src/machine/api.ts";
export { Fault, type FaultDetails, type FaultKind, type Frame } from "./src/machine/fault.ts";
export { hex, PAGE_SIZE } from "./src/machine/layout.ts";
export type { Options } from "./src/machine/machine.ts";
export type { Growth, MemorySetup } from "./src/machine/memory.ts";

// Workloads.
export { playTrace } from "./src/referee/play_trace.ts";
export { churn } from "./src/checks/standard/stress.ts";
export { SCORED_TRACES } from "./src/checks/malloc/scored_traces.ts";
export { formatRep } from "./src/traces/format_rep.ts";
export { parseRep } from "./src/traces/parse_rep.ts";
export type { TraceFile, Weight } from "./src/traces/trace_file.ts";
export type { TraceSource } from "./src/traces/generators.ts";
export { drand48, glibcRand, shuffled } from "./src/traces/random.ts";
export { NO_SLOT, Operation, type Trace, TraceBuilder } from "./src/traces/trace.ts";

// Writing a lab.
export { counted, grouped } from "./src/base/text.ts";
export type { CForm, CVariant } from "./src/languages/c/compiler/form.ts";
export { expect } from "./src/manifest/expect.ts";
export type {
  Check,
  CheckContext,
  Lab,
  LabManifest,
  Metrics,
  OptionRange,
  SummaryTable,
} from "./src/manifest/lab.ts";
export type { Roles } from "./src/referee/roles.ts";
export type { Behaviour } from "./src/manifest/lab.ts";
export * as standardChecks from "./src/checks/standard/mod.ts";
export type { Workload } from "./src/checks/standard/state_in_memory.ts";
export * as mallocChecks from "./src/checks/malloc/checks.ts";
export type { Inspection } from "./src/checks/malloc/inspection_checks.ts";
export { mallocInterface } from "./src/checks/malloc/interface.ts";
export type { Ramp, Ramps } from "./src/checks/malloc/performance.ts";

// Writing a driver.
export { defineDriver } from "./src/drivers/driver.ts";
export type {
  Colour,
  Driver,
  DriverContext,
  DriverTable,
  DriverUsage,
  Parameter,
  ParameterList,
  Printer,
  SystemCalls,
  ValueOf,
  Values,
} from "./src/drivers/driver.ts";

// Writing an experiment.
export * as mallocExhibits from "./src/report/malloc/exhibits.ts";
export type { TraceMeasure } from "./src/report/malloc/trials.ts";
export type {
  AllocatorTrial,
  Axis,
  Curve,
  Exhibit,
  Experiments,
  Figures,
  Heading,
  Plot,
  Quantity,
  Reading,
  Series,
  SystemContext,
  SystemTrial,
  Table,
  Trial,
  TrialBasics,
  TrialContext,
} from "./src/report/experiment.ts";
export type { SystemPhase, SystemReplay } from "./src/timing/system_malloc/result.ts";
