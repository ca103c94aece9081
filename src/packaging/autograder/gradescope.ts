import { jsonText } from "../../base/text.ts";
import type { Assignment } from "../../classroom/assignment.ts";
import type { Grade } from "../../classroom/grade_hand_in.ts";
import type { Files } from "../handout/kit_files.ts";
import { type Grader, inFolder, type Platform } from "./platform.ts";
import {
  boundedText,
  hasLeaderboard,
  leaderboardFigures,
  overview,
  viewOf,
} from "./student_view.ts";

// AUTOGRADER moves the platform's layout, for a trial on your own computer.
const ROOT = 'root="${AUTOGRADER:-/autograder}"';

const RUN = `#!/bin/sh
${ROOT}
exec sh "$root/source/heaplab/grade.sh" "$root/submission" "$root/results/results.json"
`;

/** Gradescope: a zip that is uploaded as it is. Its image is built with a network. */
export const gradescope: Platform = { seconds: 600, takesZip: true, layOut, steps, render };

function layOut({ files }: Grader): Files {
  const setup = `#!/bin/sh\n${ROOT}\nexec sh "$root/source/heaplab/setup.sh"\n`;
  return new Map([["setup.sh", setup], ["run_autograder", RUN], ...inFolder("heaplab", files)]);
}

function steps({ assignment, seconds }: Grader): string[] {
  const leaderboard = hasLeaderboard(assignment) ? ", with the leaderboard enabled" : "";
  return [
    `Create a programming assignment of ${assignment.maxScore} autograder points${leaderboard}.`,
    `Leave its autograder at least ${Math.ceil(seconds / 60)} minutes.`,
    'Upload the zip under "Configure Autograder", and try it with "Test Autograder".',
  ];
}

function render(grade: Grade, assignment: Assignment): string {
  const view = viewOf(grade, assignment, assignment.hidden);
  const [utilization, work] = leaderboardFigures(view.shown) ?? [];
  const groups = [...Map.groupBy(grade.checks, ({ group }) => group).values()];
  return jsonText({
    score: view.score,
    output: overview(view),
    output_format: "text",
    test_output_format: "text",
    test_name_format: "text",
    visibility: "visible",
    stdout_visibility: "hidden",
    tests: groups.flatMap((checks, groupIndex) =>
      checks.map((check, index) => ({
        name: `${check.status === "warning" ? "warning" : check.group}: ${check.name}`,
        number: `${groupIndex + 1}.${index + 1}`,
        score: check.score,
        max_score: check.maxScore,
        status: check.status === "passed" || check.leftOut || check.status === "warning"
          ? "passed"
          : "failed",
        output: boundedText(check, grade),
        output_format: "text",
        visibility: view.shown.checks.some(({ name }) => name === check.name)
          ? "visible"
          : "after_due_date",
      }))
    ),
    leaderboard: work === undefined ? undefined : [
      {
        name: "Score",
        value: assignment.hidden.length > 0 ? view.shown.score : view.score,
        order: "desc",
      },
      { name: "Utilization (%)", value: utilization, order: "desc" },
      { name: "Work per call", value: work, order: "asc" },
    ],
  });
}
