// The feedback of a class, named as Canvas's "Re-Upload Submissions" and Moodle's "Upload multiple
// feedback files in a zip" want it. Both go by the numbers in a name, and ignore the rest.

import { TextReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import type { Line } from "../gradebook/layout.ts";
import { asMoodleFolder } from "../gradebook/match.ts";
import type { Student, StudentGrade } from "../student_grade.ts";
import { gradePage, gradeText } from "./feedback.ts";

/** The name in the zip of a student's feedback, unless the platform has nothing to attach it to. */
export function uploadName(
  { student, id, provenance }: Student,
  moodleLine?: Line,
): string | undefined {
  const { folder, uploaders = [], isAnonymous } = provenance;
  if (folder && id) return `${folder}/feedback.html`;
  // Where groups hand in, Moodle wants the group's number, which its worksheet lacks.
  if (moodleLine && !moodleLine.group) {
    return `${
      asMoodleFolder(moodleLine.name)
    }_${moodleLine.id}_assignsubmission_file_/feedback.html`;
  }
  const { attachment } = uploaders.find((uploader) => uploader.id === id) ?? {};
  if (!attachment) return undefined;
  // Canvas takes the first two numbers for the ids, so the name must not hold one of its own.
  const name = student.replace(/[^\p{L}\p{M}\p{N}]/gu, "").replace(/^(\d*|anon)$/, "group$&");
  // It shows the file under the name of the student's own, so only plain text stays readable.
  return `${isAnonymous ? "anon" : name}_${id}_${attachment}_feedback.txt`;
}

/** A zip that is the same, byte for byte, whenever the feedback is. */
export async function feedbackZip(
  entries: Iterable<readonly [name: string, grade: StudentGrade]>,
): Promise<Uint8Array> {
  const options = { lastModDate: new Date(2000, 0), extendedTimestamp: false };
  const zip = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false, ...options });
  for (const [name, grade] of entries) {
    await zip.add(name, new TextReader((name.endsWith(".txt") ? gradeText : gradePage)(grade)));
  }
  return await zip.close();
}
