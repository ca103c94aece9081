import { InputError } from "../../base/input_error.ts";
import { counted } from "../../base/text.ts";
import type { ExportFormat } from "../platforms/attempt.ts";
import { scaledScore } from "../results/class_results.ts";
import type { Row, Student } from "../student_grade.ts";
import { isHeading, type Layout, layoutOf, type Line, type Wanted } from "./layout.ts";
import { plain, readSheet, type Sheet, sheetText } from "./sheet.ts";

/** Someone who handed in. */
export type Person = Pick<Student, "student" | "id" | "slug">;

/** A gradebook with grades in it. */
export interface Filled {
  readonly text: string;
  /** The heading of the column. */
  readonly column: string;
  /** How many of its rows got a grade. */
  readonly count: number;
  /** Who got none, and why. */
  readonly warnings: readonly string[];
}

/** An instructor's export from Canvas or Moodle, matched with a class. */
export class Gradebook {
  readonly #sheet: Sheet;
  readonly #layout: Layout;
  /** The lines of each student, by slug. A group has several. */
  readonly #lines: Map<string, Line[]>;

  /** `platform` is where `people` came from. Throws an `InputError`. */
  constructor(path: string, wanted: Wanted, platform: ExportFormat, people: readonly Person[]) {
    const sheet = readSheet(path, isHeading);
    if (!sheet) {
      throw new InputError(
        `${path} is neither a Canvas gradebook (columns Student and ID) nor a Moodle grading ` +
          "worksheet (Identifier and Grade); export it in English, as CSV",
      );
    }
    this.#sheet = sheet;
    try {
      this.#layout = layoutOf(sheet, wanted);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${path} ${error.message}`) : error;
    }
    this.#lines = match(this.#layout, platform, people);
    if (this.#lines.size === 0) {
      throw new InputError(`${path} lists nobody who handed in; is it of another course?`);
    }
  }

  /** Whether the gradebook says that this student was late. */
  isLate({ slug }: Person): boolean {
    return this.#lines.get(slug)?.some(({ isLate }) => isLate) ?? false;
  }

  /** Puts each score into its cell, scaled to the gradebook's points. No other cell changes. */
  fill(rows: readonly Row[]): Filled {
    const { column, lines } = this.#layout;
    const mark = decimalMark(this.#sheet);
    const warnings: string[] = [];
    let count = 0;
    for (const row of rows) {
      const own = this.#lines.get(row.slug) ?? [];
      if (own.length === 0) {
        warnings.push(
          `no single row of the gradebook fits ${row.student}; enter that grade yourself`,
        );
      }
      for (const { cells, points, name } of own) {
        const score = scaledScore(row, points);
        if (score === undefined || plain(cells[column]) === "ex") {
          warnings.push(`${name} is ${score === undefined ? "not graded" : "excused"}; cell kept`);
          continue;
        }
        while (cells.length <= column) cells.push({ value: "", quoted: false });
        cells[column].value = String(score).replace(".", mark);
        count++;
      }
    }
    const matched = new Set([...this.#lines.values()].flat());
    const absent = lines.filter((line) => !matched.has(line)).map(({ name }) => name);
    if (absent.length > 0) {
      const who = `${counted(absent.length, "row")} of the gradebook`;
      warnings.push(`no hand-in for ${who}, left unchanged: ${absent.join("; ")}`);
    }
    const { rows: all, headingRow } = this.#sheet;
    return { text: sheetText(this.#sheet), column: all[headingRow][column].value, count, warnings };
  }
}

/** The file's own, and where it has no fraction, the one that goes with its delimiter. */
function decimalMark({ rows, delimiter }: Sheet): string {
  const fraction = rows.flat().map(plain).find((text) => /^\d+[.,]\d\d?$/.test(text));
  return fraction?.replace(/\d/g, "") ?? (delimiter === ";" ? "," : ".");
}

/** "Doe, Jane", "jane_doe" and "Jane Doe" all give "doe jane". */
function nameKey(name: string): string {
  const words = name.normalize("NFKC").toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return words.sort().join(" ");
}

/** A wrong match gives away a grade, so nobody is matched who fits two lines, or shares one. */
function match(
  layout: Layout,
  platform: ExportFormat,
  people: readonly Person[],
): Map<string, Line[]> {
  const index = (keysOf: (line: Line) => readonly string[]): (key: string) => Line[] => {
    const pairs = layout.lines.flatMap((line) => keysOf(line).map((key) => ({ key, line })));
    const byKey = Map.groupBy(pairs.filter(({ key }) => key), ({ key }) => key);
    return (key): Line[] => [...new Set(byKey.get(key)?.map(({ line }) => line))];
  };
  const byId = index(({ id }) => [id]);
  const byGroup = index(({ group = "" }) => [nameKey(group)]);
  const byAlias = index(({ aliases }) => aliases.flatMap((alias) => [alias, alias.split("@")[0]]));
  const byName = index(({ name }) => [nameKey(name)]);

  const linesOf = ({ student, id }: Person): Line[] => {
    if (platform === layout.platform) {
      // A group's folder carries the group's number, which may be some participant's too.
      const members = byGroup(nameKey(student));
      return members.length > 0 ? members : byId(id);
    }
    const key = (platform === "plain" ? student : id).toLowerCase();
    const isInternal = platform === "Canvas" || platform === "Moodle";
    const found = [
      isInternal ? [] : byAlias(key),
      platform === "plain" ? byId(key) : [],
      byName(nameKey(student)),
    ].find(({ length }) => length > 0);
    return found?.length === 1 ? found : [];
  };
  const claims = people.map((person): [string, Line[]] => [person.slug, linesOf(person)]);
  const claimants = Map.groupBy(claims.flatMap(([, lines]) => lines), (line) => line);
  return new Map(
    claims.filter(([, lines]) =>
      lines.length > 0 && lines.every((line) => claimants.get(line)!.length === 1)
    ),
  );
}
