import { join } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { jsonText } from "../../base/text.ts";
import { orRefuse } from "../../host/file_problem.ts";
import { isFile } from "../../host/paths.ts";
import { namesIn } from "../../host/read_file.ts";
import { writeWhole } from "../../host/write_file.ts";
import type { Submission } from "../../languages/submission.ts";
import { isSameFile } from "../files/disk.ts";
import type { ExportFormat } from "../platforms/attempt.ts";
import { parseDelay } from "../moment.ts";
import type { Student, StudentGrade, TermFacts } from "../student_grade.ts";
import type { ClassResults } from "./class_results.ts";
import { gradePage, gradeText } from "./feedback.ts";
import { junitXml } from "./junit.ts";

/** The files that are about the whole class. */
const CLASS_FILES = [
  "grades.csv",
  "gradebook.csv",
  "changes.csv",
  "feedback.zip",
  "similar.csv",
  "similar.html",
  "index.html",
  // It comes last, since it says that a run has finished.
  "grades.json",
] as const;
const FOLDERS = [".cache", "students", "junit", "classroom50", "sources"];
const SET_ASIDE = "set-aside";
const SLUG = /^[\p{L}\p{M}\p{N}_-]+$/u;

/** What to write into the files that are about the whole class. */
export type ClassFiles = Partial<Record<typeof CLASS_FILES[number], string | Uint8Array>>;

/**
 * The files that a run writes, each whole or not at all. Nothing is ever lost: what a file held
 * before goes into a numbered folder under set-aside/. Every method throws `InputError`.
 */
export class ResultsFolder {
  readonly path: string;
  /** Where marks are kept for the next run. */
  readonly cachePath: string;
  /** Where this run has put earlier results, if it has. */
  asidePath: string | undefined;
  /** How many students of earlier runs it has put there whole. */
  studentsAside = 0;

  constructor(path: string) {
    this.path = path;
    this.cachePath = join(path, ".cache");
  }

  /** Refuses to go on if a run would write over, or into, one of the user's own `inputs`. */
  protect(inputs: readonly string[]): void {
    const own = ["", ...CLASS_FILES, ...FOLDERS].map((name) => join(this.path, name));
    const input = inputs.find((input) => own.some((path) => isSameFile(path, input)));
    if (input === undefined) return;
    throw new InputError(
      isSameFile(input, this.path)
        ? "--out must not be a folder that is read from"
        : `The results would replace ${input}; move it, or choose another --out`,
    );
  }

