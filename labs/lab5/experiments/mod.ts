import {
  type Experiments,
  mallocExhibits,
  type Plot,
  type Reading,
  type Series,
  type Table,
} from "heaplab";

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
const explicit = tracesTrial("explicit", "solutions/lab4/allocator.ts");
const champion = tracesTrial("champion", "solutions/lab5/champion.ts");
const rungs = [tracesTrial("implicit", "solutions/lab4/implicit.ts"), explicit, yours, champion];
const everyone = [...rungs, system];

const ladder: Table = {
  name: "ladder",
  title: "From an implicit list to the champion",
  about: "Over all scored traces: mean utilization, accesses per operation, thousands of " +
    "operations a second, and the original driver's index. The last two depend on the computer.",
  corner: "Allocator",
  rows: everyone.map(headingFor),
  plot: "utilization-against-work",
  columns: [
    { name: "utilization", label: "Utilization", unit: "%", digits: 1 },
    { name: "work", label: "Work", unit: "accesses/op", digits: 1 },
    { name: "kops", label: "Speed", unit: "Kops/s", digits: 0, timed: true },
    { name: "index", label: "Classic index", digits: 1, timed: true },
  ],
  cell: (row, column): Reading | undefined => {
    const trial = everyone.find(({ name }) => name === row)!;
    return trial === system && column === "work" ? undefined : { trial, figure: `total/${column}` };
  },
};

const tradeOff: Plot = {
  name: "utilization-against-work",
  title: "Utilization against work",
  about: "One point for each allocator, over all scored traces. Up and to the left is better.",
  kind: "scatter",
  x: { label: "Work (accesses/op)", log: true },
  y: { label: "Utilization (%)" },
  series: rungs.map((trial): Series => ({
    ...headingFor(trial),
    points: [{ x: { trial, figure: "total/work" }, y: { trial, figure: "total/utilization" } }],
  })),
};

export default {
  tables: [
    tracesTable(yours),
    bytesTable,
    ladder,
    comparisonTable("utilization", everyone, {
      title: "Utilization by trace",
      about: "The system's malloc grows its heap in large steps, which counts against it here.",
    }),
    comparisonTable("work", rungs, { title: "Work by trace", about: "Accesses per operation." }),
  ],
  plots: [tradeOff, overTimePlot("alternating", [explicit, yours, champion])],
} satisfies Experiments;
