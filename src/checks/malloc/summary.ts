import { classicTable, classicTotals, type TraceFigures } from "../../timing/classic_table.ts";
import type { Metrics, SummaryTable } from "../../manifest/lab.ts";
import type { TraceFigure } from "./performance.ts";
import { SCORED_TRACES } from "./scored_traces.ts";

/** A manifest's `summary`: the classic table of the scored traces, and the points that it earns. */
export function performanceSummary(
  metricsOf: (check: string) => Metrics | undefined,
): SummaryTable {
  const metrics = metricsOf("performance");
  if (!metrics) return { columns: [], rows: [] };
  const traces = SCORED_TRACES.map(({ name }): TraceFigures => {
    const read = (figure: TraceFigure): number => metrics[`${name}/${figure}`];
    return {
      name,
      valid: true,
      operations: read("operations"),
      utilization: read("utilization"),
      accesses: read("accesses"),
      seconds: read("seconds"),
    };
  });
  const { columns, rows } = classicTable(traces);
  const [forSpace, forWork] = [metrics.utilizationPoints, metrics.workPoints]
    .map((points) => points.toFixed(2));
  const points = ["points", "", forSpace, "", "", "", forWork];
  // The index depends on the computer, so it is shown and never scored.
  const index = [`classic index: ${classicTotals(traces).index?.toFixed(1) ?? "-"}`];
  return { columns, rows: [...rows, points, index] };
}
