// A measured table as rows of text.

import type { Heading } from "./experiment.ts";
import type { Entry, TableResult } from "./result.ts";
import { differenceText, estimateText, headingText, isGap, labelFor } from "./wording.ts";

/** Text in rows and columns. The first cell of a row names it, and a row of one cell is a heading. */
export interface Grid {
  /** What sets it apart from the grid before. */
  readonly heading?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** A row or a column of a grid. Comparing allocators makes several of one in the table. */
interface Line {
  readonly heading: Heading;
  /** Its place in the table. */
  readonly index: number;
  /** Which entry of a cell it shows; the first by default. */
  readonly side?: number;
  readonly isDifference?: boolean;
}

const GAP_WORDS = { failed: "failed", absent: "absent", unmeasurable: "not measurable" } as const;

const NATIVE_HEADING = "Native code, with no checks. These times cannot be compared with those " +
  "of the simulated machine.";

/** Whether an entry is a native time, which must not stand beside the machine's. */
export function isNativeTime(entry: Entry, row: Heading, column: Heading): boolean {
  return entry.isNative && Boolean(row.timed || column.timed);
}

/** Gives each line in `compared` a line for every allocator, and one for every difference. */
function expanded(
  lines: readonly Line[],
  compared: readonly Line[],
  names: readonly string[],
): Line[] {
  const isOnlyOwn = compared.length === 1 && lines.length > 1;
  return lines.flatMap((line) => {
    if (!compared.includes(line)) return line;
    const { name, label = name } = line.heading;
    const called = (text: string): Heading => ({
      ...line.heading,
      label: labelFor(label, text, isOnlyOwn),
    });
    return names.flatMap((allocator, side): Line[] => [
      { ...line, side, heading: called(allocator) },
      ...side > 0
        ? [{ ...line, side, isDifference: true, heading: called(`${allocator} − ${names[0]}`) }]
        : [],
    ]);
  });
}

function cellText(
  cell: readonly Entry[],
  row: Line,
  column: Line,
  reasons: readonly string[],
): string {
  const entry = cell[row.side ?? column.side ?? 0];
  if (!entry) return cell.length === 0 ? "–" : "";
  const digits = row.heading.digits ?? column.heading.digits;
  const { value, difference } = entry;
  if (row.isDifference || column.isDifference) {
    return difference ? differenceText(difference, digits) : "–";
  }
  return isGap(value)
    ? `${GAP_WORDS[value.status]} [${reasons.indexOf(value.reason) + 1}]`
    : estimateText(value, digits);
}

function gridOf(
  table: TableResult,
  native: boolean,
  allocators: readonly string[],
  reasons: readonly string[],
): Grid {
  const linesOf = (headings: readonly Heading[]): Line[] =>
    headings.map((heading, index) => ({ heading, index }));
  const [allRows, allColumns] = [linesOf(table.rows), linesOf(table.columns)];
  const cellAt = (row: Line, column: Line): Entry[] =>
    table.cells[row.index][column.index].filter((entry) =>
      isNativeTime(entry, row.heading, column.heading) === native
    );
  const isBelow = (row: Line, column: Line): boolean =>
    !native && table.cells[row.index][column.index].length > cellAt(row, column).length;
  const rows = allRows.filter((row) => allColumns.some((column) => cellAt(row, column).length > 0));
  const columns = allColumns.filter((column) => rows.some((row) => cellAt(row, column).length > 0));

  const comparedRows = rows.filter((row) =>
    columns.some((column) => cellAt(row, column).length > 1)
  );
  const comparedColumns = columns.filter((column) =>
    rows.some((row) => cellAt(row, column).length > 1)
  );
  // More than one column for each allocator would be too wide for a page.
  const isAcross = comparedColumns.length === 1 && columns.length > 1;
  const shown = expanded(columns, isAcross ? comparedColumns : [], allocators);
  // A unit that several columns share, or that the title has, is said once.
  const { unit } = shown[0]?.heading ?? {};
  const isShared = unit && shown.length > 2 && shown.every(({ heading }) => heading.unit === unit);
  return {
    ...(native && { heading: NATIVE_HEADING }),
    columns: [
      isShared ? `${table.corner} (figures in ${unit})`.trim() : table.corner,
      ...shown.map(({ heading }) =>
        headingText(isShared ? { ...heading, unit: undefined } : heading)
      ),
    ],
    rows: expanded(rows, isAcross ? [] : comparedRows, allocators).map((row) => [
      headingText(
        table.title.includes(`(${row.heading.unit})`)
          ? { ...row.heading, unit: undefined }
          : row.heading,
      ),
      ...shown.map((column) =>
        isBelow(row, column) ? "see below" : cellText(cellAt(row, column), row, column, reasons)
      ),
    ]),
  };
}

/** A table's grid, and another for its native times. A gap points to its place in `reasons`. */
export function gridsOf(
  table: TableResult,
  allocators: readonly string[],
  reasons: readonly string[],
): Grid[] {
  return [false, true].map((native) => gridOf(table, native, allocators, reasons))
    .filter(({ rows }) => rows.length > 0);
}
