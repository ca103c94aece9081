import { InputError } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { namesLab } from "../files/names.ts";
import { type Cell, numberIn, plain, type Sheet } from "./sheet.ts";

/** A student's row in a gradebook. */
export interface Line {
  readonly cells: Cell[];
  readonly name: string;
  /** The id that the platform's own export of submissions uses. */
  readonly id: string;
  /** Logins, student numbers and e-mail addresses, in lower case. */
  readonly aliases: readonly string[];
  /** The group that it hands in with. */
  readonly group?: string;
  /** The points of the assignment. */
  readonly points: number;
  readonly isLate?: boolean;
}

/** Where things are in a gradebook. */
export interface Layout {
  readonly platform: "Canvas" | "Moodle";
  /** The index of the column to fill in. */
  readonly column: number;
  readonly lines: readonly Line[];
}

/** What to look for in a gradebook. */
export interface Wanted {
  readonly lab: string;
  readonly maxScore: number;
  /** The heading of the column, where the user chose one. */
  readonly column?: string;
}

/** The rows under the headings, with their cells by heading. */
interface Table {
  readonly headings: readonly Cell[];
  readonly rows: readonly Cell[][];
  cellOf(row: readonly Cell[], heading: string): Cell | undefined;
}

const ABOUT_STUDENTS =
  /^(student|(last|first)name|id|sis (user|login) id|integration id|root account|section|notes|)$/;
const TOTALS = /\b(current|final) (score|points|grade)$|^override /;

const isCanvas = (names: readonly string[]): boolean =>
  names.includes("id") && (names.includes("student") || names.includes("lastname"));
const isMoodle = (names: readonly string[]): boolean =>
  names.includes("identifier") && names.includes("grade");

/** Whether these are the headings of a gradebook. */
export function isHeading(names: readonly string[]): boolean {
  return isCanvas(names) || isMoodle(names);
}

/** Finds the students and the column. Throws an `InputError` that completes "FILE …". */
export function layoutOf(sheet: Sheet, wanted: Wanted): Layout {
  const [headings, ...rows] = sheet.rows.slice(sheet.headingRow);
  const names = headings.map(plain);
  const table: Table = { headings, rows, cellOf: (row, heading) => row[names.indexOf(heading)] };
  return (isMoodle(names) ? moodleLayout : canvasLayout)(table, wanted);
}

function moodleLayout({ headings, rows, cellOf }: Table, wanted: Wanted): Layout {
  if (!cellOf(headings, "last modified (grade)")) {
    throw new InputError(`lacks "Last modified (grade)", which Moodle needs; export it again`);
  }
  const lines = rows.flatMap((cells): Line[] => {
    const text = (heading: string): string => plain(cellOf(cells, heading));
    const id = /\d+$/.exec(text("identifier"))?.[0];
    if (!id) return [];
    if (text("scale")) throw new InputError("grades on a scale; set the assignment to points");
    return [{
      cells,
      id,
      name: cellOf(cells, "full name")?.value.trim() || `Participant ${id}`,
      aliases: ["id number", "email address", "username"].map(text),
      group: text("group"),
      points: pointsIn(cellOf(cells, "maximum grade"), wanted),
      isLate: /\blate\b/.test(text("status")),
    }];
  });
  return { platform: "Moodle", column: headings.map(plain).indexOf("grade"), lines };
}

function canvasLayout({ headings, rows, cellOf }: Table, wanted: Wanted): Layout {
  const students = rows.filter((row) => /^\d/.test(plain(cellOf(row, "id"))));
  // "Points Possible" is the row with numbers above the students, whatever it is labelled.
  const possible = rows.find((row) => row.some((cell) => plain(cell) === "points possible")) ??
    rows.slice(0, rows.indexOf(students[0])).find((row) => row.some(numberIn)) ?? [];
  const column = canvasColumn(headings, possible, students, wanted);
  const points = pointsIn(possible[column], wanted);
  const lines = students.map((cells): Line => ({
    cells,
    // A spreadsheet may have dressed the id up as 1,234.00.
    id: plain(cellOf(cells, "id")).replace(/[.,]00?$/, "").replace(/[., ']/g, ""),
    name: ["student", "lastname", "firstname"]
      .flatMap((heading) => cellOf(cells, heading)?.value.trim() ?? []).join(", "),
    aliases: ["sis user id", "sis login id", "integration id"]
      .map((heading) => plain(cellOf(cells, heading))),
    points,
  }));
  return { platform: "Canvas", column, lines };
}

function pointsIn(cell: Cell | undefined, { maxScore }: Wanted): number {
  if (plain(cell) === "") return maxScore;
  const points = numberIn(cell);
  // 1,000 and 1.000 are a thousand in one country and one in the next.
  if (points && !/^[1-9][.,]\d{3}$/.test(plain(cell))) return points;
  throw new InputError(
    `gives the assignment "${clip(cell!.value, 40)}" points; write a plain number above 0 there`,
  );
}

function canvasColumn(
  headings: readonly Cell[],
  possible: readonly Cell[],
  students: readonly (readonly Cell[])[],
  { lab, column }: Wanted,
): number {
  // Canvas puts the assignment's id after its title.
  const titleOf = (index: number): string => plain(headings[index]).replace(/ ?\(\d+\)$/, "");
  const assignments = [...headings.keys()].filter((index) =>
    !ABOUT_STUDENTS.test(plain(headings[index])) && !TOTALS.test(plain(headings[index])) &&
    plain(possible[index]) !== "(read only)"
  );
  const isUnused = (index: number): boolean =>
    students.every((row) => plain(row[index]) === "") &&
    !labNames().some((other) => namesLab(titleOf(index), other));
  const matches = assignments.filter((index) =>
    column === undefined
      ? namesLab(titleOf(index), lab) || (assignments.length === 1 && isUnused(index))
      : [titleOf(index), plain(headings[index])].includes(plain({ value: column }))
  );
  if (matches.length === 1) return matches[0];
  if (assignments.length === 0) {
    throw new InputError("has no assignment; create it in Canvas, and export the gradebook again");
  }
  const choices = (matches.length > 1 ? matches : assignments)
    .map((index) => JSON.stringify(headings[index].value)).join(", ");
  throw new InputError(
    `has ${matches.length > 1 ? "several columns" : "no column"} for ${column ?? lab}; ` +
      `pass --column with one of ${clip(choices, 600)}`,
  );
}
