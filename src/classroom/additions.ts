// `grade --add`: hand-ins that join a class which is graded already.

import { InputError } from "../base/input_error.ts";
import { byName, folded, type HandIn } from "./platforms/roster.ts";
import type { ClassHead, ClassResults } from "./results/class_results.ts";
import type { ResultsFolder } from "./results/results_folder.ts";
import type { Student } from "./student_grade.ts";

/** The class in `folder`. Throws an `InputError` unless it was graded as `head` says. */
export function classToJoin(
  folder: ResultsFolder,
  head: Omit<ClassHead, "platform" | "fingerprint">,
): ClassResults {
  const results = folder.readClass();
  if (!results || results.shard) {
    throw new InputError(
      `${folder.path} holds no finished class; point --out at one, or leave out --add`,
    );
  }
  const { lab, maxScore, rules = head.rules } = results;
  if (lab !== head.lab || maxScore !== head.maxScore || rules !== head.rules) {
    throw new InputError(
      `${folder.path} was graded for ${lab} with another seed, options, points or target; ` +
        "pass the same lab, --course and flags as then",
    );
  }
  return results;
}

/** The whole class in order, and the new hand-ins under the slugs that their students have. */
export function joined(
  earlier: readonly Student[],
  added: readonly HandIn[],
): { students: Student[]; handIns: HandIn[] } {
  const handIns = added.map((handIn): HandIn => {
    const same = earlier.find((old) => isSameStudent(old, handIn));
    if (same) return { ...handIn, slug: same.slug };
    const taken = earlier.find(({ slug }) => folded(slug) === folded(handIn.slug));
    if (!taken) return handIn;
    throw new InputError(
      `${handIn.student} may or may not be ${taken.student} of that class; ` +
        "name the hand-in as that student's is named, or quite differently",
    );
  });
  const bySlug = new Map([...earlier, ...handIns].map((student) => [student.slug, student]));
  return { students: [...bySlug.values()].sort(byName), handIns };
}

function isSameStudent(a: Student, b: Student): boolean {
  // In Moodle a group and a participant may have one number.
  const goesById = a.id !== "" && a.provenance.platform !== "Moodle";
  return a.provenance.platform === b.provenance.platform && a.id === b.id &&
    (goesById || a.student === b.student);
}
