import type { Assignment } from "../../classroom/assignment.ts";
import type { Grade } from "../../classroom/grade_hand_in.ts";
import type { Files } from "../handout/kit_files.ts";
import { gradeText } from "../../classroom/results/feedback.ts";
import { tarOf } from "./archives.ts";
import { dockerfile, type Grader, inFolder, type Platform } from "./platform.ts";
import { hasLeaderboard, leaderboardFigures, platformScore, scalingLines } from "./wording.ts";

const PROBLEM = "Score";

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
  const needs = [...needsDeno ? ["Deno"] : [], ...allocator.endsWith(".c") ? ["clang, lld"] : []];
  return [
    "Unpack it, and upload autograde-Makefile and autograde.tar as the assessment's autograder.",
    ...needs.length > 0 ? [`Choose an image with ${needs.join(", ")}; image/ builds one.`] : [],
    `Set the handin filename to ${allocator}, and the timeout to ${seconds} seconds.`,
    `Add one problem, named ${PROBLEM}, of ${assignment.maxScore} points.`,
    ...hasLeaderboard(assignment)
      ? ["For a scoreboard, add the columns Score, Utilization and Work, in that order."]
      : [],
  ];
}

function render(grade: Grade, assignment: Assignment): string {
  const score = platformScore(grade, assignment);
  const figures = leaderboardFigures(grade);
  const result = { scores: { [PROBLEM]: score }, scoreboard: figures && [score, ...figures] };
  const lines = [gradeText(grade), ...scalingLines(grade, assignment), JSON.stringify(result)];
  return `${lines.join("\n")}\n`;
}
