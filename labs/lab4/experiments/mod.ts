import { type Experiments, mallocExhibits, type Table } from "heaplab";

const {
  bytesTable,
  comparisonTable,
  headingFor,
  overTimePlot,
  systemTracesTrial: system,
  tracesTable,
  tracesTrial,
} = mallocExhibits;

const yours = tracesTrial("yours");
const implicit = tracesTrial("implicit", "solutions/lab4/implicit.ts");
const everyone = [yours, implicit, system];

const index: Table = {
  name: "index",
  title: "The classic index",
  about: "60 × utilization + 40 × min(1, Kops ÷ 600), as the original driver scores. It depends " +
    "on the computer, and is never graded.",
  rows: [{ name: "index", label: "Classic index", digits: 1, timed: true }],
  columns: everyone.map(headingFor),
  plot: { label: "Classic index" },
  cell: (_, column) => ({
    trial: everyone.find(({ name }) => name === column)!,
    figure: "total/index",
  }),
};

export default {
  tables: [
    tracesTable(yours),
    bytesTable,
    comparisonTable("utilization", everyone, {
      title: "Utilization beside an implicit list and the system's malloc",
      about: "The implicit list takes the lowest block that fits. The system's malloc grows its " +
        "heap in large steps, which counts against it on traces as small as these.",
    }),
    comparisonTable("work", [yours, implicit], {
      title: "Work beside an implicit list",
      about: "Accesses per operation. The implicit list searches allocated blocks too.",
    }),
    comparisonTable("kops", everyone, {
      title: "Speed",
      about:
        "Thousands of operations a second, on the simulated machine, which checks and counts " +
        "every access.",
    }),
    index,
  ],
  plots: ["random", "growing", "phases"].map((trace) => overTimePlot(trace, [yours, implicit])),
} satisfies Experiments;
