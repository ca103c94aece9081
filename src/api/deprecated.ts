// Internals that the first release exported. They keep working, but new code has no need of them:
// TypeScript infers these types, and `TraceBuilder` and `playTrace` hide how a trace is stored.

export type {
  /** @deprecated */
  Origin,
} from "../scenario/failure.ts";
export type {
  /** @deprecated */
  Recording,
} from "../scenario/recording.ts";
export type {
  /** @deprecated */
  Call,
  /** @deprecated */
  Pointer,
} from "../referee/call.ts";
export type {
  /** @deprecated */
  CallListener,
} from "../referee/heap.ts";
export type {
  /** @deprecated */
  FaultDetails,
} from "../machine/fault.ts";
export type {
  /** @deprecated */
  Growth,
  /** @deprecated */
  MemorySetup,
} from "../machine/memory.ts";
export {
  /** @deprecated */
  SCORED_TRACES,
} from "../checks/malloc/scored_traces.ts";
export type {
  /** @deprecated */
  TraceFile,
  /** @deprecated */
  Weight,
} from "../traces/trace_file.ts";
export type {
  /** @deprecated */
  TraceSource,
} from "../traces/generators.ts";
export {
  /** @deprecated */
  NO_SLOT,
  /** @deprecated */
  Operation,
} from "../traces/trace.ts";
export type {
  /** @deprecated */
  Inspection,
} from "../checks/malloc/inspection_checks.ts";
export type {
  /** @deprecated */
  Ramp,
} from "../checks/malloc/performance.ts";
export type {
  /** @deprecated */
  Colour,
  /** @deprecated */
  Driver,
  /** @deprecated */
  DriverTable,
  /** @deprecated */
  DriverUsage,
  /** @deprecated */
  Parameter,
  /** @deprecated */
  ParameterList,
  /** @deprecated */
  ValueOf,
  /** @deprecated */
  Values,
} from "../drivers/driver.ts";
export type {
  /** @deprecated */
  TraceMeasure,
} from "../report/malloc/trials.ts";
export type {
  /** @deprecated */
  Axis,
  /** @deprecated */
  Curve,
  /** @deprecated */
  Exhibit,
  /** @deprecated */
  SystemTrial,
  /** @deprecated */
  TrialBasics,
  /** @deprecated */
  TrialContext,
} from "../report/experiment.ts";
export type {
  /** @deprecated */
  SystemPhase,
} from "../timing/system_malloc/result.ts";
