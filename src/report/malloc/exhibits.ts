/**
 * Trials on the scored traces, and the tables and plots that a report makes of them.
 *
 * @module
 */

export {
  bytesTable,
  comparisonTable,
  headingFor,
  overTimePlot,
  systemTracesTrial,
  tracesTable,
  tracesTrial,
} from "./trials.ts";
