import { join } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { namesIn } from "../../host/read_file.ts";
import { jsonText } from "../../base/text.ts";
import { writeWhole } from "../../host/write_file.ts";
import type { StudentGrade } from "../student_grade.ts";
import { classPage } from "./class_page.ts";
import { type ClassResults, gradesCsv } from "./class_results.ts";
import { gradePage, gradeText } from "./feedback.ts";
import { junitXml } from "./junit.ts";

const SLUG = /^[\p{L}\p{M}\p{N}_-]+$/u;

/** The files that a run writes, each whole or not at all. Every method throws `InputError`. */
export class ResultsFolder {
  readonly path: string;
  /** Where marks are kept for the next run. */
  readonly cachePath: string;

  constructor(path: string) {
    this.path = path;
    this.cachePath = join(path, ".cache");
  }

  /**
   * Proves that the folder can be written. Clears away the drafts of a run that was killed, and
   * the files of the last run's students who are not among `slugs`.
   */
  prepare(slugs: readonly string[]): void {
    writeWhole(join(this.cachePath, ".gitignore"), "*\n");
    for (const folder of ["", ".cache", "students", "junit", "classroom50"]) {
      for (const name of namesIn(join(this.path, folder))) {
        if (/\.(json|html|txt|xml|csv)\.\d+\.partial$/.test(name)) {
          remove(join(this.path, folder, name));
        }
      }
    }
    const current = new Set(slugs);
    for (const { slug } of this.readClass()?.students ?? []) {
      if (!current.has(slug)) Object.values(this.#pathsOf(slug)).forEach(remove);
    }
  }

  /** Writes one student's files. */
  writeStudent(grade: StudentGrade, classroom50?: Record<string, unknown>): void {
    const paths = this.#pathsOf(grade.slug);
    writeWhole(paths.json, jsonText(grade));
    writeWhole(paths.page, gradePage(grade));
    writeWhole(paths.text, gradeText(grade));
    writeWhole(paths.junit, junitXml(grade));
    if (classroom50) writeWhole(paths.classroom50, jsonText(classroom50));
    else remove(paths.classroom50);
  }

  /** Writes the class's files. */
  writeClass(results: ClassResults): void {
    writeWhole(join(this.path, "grades.csv"), gradesCsv(results));
    writeWhole(join(this.path, "index.html"), classPage(results));
    writeWhole(join(this.path, "grades.json"), jsonText(results));
  }

  /** The results of the last run that finished here, if there are any that this kit can read. */
  readClass(): ClassResults | undefined {
    const results = readJson(join(this.path, "grades.json")) as ClassResults | undefined;
    const isSound = results?.schema === 1 && Array.isArray(results.students) &&
      results.students.every((row) => typeof row?.slug === "string" && SLUG.test(row.slug));
    return isSound ? results : undefined;
  }

  /** The grade of a student whom {@linkcode readClass} lists. */
  readStudent(slug: string): StudentGrade {
    const { json } = this.#pathsOf(slug);
    const grade = readJson(json) as StudentGrade | undefined;
    if (grade?.schema === 1 && grade.slug === slug && Array.isArray(grade.checks)) return grade;
    throw new InputError(`${json} is missing or damaged; grade that shard again`);
  }

  #pathsOf(slug: string): Record<"json" | "page" | "text" | "junit" | "classroom50", string> {
    return {
      json: join(this.path, "students", `${slug}.json`),
      page: join(this.path, "students", `${slug}.html`),
      text: join(this.path, "students", `${slug}.txt`),
      junit: join(this.path, "junit", `${slug}.xml`),
      classroom50: join(this.path, "classroom50", `${slug}.json`),
    };
  }
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(Deno.readTextFileSync(path));
  } catch {
    return undefined;
  }
}

function remove(path: string): void {
  try {
    Deno.removeSync(path);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw new InputError(`Cannot remove ${path}`);
  }
}
