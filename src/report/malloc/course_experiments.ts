// The report of a preset or of a lab's YAML file, which has no experiments of its own.

import type { Experiments, Table } from "../experiment.ts";
import {
  bytesTable,
  comparisonTable,
  systemTracesTrial,
  tracesTable,
  tracesTrial,
} from "./trials.ts";

const yours = tracesTrial("yours");

const tables: Table[] = [
  { ...tracesTable(yours), title: "The kit's traces" },
  bytesTable,
  comparisonTable("utilization", [yours, systemTracesTrial], {
    title: "Utilization beside the system's malloc",
    about: "The system's malloc grows its heap in large steps, which counts against it here.",
  }),
];

export default {
  tables: tables.map((table) => ({
    ...table,
    about: `${table.about} These are the kit's own traces, not those that your course grades.`,
  })),
  plots: [],
} satisfies Experiments;
