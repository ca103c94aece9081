/**
 * What labs, drivers and your own programs use of heaplab. An allocator imports `heaplab/machine`
 * instead.
 *
 * @module
 */

// Each name is a promise for later releases, and every sandbox loads what this file reaches.

export * from "./src/api/checks.ts";
export * from "./src/api/deprecated.ts";

// Running an allocator from a program of your own.
export { findLab, findLabWith, labNames, type LabSettings } from "./src/catalog/labs.ts";
export type { Lab } from "./src/manifest/lab.ts";
export { gradeSubmission } from "./src/api/grade_submission.ts";
export type { GradeSettings } from "./src/grading/grade.ts";
export type { Limits } from "./src/languages/limits.ts";
export type { CheckResult, LabResult } from "./src/grading/result.ts";
export type { Failure } from "./src/scenario/failure.ts";
export {
  loadAllocator,
  type LoadedAllocator,
  type LoadSettings,
} from "./src/api/load_allocator.ts";
export { readSubmission } from "./src/host/read_submission.ts";
export type { Submission } from "./src/languages/submission.ts";
export { parseRep } from "./src/traces/parse_rep.ts";
export { formatRep } from "./src/traces/format_rep.ts";

// Writing a driver.
export {
  defineDriver,
  type DriverContext,
  type Printer,
  type SystemCalls,
} from "./src/drivers/driver.ts";

// Writing an experiment.
export * as mallocExhibits from "./src/report/malloc/exhibits.ts";
export type {
  AllocatorTrial,
  Experiments,
  Figures,
  Heading,
  Plot,
  Quantity,
  Reading,
  Series,
  SystemContext,
  Table,
  Trial,
} from "./src/report/experiment.ts";
export type { SystemReplay } from "./src/timing/system_malloc/result.ts";

// Types that the fields of those above have.
export type { Breakdown } from "./src/grading/result.ts";
export type { Cause } from "./src/scenario/failure.ts";
export type { Chart } from "./src/report/experiment.ts";
export type { EarlierMetrics } from "./src/manifest/lab.ts";
export type { FaultReason } from "./src/machine/fault.ts";
export type { OtherMalloc } from "./src/timing/system_malloc/result.ts";
export type { Target } from "./src/languages/submission.ts";
export type { Variable } from "./src/machine/memory.ts";
export type { Warning } from "./src/languages/program.ts";
export type { Bits } from "./src/languages/submission.ts";
