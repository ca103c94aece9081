import { isFile, kitPath } from "../../host/paths.ts";
import { type Files, readKitFile, textOf } from "./kit_files.ts";

/** The pages of docs/ that are for students, each with what a student looks for in it. */
export const STUDENT_PAGES: Readonly<Record<string, string>> = {
  "student-guide.md": "from a fresh computer to a finished lab, and what to do when a check fails",
  "machine.md": "the memory that your allocator runs on, and its rules",
  "c.md": "writing an allocator in C",
  "viewer.md": "the page that draws your heap, call by call",
  "traces.md": "replaying the allocations of real programs, and writing a driver",
  "reports.md": "tables and plots for your report",
  "workbench.md": "the labs in a browser, if your course has published them",
  "scoring.md": "how checks turn into points, and the common flags",
};

/** The pictures on those pages. They show no solution. */
const PICTURES = ["viewer.png", "workbench.png"];

const LINKED_ASSIGNMENT = /\]\(\.\.\/([^/)]+)\/README\.md/g;

/** Adds the students' pages of the manual, and the assignments that those in `files` build on. */
export function addManual(files: Files): void {
  for (const [path, content] of files) {
    if (!/^labs\/.*\.md$/.test(path)) continue;
    for (const [, lab] of textOf(content).matchAll(LINKED_ASSIGNMENT)) {
      const linked = `labs/${lab}/README.md`;
      if (!files.has(linked) && isFile(kitPath(linked))) files.set(linked, readKitFile(linked));
    }
  }
  for (const name of [...Object.keys(STUDENT_PAGES), ...PICTURES]) {
    files.set(`docs/${name}`, readKitFile(`docs/${name}`));
  }
}
