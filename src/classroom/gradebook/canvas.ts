import { InputError } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { namesLab } from "../files/names.ts";
import { type Layout, type Line, pointsIn, type Wanted } from "./layout.ts";
import { type Cell, numberIn, plain } from "./sheet.ts";

const ABOUT_STUDENTS =
  /^(student|(last|first)name|id|sis (user|login) id|integration id|root account|section|notes|)$/;
const TOTALS = /\b(current|final) (score|points|grade)$|^override /;

/** Whether these are the headings of Canvas's gradebook. */
export function isCanvas(names: readonly string[]): boolean {
  return names.includes("id") && (names.includes("student") || names.includes("lastname"));
}

/** Finds the students and the column. Throws an `InputError` that completes "FILE …". */
export function canvasLayout([headings, ...rows]: readonly Cell[][], wanted: Wanted): Layout {
  const names = headings.map(plain);
  const cellOf = (row: readonly Cell[], name: string): Cell | undefined => row[names.indexOf(name)];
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
    closed: plain(cells[column]) === "ex" ? "excused" : undefined,
  }));
  return { platform: "Canvas", column, lines };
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
