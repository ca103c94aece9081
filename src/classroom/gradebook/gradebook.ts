import { escapeMarkup } from "../../base/html.ts";
import { InputError } from "../../base/input_error.ts";
import { counted } from "../../base/text.ts";
import { type Row, scaledScore, type Student } from "../student_grade.ts";
import { canvasLayout, isCanvas } from "./canvas.ts";
import type { Layout, Line, Wanted } from "./layout.ts";
import { match } from "./match.ts";
import { isMoodle, moodleLayout } from "./moodle.ts";
import { type Cell, numberIn, plain, readSheet, type Sheet, sheetText } from "./sheet.ts";

/** A mark that the gradebook had, and the one that replaces it. */
export interface ChangedMark {
  readonly student: string;
  readonly id: string;
  readonly old: string;
  readonly new: number;
}

const SIGNATURE = "Graded by heaplab.";

/** An instructor's export from Canvas or Moodle. Grades go into a copy of it. */
export class Gradebook {
  readonly path: string;
  readonly layout: Layout;
  readonly changes: ChangedMark[] = [];
  /** The cells that were kept, and why. */
  readonly notes: string[] = [];
  readonly #sheet: Sheet;
  readonly #lab: string;
  readonly #decimalMark: string;
  readonly #seen = new Set<Line>();
  #count = 0;

  /** Throws an `InputError`. */
  constructor(path: string, wanted: Wanted) {
    const sheet = readSheet(path, (names) => isCanvas(names) || isMoodle(names));
    if (!sheet) {
      throw new InputError(
        `${path} is neither a Canvas gradebook (columns Student and ID) nor a Moodle grading ` +
          "worksheet; export it as CSV, and from Canvas in English",
      );
    }
    const rows = sheet.rows.slice(sheet.headingRow);
    try {
      this.layout = (isCanvas(rows[0].map(plain)) ? canvasLayout : moodleLayout)(rows, wanted);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${path} ${error.message}`) : error;
    }
    if (sheet.isGuessed) {
      this.notes.push(
        "the gradebook is not UTF-8, and was read as Windows-1252; if names look wrong, " +
          'save it as "CSV UTF-8"',
      );
    }
    this.path = path;
    this.#sheet = sheet;
    this.#lab = wanted.lab;
    // Moodle reads a point in every language. Canvas reads a comma only between semicolons.
    const usesCommas = this.layout.platform === "Canvas" && sheet.delimiter === ";" &&
      !rows.flat().some((cell) => /^\d+\.\d\d?$/.test(plain(cell)));
    this.#decimalMark = usesCommas ? "," : ".";
  }

  /** The rows of each student, by slug. Throws an `InputError` if nobody has one. */
  match(students: readonly Student[]): Map<string, Line[]> {
    const lines = match(this.layout, students);
    if (lines.size > 0) return lines;
    throw new InputError(
      students.some(({ provenance }) => provenance.isAnonymous)
        ? "These hand-ins have anonymous ids, which are in no gradebook. Leave out --gradebook and " +
          "enter the scores in SpeedGrader, or turn anonymous grading off and download them again"
        : `${this.path} has no row that surely fits a hand-in; is it of another course?`,
    );
  }

  /** Puts a score into a row, scaled to the gradebook's points, unless its cell must be kept. Says which. */
  enter(
    line: Line,
    grade: Pick<Row, "score" | "maxScore" | "status" | "file" | "isScoreSet">,
    comment?: string,
  ): boolean {
    const { cells, points, closed, id } = line;
    const { column, commentColumn } = this.layout;
    const student = lineName(line);
    const score = scaledScore(grade, points);
    const old = cells[column]?.value.trim() ?? "";
    const hasMark = !["", "-", "n/a"].includes(plain(cells[column]));
    const nothingRan = grade.file === undefined && !grade.isScoreSet;
    this.#seen.add(line);
    if (closed || score === undefined || (hasMark && nothingRan)) {
      const why = closed ? `is ${closed} in the gradebook` : `has the status ${grade.status}`;
      this.notes.push(`${student} ${why}; ${hasMark ? `the mark ${old}` : "the cell"} was kept`);
      return false;
    }
    if (hasMark && numberIn(cells[column]) !== score) {
      this.changes.push({ student, id, old, new: score });
    }
    cellAt(cells, column).value = String(score).replace(".", this.#decimalMark);
    this.#count++;
    if (comment !== undefined && commentColumn !== undefined) {
      this.#comment(cellAt(cells, commentColumn), comment);
    }
    return true;
  }

  /** Replaces the comment of an earlier run. What staff wrote stays. */
  #comment(cell: Cell, comment: string): void {
    const earlier = new RegExp(`${RegExp.escape(this.#lab)}: [\\d.]+/.*? ${SIGNATURE}`, "s");
    const own = `${escapeMarkup(comment)} ${SIGNATURE}`;
    cell.value = earlier.test(cell.value)
      ? cell.value.replace(earlier, () => own)
      : `${cell.value} ${own}`.trim();
  }

  /** The copy's text, and a phrase that says what is in it. */
  finish(): { text: string; content: string } {
    const { lines, column } = this.layout;
    const absent = lines.filter((line) => !this.#seen.has(line)).map(lineName);
    if (absent.length > 0) {
      const who = `${counted(absent.length, "row")} of the gradebook`;
      this.notes.push(`no hand-in for ${who}, left unchanged: ${absent.join("; ")}`);
    }
    const heading = this.#sheet.rows[this.#sheet.headingRow][column].value;
    const content = `${counted(this.#count, "grade")} in "${heading}"`;
    return { text: sheetText(this.#sheet), content };
  }
}

/** What to call a row. */
export function lineName({ name, id }: Line): string {
  return name || `Participant ${id}`;
}

function cellAt(cells: Cell[], column: number): Cell {
  while (cells.length <= column) cells.push({ value: "", quoted: false });
  return cells[column];
}
