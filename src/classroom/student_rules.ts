// Whom each entry under `students:` in the course file means.

import { InputError } from "../base/input_error.ts";
import type { Line } from "./gradebook/layout.ts";
import type { Student } from "./student_grade.ts";
import type { StudentRule, Term } from "./term.ts";

/** The entries, by a hand-in's slug, or by a gradebook's row that has no hand-in of its own. */
export interface AssignedRules {
  readonly rules: ReadonlyMap<string | Line, StudentRule>;
  /** The keys that mean nobody. */
  readonly unused: readonly string[];
}

/** Throws an `InputError` for a key that may mean two students, or two keys that mean one. */
export function assignRules(
  { students: entries = {} }: Term,
  students: readonly Student[],
  ownLine: (student: Student) => Line | undefined,
  lines: readonly Line[],
): AssignedRules {
  const owned = new Set(students.map(ownLine));
  const targets = [
    ...students.map((person) => {
      const { slug, student, id, provenance } = person;
      const line = ownLine(person);
      // A Moodle folder without a row of its own may be a group's, whose number is nobody's id.
      const isGroup = provenance.platform === "Moodle" && lines.length > 0 && !line;
      const names = [student, ...provenance.aliases ?? [], line?.name, ...line?.aliases ?? []];
      return { target: slug, label: student, ids: [isGroup ? "" : id, line?.id], names };
    }),
    ...lines.filter((line) => !owned.has(line)).map((line) => (
      { target: line, label: line.name, ids: [line.id], names: [line.name, ...line.aliases] }
    )),
  ];
  const rules = new Map<string | Line, StudentRule>();
  const unused: string[] = [];
  for (const [key, rule] of Object.entries(entries)) {
    const isKey = (text?: string): boolean => !!text && text.toLowerCase() === key.toLowerCase();
    const byId = targets.filter(({ ids }) => ids.some(isKey));
    const [first, second] = byId.length > 0
      ? byId
      : targets.filter(({ names }) => names.some(isKey));
    if (second) {
      throw new InputError(
        `students.${key} in the course file fits both ${first.label} and ${second.label}; ` +
          "use an id or an email address that only one has",
      );
    }
    if (first && rules.has(first.target)) {
      throw new InputError(`The course file has two entries for ${first.label}; join them`);
    }
    if (first) rules.set(first.target, rule);
    else unused.push(key);
  }
  return { rules, unused };
}
