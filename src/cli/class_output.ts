import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../base/input_error.ts";
import { counted, printableLine } from "../base/text.ts";
import { writeWhole } from "../host/write_file.ts";
import { Gradebook, type Person } from "../classroom/gradebook/gradebook.ts";
import type { Effort } from "../classroom/grade_class.ts";
import { type ClassResults, statisticsOf } from "../classroom/results/class_results.ts";
import { classroom50Result } from "../classroom/results/classroom50.ts";
import { ResultsFolder } from "../classroom/results/results_folder.ts";
import { statusText, type StudentGrade } from "../classroom/student_grade.ts";
import { jsonOption } from "./flags.ts";
import { notify, paint, print, printJson } from "./terminal.ts";
import { forUser, fromUser } from "./user_paths.ts";

/** The flags that `grade` and `merge` share. */
export interface OutputFlags {
  readonly out?: string;
  readonly gradebook?: string;
  readonly column?: string;
  readonly classroom50?: boolean;
  readonly json?: boolean;
}

const MOST_LISTED = 20;

/** Adds the flags of {@linkcode OutputFlags}. */
export function withOutputFlags(command: Command): Command {
  return command
    .option("--out <dir>", "where the results go (default: reports/grades-LAB)")
    .option("--gradebook <file>", "fill in a copy of this Canvas or Moodle export")
    .option("--column <name>", "the gradebook's column (default: the one named for the lab)")
    .option("--classroom50", "also write results for Classroom 50")
    .addOption(jsonOption());
}

/** The folder that the flags choose. */
export function outputPath(lab: string, { out }: OutputFlags): string {
  return fromUser(out ?? join("reports", `grades-${lab}`));
}

/** Writes a class's results where the flags say, and tells the user. */
export class ClassOutput {
  readonly folder: ResultsFolder;
  readonly gradebook: Gradebook | undefined;
  readonly #flags: OutputFlags;

  /** Refuses a bad gradebook or folder now, before any time is spent on grading. */
  constructor(
    flags: OutputFlags,
    { lab, maxScore, platform }: Pick<ClassResults, "lab" | "maxScore" | "platform">,
    people: readonly Person[],
  ) {
    const { gradebook, column } = flags;
    this.#flags = flags;
    this.folder = new ResultsFolder(outputPath(lab, flags));
    if (gradebook !== undefined) {
      const path = fromUser(gradebook);
      if (["grades.csv", "gradebook.csv"].some((name) => path === join(this.folder.path, name))) {
        throw new InputError(`The results would replace ${path}; move it, or choose another --out`);
      }
      this.gradebook = new Gradebook(path, { lab, maxScore, column }, platform, people);
    } else if (column !== undefined) throw new InputError("--column needs --gradebook");
    this.folder.prepare(people.map(({ slug }) => slug));
  }

  /** Writes one student's files. */
  add(grade: StudentGrade): void {
    const late = grade.late || (this.gradebook?.isLate(grade) ?? false);
    const result = this.#flags.classroom50 ? classroom50Result(grade, Deno.env.get) : undefined;
    this.folder.writeStudent({ ...grade, late }, result);
  }

  /** Writes the class's files, prints the summary, and sets the exit status. */
  finish(graded: ClassResults, effort?: Effort): void {
    const students = graded.students.map((row) =>
      this.gradebook?.isLate(row) ? { ...row, late: true } : row
    );
    const results = { ...graded, students };
    const place = (name: string): string => printableLine(forUser(join(this.folder.path, name)));
    this.folder.writeClass(results);
    const files = [
      `Grades:     ${place("grades.csv")}`,
      `Class page: ${place("index.html")}`,
      `Feedback:   ${place("students")}`,
    ];
    if (this.gradebook) {
      const { text, column, count, warnings } = this.gradebook.fill(students);
      writeWhole(join(this.folder.path, "gradebook.csv"), text);
      for (const warning of warnings) notify(`note: ${warning}`);
      const filled = `${counted(count, "grade")} in "${printableLine(column)}"`;
      files.push(`To upload:  ${place("gradebook.csv")} (${filled})`);
    }
    if (this.#flags.json) printJson({ ...results, ...effort });
    else print([...summaryLines(results, effort), "", ...files].join("\n"));
    Deno.exitCode = students.some(({ status }) => status === "error") ? 1 : 0;
  }
}

function summaryLines(results: ClassResults, effort?: Effort): string[] {
  const { lab, platform, students, shard, maxScore } = results;
  const { mean, median } = statisticsOf(results);
  const troubled = students.filter(({ status }) => status !== "graded");
  const late = students.filter(({ late }) => late).length;
  const facts = [
    counted(students.length, "hand-in") + (platform === "plain" ? "" : ` from ${platform}`),
    ...shard ? [`shard ${shard.index}/${shard.count}`] : [],
    ...effort ? [`${effort.ran} run`, `${effort.reused} unchanged`] : [],
    ...late > 0 ? [`${late} late`] : [],
  ];
  return [
    paint("bold", `${lab}: ${facts.join(", ")}`),
    `Mean ${mean.toFixed(1)}, median ${median.toFixed(1)}, out of ${maxScore}`,
    ...troubled.length > 0 ? ["", paint("yellow", `To look at (${troubled.length}):`)] : [],
    ...troubled.slice(0, MOST_LISTED).map((row) =>
      printableLine(`  ${row.student}   ${statusText(row)}`)
    ),
    ...troubled.length > MOST_LISTED ? ["  … the class page lists them all"] : [],
  ];
}
