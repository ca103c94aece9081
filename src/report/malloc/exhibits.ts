/**
 * Trials on the scored traces, and the tables and plots that a report makes of them.
 *
 * @module
 */

export {
  comparisonTable,
  overTimePlot,
  systemTracesTrial,
  tracesTable,
  tracesTrial,
} from "./trials.ts";
