import { jsonText } from "../../base/text.ts";
import type { Lab } from "../../manifest/lab.ts";
import { assignmentOf } from "../../classroom/assignment.ts";
import type { Course } from "../../classroom/course.ts";
import { rulesOf } from "../rules.ts";
import {
  allocatorName,
  engineFiles,
  type Files,
  labFiles,
  packedName,
  readKitFile,
  textOf,
} from "./kit_files.ts";
import type { Language } from "../../workbench/site_data.ts";
import { addManual } from "./manual.ts";
import { type HandedLab, studentReadme } from "./readme.ts";
import { studentWorkflow } from "./workflow.ts";

/** What to hand out. */
export interface HandoutChoice {
  readonly labs: readonly Lab[];
  readonly language: Language;
  readonly course?: Course;
}

/** The students' kit. */
export interface Handout {
  readonly files: Files;
  readonly labs: readonly string[];
}

const INSTRUCTOR_COMMANDS = [
  "autograder",
  "calibrate",
  "check",
  "grade",
  "handout",
  "merge",
  "site",
];
const INSTRUCTOR_SOURCE = [
  "src/classroom/",
  "src/packaging/",
  "src/cli/class_output.ts",
  "src/cli/course_flags.ts",
  ...INSTRUCTOR_COMMANDS.map((name) => `src/cli/commands/${name}.ts`),
];

// Written here, since npm leaves such files out of a package.
const DOT_FILES = {
  ".gitignore": "/reports/\n/.heaplab/\n*.saved-*\n",
  ".gitattributes": "* text=auto eol=lf\n",
  ".vscode/settings.json": jsonText({ "deno.enable": true }),
};

/** Puts the students' kit together. Throws an `InputError`. */
export function buildHandout({ labs, language, course }: HandoutChoice): Handout {
  const files = engineFiles();
  for (const path of files.keys()) {
    if (INSTRUCTOR_SOURCE.some((start) => path.startsWith(start))) files.delete(path);
  }
  const handed: HandedLab[] = [];
  for (const lab of labs) {
    const allocator = allocatorName(lab, language);
    for (const [path, content] of labFiles(lab, [allocator])) files.set(path, content);
    const rules = rulesOf(lab, assignmentOf(lab, course));
    if (rules) files.set(`labs/${lab.name}/rules.json`, jsonText(rules));
    handed.push({ lab, allocator, isChanged: Boolean(rules?.points ?? rules?.options) });
  }
  const names = handed.map(({ lab }) => lab.name);

  for (const [path, text] of Object.entries(DOT_FILES)) files.set(path, text);
  files.set(".github/workflows/grade.yml", studentWorkflow(names));
  files.set("deno.json", studentConfig(labs, files));
  files.set("deno.lock", readKitFile("deno.lock"));
  addManual(files);
  files.set("README.md", studentReadme(handed));
  return { files, labs: names };
}

/** The kit's deno.json, with a task for each of these labs and each command in `files`. */
function studentConfig(labs: readonly Lab[], files: Files): string {
  const config = JSON.parse(textOf(readKitFile("deno.json")));
  const all: Record<string, string> = config.tasks;
  const commands = Object.keys(all).filter((name) => files.has(`src/cli/commands/${name}.ts`));
  const taskOf = (lab: Lab): string =>
    lab.file ? `${all.lab} ${packedName(lab)}` : all[lab.name] ?? `${all.heaplab} ${lab.name}`;
  const tasks = [
    ...labs.map((lab) => [lab.name, taskOf(lab)]),
    ...commands.map((name) => [name, all[name]]),
  ];
  return jsonText({ ...config, tasks: { ...Object.fromEntries(tasks), heaplab: all.heaplab } });
}
