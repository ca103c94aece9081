import type { Assignment } from "../../classroom/assignment.ts";
import type { Grade } from "../../classroom/grade_hand_in.ts";
import type { Files } from "../handout/kit_files.ts";
import { gradeText } from "../../classroom/results/feedback.ts";
import { tarOf } from "./archives.ts";
import { dockerfile, type Grader, inFolder, type Platform } from "./platform.ts";
import { hasLeaderboard, hiddenNow, leaderboardFigures, viewOf } from "./student_view.ts";

const PROBLEM = "Score";
/** Autolab sorts by each column in turn, and downwards unless it says `asc`. */
const COLUMNS = { scoreboard: [{ hdr: "Score" }, { hdr: "Utilization" }, { hdr: "Work", asc: 1 }] };
/** A utilization of 0 ranks a row below its equals in score, before its work is looked at. */
const NO_FIGURES = [0, "-"];

// The hand-in keeps whatever name the instructor chose: it is all that Autolab did not bring.
const MAKEFILE = `MAKEFLAGS += --no-print-directory

.PHONY: all
all:
\t@mkdir -p .heaplab/hand-in
\t@tar -xf autograde.tar -C .heaplab
\t@for file in *; do case "$$file" in Makefile | autograde.tar | settings.json) ;; \\
\t  *) cp -PR "./$$file" .heaplab/hand-in ;; esac; done
\t@sh .heaplab/heaplab/grade.sh .heaplab/hand-in .heaplab/result.txt
\t@cat .heaplab/result.txt
`;

/** Autolab: two files for the assessment. Students see all that the job prints. */
export const autolab: Platform = { seconds: 180, layOut, steps, render };

async function layOut({ files }: Grader): Promise<Files> {
  return new Map([
    ["autograde-Makefile", MAKEFILE],
    ["autograde.tar", await tarOf(inFolder("heaplab", files))],
    ["image/Dockerfile", dockerfile("autograding_image", "install.sh")],
    ["image/install.sh", files.get("install.sh")!],
  ]);
}

function steps({ assignment, allocator, seconds, needsDeno }: Grader): string[] {
  const needs = [
    ...needsDeno ? ["Deno"] : [],
    ...allocator.endsWith(".c") ? ["clang 14 or later"] : [],
  ];
  return [
    "Unpack it, and upload autograde-Makefile and autograde.tar as the assessment's autograder.",
    ...needs.length > 0 ? [`Choose an image with ${needs.join(", ")}; image/ builds one.`] : [],
    `Set the handin filename to ${allocator}, and the timeout to ${seconds} seconds.`,
    `Add one problem, named ${PROBLEM}, of ${assignment.maxScore} points.`,
    ...hasLeaderboard(assignment)
      ? [`For a scoreboard, give it this column specification: ${JSON.stringify(COLUMNS)}`]
      : [],
  ];
}

function render(grade: Grade, assignment: Assignment): string {
  const { score, shown, notices } = viewOf(grade, assignment, hiddenNow(assignment));
  // A result without a row is an error on Autolab's scoreboard.
  const figures = hasLeaderboard(assignment) ? leaderboardFigures(shown) ?? NO_FIGURES : [];
  const result = { scores: { [PROBLEM]: score }, scoreboard: [score, ...figures] };
  return `${[gradeText(shown), ...notices, JSON.stringify(result)].join("\n")}\n`;
}
