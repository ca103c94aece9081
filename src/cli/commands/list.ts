import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { kitPath } from "../../host/paths.ts";
import { printableLine } from "../../base/text.ts";
import { findLab, labNames } from "../../catalog/labs.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import { leadingFailure, scoreText } from "../../feedback/score.ts";
import { maxScoreOf } from "../../grading/result.ts";
import type { Lab } from "../../manifest/lab.ts";
import { commandText, runFlags } from "../command_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  jsonOption,
  seedOption,
  withExamples,
} from "../flags.ts";
import { ProgressBar } from "../progress.ts";
import { paint, print, printJson } from "../terminal.ts";
import { forUser } from "../user_paths.ts";

interface Progress {
  readonly lab: string;
  readonly title: string;
  readonly status: "not started" | "in progress" | "done" | "unreadable";
  readonly score: number;
  readonly maxScore: number;
  /** The failure to work on, or else the first check that earns only part of its points. */
  readonly nextCheck?: string;
  /** Why the allocator's file cannot be read. */
  readonly problem?: string;
}

const BAR_WIDTH = 10;

/** Adds `list`. */
export default function register(program: Command): void {
  const command = program.command("list")
    .description("show your progress over the labs, and what to do next")
    .option("--solution", "run the reference solutions")
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(run);
  withExamples(command, { "list": "grade every lab", "list --json": "the same, for a script" });
}

async function run(flags: AllocatorFlags): Promise<void> {
  const labs = await Promise.all(labNames().map(findLab));
  const headings = labs.map(({ name, title }) => printableLine(`${name}  ${title}`));
  const width = Math.max(...headings.map(({ length }) => length));
  const rows: Progress[] = [];
  for (const [index, lab] of labs.entries()) {
    rows.push(await progressIn(lab, flags));
    if (!flags.json) print(`${headings[index].padEnd(width)}  ${progressText(rows[index])}`);
  }
  // A course may skip labs, so one that is under way comes before an earlier one that is not.
  const next = rows.find(({ status }) => status === "in progress") ??
    rows.find(({ status }) => status !== "done");
  if (flags.json) printJson({ schema: 1, seed: flags.seed, labs: rows, next: next?.lab ?? null });
  else print(`\n${next ? advice(next, flags) : "Every lab has all its points."}`);
}

async function progressIn(lab: Lab, flags: AllocatorFlags): Promise<Progress> {
  const names = { lab: lab.name, title: lab.title };
  let allocator: ChosenAllocator;
  try {
    allocator = chooseAllocator(lab, flags);
  } catch (error) {
    if (!(error instanceof InputError) || flags.solution) throw error;
    const maxScore = maxScoreOf(lab, "typescript");
    return { ...names, status: "unreadable", score: 0, maxScore, problem: error.message };
  }
  using bar = new ProgressBar(lab.name);
  const settings = { seed: flags.seed, repros: false, onProgress: bar.update };
  const { score, maxScore, checks } = await gradeSubmission(lab, allocator.submission, settings);
  const next = leadingFailure({ checks }) ??
    checks.find((check) => check.score < check.maxScore);
  if (!next) return { ...names, status: "done", score, maxScore };
  const status = score === 0 && next.kind === "todo" ? "not started" : "in progress";
  return { ...names, status, score, maxScore, nextCheck: next.name };
}

function progressText({ status, score, maxScore, nextCheck, problem }: Progress): string {
  const bar = "█".repeat(Math.floor(BAR_WIDTH * score / (maxScore || 1))).padEnd(BAR_WIDTH, "░");
  const state = {
    "not started": paint("dim", status),
    "in progress": `next: ${nextCheck}`,
    "done": paint("green", "✓ done"),
    "unreadable": paint("red", printableLine(problem?.split("; ")[0] ?? "")),
  }[status];
  return `${bar} ${scoreText({ score, maxScore }).padStart(9)}  ${state}`;
}

function advice({ lab, status, nextCheck }: Progress, flags: AllocatorFlags): string {
  if (status === "unreadable") return `Next: get the stubs with ${commandText("reset", lab)}`;
  const watch = commandText(lab, "--watch", ...runFlags(flags));
  if (status === "in progress") return `Next: work on ${nextCheck} with ${watch}`;
  const assignment = printableLine(forUser(kitPath("labs", lab, "README.md")));
  return `Next: read ${assignment}, then run ${watch}`;
}
