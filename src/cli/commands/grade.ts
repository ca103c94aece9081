import { createHash } from "node:crypto";

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../base/input_error.ts";
import { type Assignment, assignmentOf } from "../../classroom/assignment.ts";
import { allocatorNames } from "../../classroom/candidates.ts";
import { readCourse } from "../../classroom/course.ts";
import { readRoster, type Roster, rosterOfOne } from "../../classroom/platforms/roster.ts";
import { openPath } from "../../classroom/files/disk.ts";
import { gradeClass } from "../../classroom/grade_class.ts";
import { fingerprintOf, MarksCache } from "../../classroom/marks_cache.ts";
import { parseMoment } from "../../classroom/moment.ts";
import type { ClassResults, Shard } from "../../classroom/results/class_results.ts";
import { seedWarning } from "../../classroom/secrecy.ts";
import { shareOf } from "../../classroom/shards.ts";
import { findLab } from "../../catalog/labs.ts";
import type { Options } from "../../machine/machine.ts";
import { ClassOutput, type OutputFlags, outputPath, withOutputFlags } from "../class_output.ts";
import { MAX_SEED, setOption, wholeNumber, withExamples } from "../flags.ts";
import { catchInterruption, INTERRUPTED } from "../interruption.ts";
import { ProgressBar } from "../progress.ts";
import { notify } from "../terminal.ts";
import { fromUser } from "../user_paths.ts";

interface GradeFlags extends OutputFlags {
  readonly course?: string;
  readonly seed?: number;
  readonly set?: Options;
  readonly only?: string;
  readonly due?: string;
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly single?: boolean;
}

const MOST_DEFAULT_JOBS = 8;

/** Adds `grade`. */
export default function register(program: Command): void {
  const command = program.command("grade")
    .description("grade a class: a folder, or a Canvas, Moodle, Blackboard or Gradescope export")
    .argument("<lab>", "the lab")
    .argument("<path>", "the folder or archive of hand-ins");
  withOutputFlags(command)
    .option("--course <file>", "your own points, options, limits, deadline and secret seed")
    .option("--seed <n>", "seed the workloads; any seed but 1 is secret", wholeNumber(0, MAX_SEED))
    .addOption(setOption())
    .option("--only <pattern>", "score only the checks that match")
    .option("--due <time>", "mark hand-ins after this time as late", deadline)
    .option("--jobs <n>", "hand-ins at once (default: one a core, up to 8)", wholeNumber(1, 256))
    .addOption(
      new Option("--shard <i/n>", "grade only part i of n; see merge").argParser(shardOf)
        .conflicts(["gradebook", "single"]),
    )
    .option("--single", "take the whole path for one student's hand-in")
    .action(run);
  withExamples(command, {
    "grade lab3 submissions.zip --out grades": "grade an export; again to resume",
    "grade lab3 submissions.zip --gradebook canvas.csv": "also fill in a gradebook",
    "grade lab5 repos --course course.yaml": "grade a folder by your own rules",
    "grade lab3 submissions.zip --shard 2/4 --out part2": "grade a quarter of the class",
  });
}

function deadline(text: string): string {
  if (parseMoment(text)) return text;
  throw new InvalidArgumentError("It must be like 2027-03-01T23:59 or 2027-03-01T23:59-05:00.");
}

function shardOf(text: string): Shard {
  const [, index, count] = (/^(\d{1,5})\/(\d{1,5})$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("It must be I/N with I from 1 to N, such as 2/4.");
}

async function run(name: string, path: string, flags: GradeFlags): Promise<void> {
  const { seed, set: options, only, due, shard } = flags;
  const lab = await findLab(name);
  const course = flags.course === undefined ? undefined : await readCourse(fromUser(flags.course));
  const assignment = assignmentOf(lab, course, { seed, options, only, due });

  using resources = new DisposableStack();
  const roster = await openRoster(assignment, path, flags, resources);
  const rules = fingerprintOf(assignment);
  const head = headOf(assignment, roster, rules);
  const output = new ClassOutput(flags, head, roster.handIns);
  const warning = seedWarning(assignment.seed);
  if (warning) notify(`warning: ${warning}`);
  for (const note of roster.warnings) notify(`note: ${note}`);
  if (assignment.due && roster.platform !== "Canvas" && roster.handIns.every(({ time }) => !time)) {
    notify("note: these hand-ins carry no times, so the deadline marks nobody as late");
  }

  const handIns = shard ? shareOf(roster.handIns, shard) : roster.handIns;
  const bar = resources.use(new ProgressBar(lab.name));
  const interruption = resources.use(catchInterruption());
  let done = 0;
  const { rows: students, ...effort } = await gradeClass(handIns, {
    assignment,
    cache: new MarksCache(output.folder.cachePath, rules),
    jobs: flags.jobs ?? Math.min(navigator.hardwareConcurrency, MOST_DEFAULT_JOBS),
    signal: interruption.signal,
    onGrade(grade): void {
      output.add(grade);
      bar.update(++done, handIns.length);
    },
    onError: ({ student }, message) => notify(`error: ${student} has no grade: ${message}`),
  }).catch((error: unknown): never => {
    if (!interruption.signal.aborted) throw error;
    resources.dispose();
    notify("Interrupted. The same command resumes.");
    Deno.exit(INTERRUPTED);
  });
  resources.dispose();
  output.finish({ ...head, shard, students }, effort);
}

async function openRoster(
  { lab }: Assignment,
  typed: string,
  flags: GradeFlags,
  resources: DisposableStack,
): Promise<Roster> {
  const path = fromUser(typed);
  const out = outputPath(lab.name, flags);
  if (out === path) throw new InputError("--out must not be the folder of the hand-ins itself");
  const own = [flags.course, flags.gradebook, flags.out ?? "reports"].flatMap((file) =>
    file === undefined ? [] : [fromUser(file)]
  );
  const root = openPath(path, own);
  if (flags.single) return rosterOfOne(root);
  return await readRoster(root, allocatorNames(lab), resources);
}

function headOf(
  { lab, checks, maxScore, due }: Assignment,
  { platform, handIns }: Roster,
  rules: string,
): Omit<ClassResults, "students"> {
  const run = JSON.stringify([rules, due, handIns.map(({ slug }) => slug)]);
  return {
    schema: 1,
    lab: lab.name,
    title: lab.title,
    platform,
    maxScore,
    groups: [...new Set(checks.map(({ group }) => group))],
    checks: Object.fromEntries(lab.checks.map(({ name, about }) => [name, about])),
    fingerprint: createHash("sha256").update(run).digest("hex"),
  };
}
