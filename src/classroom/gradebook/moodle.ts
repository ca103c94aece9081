// Moodle's grading worksheet has its headings in the teacher's language, and always in this order:
//
//   Identifier, [Full name, other names], Status, [Group], [Marker], Grade, Maximum Grade,
//   [Workflow state], Grade can be changed, Last modified (submission), [Online text],
//   Last modified (grade), [Feedback comments]
//
// So a column without its English heading is found by its place and its content.

import { InputError } from "../../base/input_error.ts";
import { parseDelay, parseWrittenTime } from "../moment.ts";
import { type Layout, type Line, pointsIn, type Wanted } from "./layout.ts";
import { type Cell, numberIn, plain } from "./sheet.ts";

const IN_BRACKETS = /\(.+\)$/;
const GROUP =
  /^(gr(ou|u)p+[aeo]?|groep|ryhmä|skupina|csoport|групп?а|ομάδα|nhóm|グループ|小组|群組|그룹|(ال)?مجموعة|קבוצה)$/;
const NO =
  /^(no|non|nein|ne[eijm]?|não|nie|nu|ei|hayır|tidak|không|нет|ні|όχι|いいえ|否|아니[오요]|لا|לא)$/;

/** Whether these are a worksheet's headings. Its two "Last modified (…)" show in any language. */
export function isMoodle(names: readonly string[]): boolean {
  return (names.includes("identifier") && names.includes("grade")) ||
    (names.length >= 6 && names.filter((name) => /\(\D+\)$/.test(name)).length >= 2);
}

/** Finds the students and the columns. Throws an `InputError` that completes "FILE …". */
export function moodleLayout([headings, ...all]: readonly Cell[][], wanted: Wanted): Layout {
  const names = headings.map(plain);
  const isEnglish = names.includes("identifier") && names.includes("grade");
  const identifier = Math.max(names.indexOf("identifier"), 0);
  const rows = all.filter((cells) => /\d$/.test(plain(cells[identifier])));
  const grade = isEnglish ? names.indexOf("grade") : gradeColumn(names, rows);
  const times = [...names.keys()].filter((at) => at > grade && IN_BRACKETS.test(names[at]));
  const group = names.findIndex((name) => GROUP.test(name));
  const status = group > 0 ? group - 1 : grade - 1;
  const at = (english: string, place: number): number => isEnglish ? names.indexOf(english) : place;
  const columns = {
    name: at("full name", status > 1 ? 1 : -1),
    status: at("status", -1),
    points: at("maximum grade", grade + 1),
    canChange: at("grade can be changed", times[0] - 1),
    handedIn: at("last modified (submission)", times[0]),
    comment: at("feedback comments", times.at(-1)! + 1),
  };
  if (at("last modified (grade)", 0) < 0) {
    throw new InputError(`lacks "Last modified (grade)", which Moodle needs; export it again`);
  }
  const aliases = isEnglish
    ? ["id number", "email address", "username"].map((name) => names.indexOf(name))
    : [...names.keys()].slice(2, Math.max(status, 0));

  const lines = rows.map((cells): Line => {
    if (plain(cells[names.indexOf("scale")])) {
      throw new InputError("grades on a scale; set the assignment to points");
    }
    const said = plain(cells[columns.status]);
    const time = parseWrittenTime(plain(cells[columns.handedIn]));
    return {
      cells,
      id: /\d+$/.exec(plain(cells[identifier]))![0],
      name: cells[columns.name]?.value.trim() ?? "",
      aliases: aliases.map((column) => plain(cells[column])),
      group: cells[group]?.value,
      points: pointsIn(cells[columns.points], wanted),
      closed: NO.test(plain(cells[columns.canChange])) ? "locked" : undefined,
      lateness: { ...time && { time }, ...said && latenessIn(said) },
      hasExtension: /\bextension\b/.test(said),
    };
  });
  const commentColumn = names[columns.comment] ? columns.comment : undefined;
  return { platform: "Moodle", column: grade, commentColumn, lines };
}

/** The grades stand before their maximum, which is the same number in every row. */
function gradeColumn(names: readonly string[], rows: readonly Cell[][]): number {
  const end = names.findLastIndex((name) => IN_BRACKETS.test(name));
  const column = names.slice(0, end).findLastIndex((_, at) =>
    at > 1 && rows.length > 0 &&
    rows.every((row) =>
      (plain(row[at]) === "" || numberIn(row[at]) !== undefined) && numberIn(row[at + 1]) &&
      numberIn(row[at + 1]) === numberIn(rows[0][at + 1])
    )
  );
  if (column >= 0) return column;
  throw new InputError(
    "looks like a Moodle grading worksheet, but has no grades beside a maximum grade; " +
      "set the assignment to points, and download the worksheet again",
  );
}

/** A status such as "Submitted for grading - 2 days 3 hours late". */
function latenessIn(status: string): Line["lateness"] {
  const part = status.split(" - ").find((part) => /\blate\b/.test(part));
  return { isLate: part !== undefined, delay: parseDelay(part ?? "") || undefined };
}
