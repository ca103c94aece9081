// From raw grades to everything that a results folder holds. `grade`, `--add` and `merge` all pass
// through here, so the gradebook and the term's rules apply alike to new and to stored grades.

import { counted, jsonText } from "../base/text.ts";
import type { Submission } from "../languages/submission.ts";
import { type Gradebook, lineName } from "./gradebook/gradebook.ts";
import type { Line } from "./gradebook/layout.ts";
import { asMoodleFolder } from "./gradebook/match.ts";
import { classPage } from "./results/class_page.ts";
import {
  changesCsv,
  type ClassHead,
  type ClassResults,
  gradesCsv,
} from "./results/class_results.ts";
import { classroom50Result } from "./results/classroom50.ts";
import { gradeComment } from "./results/feedback.ts";
import { feedbackZip, uploadName } from "./results/feedback_zip.ts";
import type { ClassFiles, ResultsFolder } from "./results/results_folder.ts";
import { shareOf } from "./shards.ts";
import { type Row, rowOf, type Student, type StudentGrade } from "./student_grade.ts";
import { type AssignedRules, assignRules } from "./student_rules.ts";
import { finalGrade, untimedNote } from "./term.ts";

/** Where a class's results go, and what they are joined with. */
export interface RecordSetup {
  readonly folder: ResultsFolder;
  readonly head: ClassHead;
  /** The whole class in order, even where a shard records only a part of it. */
  readonly students: readonly Student[];
  readonly gradebook?: Gradebook;
  readonly classroom50?: boolean;
}

/** What a finished record has written. */
export interface Recorded {
  readonly results: ClassResults;
  /** What is in each file that goes back to the platform, by its name. */
  readonly uploads: Readonly<Record<string, string>>;
}

/** Collects a class's grades, and writes its files. Every method throws `InputError`. */
export class ClassRecord {
  readonly head: ClassHead;
  readonly #setup: RecordSetup;
  readonly #lines: ReadonlyMap<string, readonly Line[]>;
  readonly #assigned: AssignedRules;
  /** Those whose cell in the gradebook was kept. Their feedback would tell of another score. */
  readonly #withheld = new Set<string>();
  readonly #rows = new Map<string, Row>();

  /** Refuses a gradebook or a course file that does not fit, before any time is spent on grading. */
  constructor(setup: RecordSetup) {
    const { head, students, gradebook } = setup;
    this.head = head;
    this.#setup = setup;
    this.#lines = gradebook?.match(students) ?? new Map();
    const lines = gradebook?.layout.lines ?? [];
    this.#assigned = assignRules(head.term ?? {}, students, (one) => this.#ownLine(one), lines);
    const own = head.shard ? shareOf(students, head.shard) : students;
    setup.folder.prepare(own.map(({ slug }) => slug));
  }

  /** Makes a grade final, and writes that student's files. */
  add(raw: StudentGrade, submission?: Submission): void {
    const grade = this.#final(raw, this.#ownLine(raw));
    const result = this.#setup.classroom50 ? classroom50Result(grade, Deno.env.get) : undefined;
    this.#setup.folder.writeStudent(grade, submission, result);
    this.#rows.set(grade.slug, rowOf(grade));
  }

  /** The rows so far, in the class's order. */
  get rows(): Row[] {
    return this.#setup.students.flatMap(({ slug }) => this.#rows.get(slug) ?? []);
  }

