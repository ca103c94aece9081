import { createHash } from "node:crypto";
import { html } from "../../base/html.ts";
import { jsonText } from "../../base/text.ts";
import type { Assignment } from "../../classroom/assignment.ts";
import type { Grade } from "../../classroom/grade_hand_in.ts";
import type { Files } from "../handout/kit_files.ts";
import { dockerfile, type Grader, inFolder, type Platform } from "./platform.ts";
import { boundedText, hiddenNow, overview, viewOf } from "./student_view.ts";

// GRADE moves the platform's layout, for a trial on your own computer.
const RUN = `#!/bin/sh
root="\${GRADE:-/grade}"
exec sh "$root/tests/heaplab/grade.sh" "$root/student" "$root/results/results.json"
`;

/** PrairieLearn: a question for the course's repository. Its tests/ never reach a browser. */
export const prairielearn: Platform = { seconds: 180, mostSeconds: 600, layOut, steps, render };

const questionOf = ({ lab }: Assignment): string => `questions/heaplab-${lab.name}`;

function layOut(grader: Grader): Files {
  const { assignment, files, allocator, seconds } = grader;
  const { name, title } = assignment.lab;
  const info = {
    uuid: uuidOf(questionOf(assignment)),
    title: `${name}: ${title}`,
    topic: "Memory allocation",
    type: "v3",
    singleVariant: true,
    gradingMethod: "External",
    externalGradingOptions: {
      enabled: true,
      image: `denoland/deno:${Deno.version.deno}`,
      entrypoint: "/grade/tests/run.sh",
      timeout: seconds,
    },
  };
  return inFolder(
    questionOf(assignment),
    new Map([
      ["info.json", jsonText(info)],
      ["question.html", questionPage(name, allocator)],
      ["tests/run.sh", RUN],
      // A course's repository may ignore node_modules or dist, and change line ends.
      ["tests/.gitignore", "!*\n"],
      ["tests/.gitattributes", "* -text\n"],
      ["tests/heaplab/Dockerfile", dockerfile("ubuntu:24.04", "install.sh")],
      ...inFolder("tests/heaplab", files),
    ]),
  );
}

/** The same in every build, since PrairieLearn ties students' work to a question's UUID. */
function uuidOf(question: string): string {
  return createHash("sha256").update(question).digest("hex")
    .replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
}

function questionPage(lab: string, allocator: string): string {
  const page = html`
    <pl-question-panel>
      <p>Upload your <code>labs/${lab}/${allocator}</code>.</p>
      <pl-file-upload file-names="${allocator}"></pl-file-upload>
    </pl-question-panel>
    <pl-submission-panel>
      <pl-external-grader-results></pl-external-grader-results>
      <pl-file-preview></pl-file-preview>
    </pl-submission-panel>
  `;
  return `${page.source.replace(/^ {4}/gm, "").trim()}\n`;
}

function steps({ assignment, allocator }: Grader): string[] {
  const question = questionOf(assignment);
  return [
    `Unpack it at the root of your course's repository. It adds ${question}.`,
    ...allocator.endsWith(".c")
      ? ["For clang, build and push the image of its tests/heaplab, and name that in info.json."]
      : [],
    `Add the question to an assessment, with ${assignment.maxScore} points, and sync the course.`,
  ];
}

function render(grade: Grade, assignment: Assignment): string {
  const gradable = grade.status === "graded" || grade.status === "timed-out";
  const view = viewOf(grade, assignment, hiddenNow(assignment));
  const text = overview(view);
  // `output` is shown as preformatted text.
  if (!gradable) {
    const [first] = grade.checks;
    const output = grade.status === "broken" ? `${text}\n\n${boundedText(first, grade)}` : text;
    return jsonText({ gradable, format_errors: ["Nothing was graded; see the output."], output });
  }
  return jsonText({
    gradable,
    score: grade.score! / (grade.maxScore || 1),
    output: text,
    tests: view.shown.checks.filter(({ leftOut }) => !leftOut).map((check) => ({
      name: check.name,
      description: check.group,
      points: check.score,
      max_points: check.maxScore,
      output: boundedText(check, grade),
    })),
  });
}
