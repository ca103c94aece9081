import {
  type AllocatorTrial,
  type Figures,
  glibcRand,
  grouped,
  type Quantity,
  type Table,
} from "heaplab";
import { spacingOf } from "../checks/holes.ts";
import { payloadIn, quickUnits, STRATEGIES, UNIT } from "../checks/units.ts";

const LISTS = 8;
const REQUESTS = 1000;
const LARGEST = payloadIn(quickUnits(LISTS - 1));

/** A row of the table: requests of `least` to `most` bytes, each size as likely as the next. */
interface Range {
  readonly name: string;
  readonly label: string;
  readonly least: number;
  readonly most: number;
  /** The waste in percent, if headers took no room. */
  readonly theory: number;
}

const leastFor = (list: number): number => payloadIn(quickUnits(list) / 2) + 1;

const RANGES: readonly Range[] = [
  ...Array.from({ length: LISTS }, (_, list): Range => ({
    name: `list-${list}`,
    label: `List ${list}: ${grouped(quickUnits(list) * UNIT)} bytes`,
    least: leastFor(list),
    most: payloadIn(quickUnits(list)),
    theory: 25,
  })),
  { name: "all-lists", label: "All lists", least: 1, most: LARGEST, theory: 25 },
  {
    name: "worst-case",
    label: "Worst case",
    least: leastFor(LISTS - 1),
    most: leastFor(LISTS - 1),
    theory: 50,
  },
];

function percentUsed(sizes: readonly number[], blockBytes: (size: number) => number): number {
  const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b);
  return 100 * sum(sizes) / sum(sizes.map(blockBytes));
}

function wasteWithHeader({ least, most }: Range): number {
  const everySize = Array.from({ length: most - least + 1 }, (_, index) => least + index);
  return 100 - percentUsed(everySize, (size) => 2 ** Math.ceil(Math.log2(size + UNIT)));
}

const trial: AllocatorTrial = {
  name: "waste",
  options: { strategy: STRATEGIES.quick, quickLists: LISTS },
  run({ seed, newHeap }): Figures {
    // A block's size shows in how far apart such blocks lie, whatever its header looks like.
    const heap = newHeap();
    const spacings = Array.from(
      { length: LARGEST / UNIT },
      (_, index) => spacingOf(heap, (index + 1) * UNIT),
    );
    const rand = glibcRand(seed);
    return Object.fromEntries(RANGES.flatMap(({ name, least, most }): [string, number][] => {
      const sizes = Array.from({ length: REQUESTS }, () => least + rand() % (most - least + 1));
      const used = percentUsed(sizes, (size) => spacings[Math.ceil(size / UNIT) - 1]);
      return [[`${name}/used`, used], [`${name}/wasted`, 100 - used]];
    }));
  },
};

export const quickWaste: Table = {
  name: "quick-waste",
  title: "Internal fragmentation in quick fit",
  about: "Requested bytes over the bytes of the blocks that serve them, for 1,000 requests of " +
    "uniform size within each list, and over all eight. The worst case asks for one byte more " +
    "than list 6 holds. Theory wastes 25% on average and 50% at worst; the last column adds " +
    "the 16-byte header to that.",
  corner: "Requests of",
  rows: RANGES.map(({ name, label }) => ({ name, label })),
  columns: Object.entries({
    used: "Used",
    wasted: "Wasted",
    theory: "Waste in theory",
    "theory-with-header": "Theory with header",
  })
    .map(([name, label]) => ({ name, label, unit: "%", digits: 2 })),
  plot: { label: "Measured waste (%)", columns: ["wasted"] },
  cell(row, column): Quantity {
    const range = RANGES.find(({ name }) => name === row)!;
    if (column === "theory") return range.theory;
    if (column === "theory-with-header") return wasteWithHeader(range);
    return { trial, figure: `${row}/${column}` };
  },
};