  /** Writes the class's files, with `more` among them. */
  async finish(more: ClassFiles = {}, earlierNotes: readonly string[] = []): Promise<Recorded> {
    const { folder, head, gradebook } = this.#setup;
    const { rows } = this;
    const files = { ...more };
    const uploads: Record<string, string> = {};
    const notes = [...earlierNotes, ...this.#termNotes()];
    if (gradebook) {
      notes.push(...this.#fill(gradebook));
      ({ text: files["gradebook.csv"], content: uploads["gradebook.csv"] } = gradebook.finish());
      notes.push(...gradebook.notes);
      if (gradebook.changes.length > 0) files["changes.csv"] = changesCsv(gradebook.changes);
    }

    const isMoodle = gradebook?.layout.platform === "Moodle";
    const named = rows.filter(({ score }) => score !== null && !head.shard).flatMap((row) => {
      const name = uploadName(row, isMoodle ? this.#ownLine(row) : undefined);
      return name && !this.#withheld.has(row.slug) ? [[name, row] as const] : [];
    });
    if (named.length > 0) {
      const grades = named.values().map(([name, row]) => [name, folder.readStudent(row)] as const);
      files["feedback.zip"] = await feedbackZip(grades);
      uploads["feedback.zip"] = `for ${named.length} of ${counted(rows.length, "hand-in")}`;
    }

    const results = { ...head, students: rows, notes, changes: gradebook?.changes };
    folder.writeClass({
      ...files,
      "grades.csv": gradesCsv(results),
      "index.html": classPage(results, "similar.html" in files),
      "grades.json": jsonText(results),
    });
    return { results, uploads };
  }

  /** The student's row in the gradebook. The members' rows are not a group's own. */
  #ownLine({ slug, student, provenance }: Student): Line | undefined {
    const [line] = this.#lines.get(slug) ?? [];
    const isGroup = provenance.platform === "Moodle" && line?.group &&
      asMoodleFolder(line.group) === asMoodleFolder(student);
    return isGroup ? undefined : line;
  }

  /** A grade as it stands for the student in `line`, or for a group as a whole. */
  #final(grade: StudentGrade, line: Line | undefined): StudentGrade {
    const { slug, student, provenance } = grade;
    const { rules } = this.#assigned;
    const shared = line ?? this.#lines.get(slug)?.[0];
    const rule = { ...rules.get(slug), ...line && rules.get(line) };
    const isCanvas = provenance.platform === "Canvas";
    const id = grade.id ||
      (isCanvas && this.#setup.gradebook?.layout.platform === "Canvas" && line?.id) || "";
    // A real student of that name has a student number.
    const isTest = isCanvas && student === "studenttest" && !line?.aliases[0];
    const final = finalGrade(
      {
        ...grade,
        id,
        name: (line ? line.name : shared?.group) || grade.name,
        points: shared?.points ?? grade.points,
        isTest: isTest || undefined,
        // Moodle's times are of the hand-ins in Moodle alone.
        provenance: { ...provenance, ...provenance.platform === "Moodle" && shared?.lateness },
      },
      this.head.term ?? {},
      rule,
    );

    const ids = provenance.uploaders?.map(({ id }) => id).join(" or ");
    const doubts = [
      ...final.doubts ?? [],
      ...isCanvas && !id ? [`the file's name may mean the Canvas id ${ids}`] : [],
      ...final.late && shared?.hasExtension && !rule.due ? ["Moodle shows an extension"] : [],
    ];
    return doubts.length > 0 ? { ...final, doubts } : final;
  }

  /** Enters every grade, and returns notes on those that have no row. */
  #fill(gradebook: Gradebook): string[] {
    const { folder, head } = this.#setup;
    const notes = this.rows.flatMap((row) => {
      const lines = this.#lines.get(row.slug) ?? [];
      const entered = lines.map((line) => {
        const grade = this.#final(folder.readStudent(row), line);
        return gradebook.enter(line, grade, gradeComment(grade));
      });
      if (lines.length > 0 && !entered.includes(true)) this.#withheld.add(row.slug);
      const note = `no single row of the gradebook fits ${row.student}; enter that grade yourself`;
      return lines.length > 0 ? [] : [note];
    });
    const matched = new Set([...this.#lines.values()].flat());
    for (const [line, { score, adjustment = 0 }] of this.#assigned.rules) {
      if (typeof line === "string" || matched.has(line) || score === undefined) continue;
      const given = { score: Math.max(score + adjustment, 0), maxScore: head.maxScore };
      gradebook.enter(line, { ...given, status: "missing", isScoreSet: true });
      notes.push(`${lineName(line)} has no hand-in, and gets the course file's score`);
    }
    return notes;
  }

  #termNotes(): string[] {
    const { term = {}, shard } = this.head;
    if (shard) return [];
    const untimed = untimedNote(this.rows.map(({ provenance }) => provenance), term);
    const unused = this.#assigned.unused.map((key) =>
      `students.${key} in the course file fits nobody`
    );
    return [...untimed ? [untimed] : [], ...unused];
  }
}