  /**
   * Proves that the folder can be written. Clears away the drafts of a run that was killed, and
   * sets aside the files of students who are not among `slugs`.
   */
  prepare(slugs: readonly string[]): void {
    writeWhole(join(this.cachePath, ".gitignore"), "*\n");
    for (const folder of ["", ...FOLDERS].map((name) => join(this.path, name))) {
      for (const name of namesIn(folder)) {
        if (/\.(json|html|txt|xml|csv|zip)\.\d+\.partial$/.test(name)) remove(join(folder, name));
      }
    }
    const current = new Set(slugs);
    for (const name of namesIn(join(this.path, "students"))) {
      const slug = name.replace(/\.json$/, "");
      if (slug === name || current.has(slug) || !this.#storedGrade(slug)) continue;
      for (const file of Object.values(filesOf(slug))) this.#put(file, undefined);
      this.studentsAside++;
    }
  }

  /** Writes one student's files. */
  writeStudent(grade: StudentGrade, submission?: Submission, classroom50?: object): void {
    const files = filesOf(grade.slug);
    const source = submission && { version: 1, entry: submission.entry, files: submission.files };
    this.#put(files.source, source && jsonText(source));
    this.#put(files.page, gradePage(grade));
    this.#put(files.text, gradeText(grade));
    this.#put(files.junit, junitXml(grade));
    // It holds the time of writing, and otherwise only what the student's JSON does.
    if (classroom50) writeWhole(join(this.path, files.classroom50), jsonText(classroom50));
    else this.#put(files.classroom50, undefined);
    this.#put(files.json, jsonText(grade));
  }

  /** Writes the class's files. Those that only an earlier run had are set aside. */
  writeClass(files: ClassFiles): void {
    for (const name of CLASS_FILES) this.#put(name, files[name]);
  }

  /** The results of the last run that finished here, if there are any that this kit can read. */
  readClass(): ClassResults | undefined {
    const results = this.#readJson<ClassResults>("grades.json");
    const isSound = results?.schema === 1 && Array.isArray(results.students) &&
      results.students.every((row) => typeof row?.slug === "string" && SLUG.test(row.slug));
    if (!isSound) return undefined;
    return { ...results, students: results.students.map((row) => upgraded(row, results.platform)) };
  }

  /** The grade of a student whom {@linkcode readClass} lists. */
  readStudent({ slug, provenance }: Student): StudentGrade {
    const grade = this.#storedGrade(slug);
    if (grade) return upgraded(grade, provenance.platform);
    const path = join(this.path, filesOf(slug).json);
    throw new InputError(`${path} is missing or damaged; grade that class or shard again`);
  }

  /** The source that was graded. The kit's first version kept none. */
  readSource({ slug }: Student): Submission | undefined {
    const source = this.#readJson<Submission & { version: number }>(filesOf(slug).source);
    return source?.version === 1 && source.files ? source : undefined;
  }

  #storedGrade(slug: string): StudentGrade | undefined {
    const grade = this.#readJson<StudentGrade>(filesOf(slug).json);
    const isSound = grade?.schema === 1 && grade.slug === slug && Array.isArray(grade.checks);
    return isSound ? grade : undefined;
  }

  #readJson<Content>(name: string): Content | undefined {
    try {
      return JSON.parse(Deno.readTextFileSync(join(this.path, name)));
    } catch {
      return undefined;
    }
  }

  /** Gives a file this content, or removes it, after saving whatever else it held. */
  #put(name: string, content: string | Uint8Array | undefined): void {
    const path = join(this.path, name);
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    const old = isFile(path) && orRefuse(`Cannot read ${path}`, () => Deno.readFileSync(path));
    if (old) {
      if (old.length === bytes?.length && old.every((byte, at) => byte === bytes[at])) return;
      const numbers = this.asidePath ? [] : namesIn(join(this.path, SET_ASIDE)).map(Number);
      this.asidePath ??= join(
        this.path,
        SET_ASIDE,
        `${Math.max(0, ...numbers.filter(Boolean)) + 1}`,
      );
      writeWhole(join(this.asidePath, name), old);
    }
    if (bytes) writeWhole(path, bytes);
    else if (old) remove(path);
  }
}

function filesOf(
  slug: string,
): Record<"page" | "text" | "junit" | "classroom50" | "source" | "json", string> {
  return {
    page: join("students", `${slug}.html`),
    text: join("students", `${slug}.txt`),
    junit: join("junit", `${slug}.xml`),
    classroom50: join("classroom50", `${slug}.json`),
    source: join("sources", `${slug}.json`),
    // It comes last, since the others are found by it.
    json: join("students", `${slug}.json`),
  };
}

/** The kit's first version stored no provenance, only the id and the verdict on lateness. */
function upgraded<Stored extends Student & TermFacts>(row: Stored, platform: ExportFormat): Stored {
  if (row.provenance) return row;
  const { id, late: isLate, lateBy } = row;
  const aliases = platform === "Gradescope" || platform === "Blackboard" ? [id] : [];
  const delay = lateBy ? parseDelay(lateBy) : undefined;
  const provenance = {
    platform: id ? platform : "plain",
    aliases,
    uploaders: [{ id }],
    isLate,
    delay,
  };
  return { ...row, provenance };
}

function remove(path: string): void {
  orRefuse(`Cannot remove ${path}`, () => Deno.removeSync(path));
}
