import { posix } from "node:path";
import { isFile, kitPath } from "../../host/paths.ts";
import { type Files, readKitFile, textOf } from "./kit_files.ts";

/** The pages of docs/ that are for students, each with what a student looks for in it. */
export const STUDENT_PAGES: Readonly<Record<string, string>> = {
  "student-guide.md": "from a fresh computer to a finished lab",
  "machine.md": "the memory that your allocator runs on, and its rules",
  "c.md": "writing an allocator in C",
  "viewer.md": "the page that draws your heap, call by call",
  "traces.md": "replaying the allocations of real programs",
  "reports.md": "tables and plots for your report",
  "scoring.md": "how checks turn into points, and the common flags",
  "library.md": "calling your allocator from a program or a test",
};

const LINK = /!?\[([^\[\]]*)\]\((?![a-z]+:|#)([^)#\s]+)(#[^)\s]*)?\)/g;

/** A section that starts with the name of a solution describes it. */
const ABOUT_A_SOLUTION = /^## .*\n\n`solutions\/.*\n(?:(?!## ).*\n)*/gm;

/** The manual's screenshots show a solution's source. */
const PICTURE = /^!\[[^\]]*\]\(.*\)\n+/gm;

/** Adds the students' pages of the manual, and the assignments that those in `files` build on. */
export function addManual(files: Files): void {
  for (const [path, content] of files) {
    if (!/^labs\/.*\.md$/.test(path)) continue;
    for (const [, , target] of textOf(content).matchAll(LINK)) {
      const linked = posix.join(posix.dirname(path), target);
      const isAssignment = /^labs\/[^/]+\/README\.md$/.test(linked) && isFile(kitPath(linked));
      if (isAssignment && !files.has(linked)) files.set(linked, readKitFile(linked));
    }
  }
  for (const path of Object.keys(STUDENT_PAGES).map((name) => `docs/${name}`)) {
    const text = textOf(readKitFile(path)).replace(ABOUT_A_SOLUTION, "").replace(PICTURE, "");
    files.set(path, `${text.trimEnd()}\n`);
  }
}

/** Points an assignment at the C file `name`. */
export function assignmentInC(text: string, name: string): string {
  const notice = `> You write this lab in C, in [${name}](${name}). The text below names the ` +
    "functions and the machine as\n> TypeScript has them; [Allocators in C](../../docs/c.md) " +
    "gives their names in C, and the\n> checks that are left out.\n";
  return text.replaceAll("[allocator.ts](allocator.ts)", () => `[${name}](${name})`)
    .replace(/(?<=labs\/\w+\/)allocator\.ts/g, () => name)
    .replace(/^# .*\n/, (heading) => `${heading}\n${notice}`);
}

/** Turns links to what was left out into plain text, and examples to the student's own file. */
export function mendPages(files: Files): void {
  const exists = (target: string): boolean =>
    files.has(target) || files.keys().some((path) => path.startsWith(posix.join(target, "/")));
  for (const [path, content] of files) {
    if (!path.endsWith(".md")) continue;
    const mended = textOf(content)
      .replace(
        LINK,
        (link, text: string, target: string) =>
          exists(posix.join(posix.dirname(path), target)) ? link : text,
      )
      .replace(/^(deno task .*) (--solution\b|--file solutions\/\S+)/gm, "$1");
    files.set(path, mended);
  }
}
