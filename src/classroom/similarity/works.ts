// The source to compare: this term's as it was graded, and earlier terms' from results or exports.

import { basename } from "node:path";
import { InputError } from "../../base/input_error.ts";
import type { Lab } from "../../manifest/lab.ts";
import { allocatorNames } from "../candidates.ts";
import { openPath } from "../files/disk.ts";
import { findAllocator } from "../find_allocator.ts";
import { readRoster } from "../platforms/roster.ts";
import { ResultsFolder } from "../results/results_folder.ts";
import type { Student } from "../student_grade.ts";
import type { SourceTexts } from "./fingerprints.ts";
import type { Work } from "./pairs.ts";

/** The graded source of these students. Those who handed in together count once. */
export function worksIn(folder: ResultsFolder, students: readonly Student[]): Work[] {
  return worksOf(students, (student) => folder.readSource(student)?.files);
}

/** The source in an earlier term's results or export. Throws an `InputError` if there is none. */
export async function earlierWorks(path: string, lab: Lab): Promise<Work[]> {
  const folder = new ResultsFolder(path);
  const students = folder.readClass()?.students;
  const works = students ? worksIn(folder, students) : await worksInExport(path, lab);
  if (works.length === 0) {
    throw new InputError(
      `${path} holds no source for ${lab.name}; give --earlier that term's export`,
    );
  }
  return works.map(({ id, files }) => ({ id: `${basename(path)}/${id}`, files, isEarlier: true }));
}

async function worksInExport(path: string, lab: Lab): Promise<Work[]> {
  using resources = new DisposableStack();
  const { handIns } = await readRoster(openPath(path), allocatorNames(lab), resources);
  const sources = new Map<Student, SourceTexts>();
  for (const handIn of handIns) {
    const finding = await findAllocator(lab, handIn.uploads());
    if (finding.status === "found") sources.set(handIn, finding.submission.files);
  }
  return worksOf(handIns, (student) => sources.get(student));
}

function worksOf(
  students: readonly Student[],
  sourceOf: (student: Student) => SourceTexts | undefined,
): Work[] {
  const teams = Map.groupBy(students, ({ slug, provenance }) => provenance.team ?? `/${slug}`);
  return [...teams.values()].flatMap((members) => {
    const files = sourceOf(members[0]);
    const id = members.map(({ id, student }) => id || student).join(" + ");
    return files ? [{ id, files }] : [];
  });
}
