import { createHash } from "node:crypto";
import { type Command, InvalidArgumentError, Option } from "commander";
import { classToJoin, joined } from "../../classroom/additions.ts";
import { type Assignment, assignmentOf } from "../../classroom/assignment.ts";
import { allocatorNames } from "../../classroom/candidates.ts";
import { ClassRecord } from "../../classroom/class_record.ts";
import { readCourse } from "../../classroom/course.ts";
import { openPath } from "../../classroom/files/disk.ts";
import { gradeClass } from "../../classroom/grade_class.ts";
import { fingerprintOf, MarksCache, rulesHash } from "../../classroom/marks_cache.ts";
import { parseMoment } from "../../classroom/moment.ts";
import { readRoster, type Roster, rosterOfOne } from "../../classroom/platforms/roster.ts";
import type { ClassHead, Shard } from "../../classroom/results/class_results.ts";
import { seedWarning } from "../../classroom/secrecy.ts";
import { shareOf } from "../../classroom/shards.ts";
import { statusText } from "../../classroom/student_grade.ts";
import type { Options } from "../../machine/machine.ts";
import {
  type Destination,
  destinationOf,
  finishClass,
  type OutputFlags,
  withOutputFlags,
} from "../class_output.ts";
import {
  MAX_SEED,
  setOption,
  targetOf,
  wholeNumber,
  withExamples,
  withTargetFlags,
} from "../flags.ts";
import type { RunFlags } from "../command_text.ts";
import { catchInterruption, INTERRUPTED } from "../interruption.ts";
import { chooseLab, type TracesFlag } from "../lab_choice.ts";
import { ProgressBar } from "../progress.ts";
import { notify } from "../terminal.ts";
import { fromUser } from "../user_paths.ts";

interface GradeFlags extends OutputFlags, TracesFlag, Pick<RunFlags, "bits" | "define" | "align"> {
  readonly course?: string;
  readonly seed?: number;
  readonly set?: Options;
  readonly only?: string;
  readonly due?: string;
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly single?: boolean;
  readonly add?: boolean;
}

const MOST_DEFAULT_JOBS = 8;

/** Adds `grade`. */
export default function register(program: Command): void {
  const command = program.command("grade")
    .description("grade a class: a folder, or an export from Canvas, Moodle and the like")
    .argument("<lab>", "a lab, a preset, or a lab's YAML file")
    .argument("<path>", "the folder or archive of hand-ins");
  withTargetFlags(withOutputFlags(command))
    .option("--course <file>", "your own points, options, deadline, late penalty and secret seed")
    .option("--seed <n>", "seed the workloads; any seed but 1 is secret", wholeNumber(0, MAX_SEED))
    .addOption(setOption())
    .option("--only <pattern>", "score only the checks that match")
    .option("--due <time>", "mark hand-ins after this time as late", deadline)
    .option("--jobs <n>", "hand-ins at once (default: one a core, up to 8)", wholeNumber(1, 256))
    .addOption(
      new Option("--shard <i/n>", "grade only part i of n; see merge").argParser(shardOf)
        .conflicts(["gradebook", "single", "add", "earlier"]),
    )
    .option("--single", "take the whole path for one student's hand-in")
    .option("--add", "put these hand-ins into the class that --out holds")
    .action(run);
  withExamples(command, {
    "grade lab3 submissions.zip --out grades": "grade an export; again to resume",
    "grade lab3 submissions.zip --gradebook canvas.csv": "also fill in a gradebook",
    "grade lab3 late/ --add --out grades": "add late hand-ins to a class",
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
  const lab = await chooseLab(name, flags);
  const course = flags.course === undefined
    ? undefined
    : await readCourse(fromUser(flags.course), [lab]);
  const assignment = assignmentOf(lab, course, { seed, options, only, due, ...targetOf(flags) });

  const facts = factsOf(assignment);
  const destination = await destinationOf(flags, facts, lab, [path, flags.course]);
  const { folder } = destination;
  const before = flags.add ? classToJoin(folder, facts) : undefined;

  using resources = new DisposableStack();
  const roster = await openRoster(assignment, path, flags, destination, resources);
  const { students, handIns: all } = joined(before?.students ?? [], roster.handIns);
  const kitAndRules = fingerprintOf(assignment);
  // Without a course file, an addition keeps the class's own deadline and late rules.
  const term = course || !before ? assignment.term : { ...before.term, ...due && { due } };
  const fingerprint = createHash("sha256")
    .update(JSON.stringify([kitAndRules, term, students.map(({ slug }) => slug)])).digest("hex");
  const head = { ...facts, platform: (before ?? roster).platform, fingerprint, term, shard };
  const record = new ClassRecord({ ...destination, head, students });
  const warning = seedWarning(assignment.seed);
  if (warning) notify(`warning: ${warning}`);

  const notes = [...lab.notes ?? [], ...roster.warnings];
  const handIns = shard ? shareOf(all, shard) : all;
  const bar = resources.use(new ProgressBar(lab.name));
  const interruption = resources.use(catchInterruption());
  const kept = new Map(before?.students.map((row) => [row.slug, row]));
  let done = 0;
  const counts = await gradeClass(handIns, {
    assignment,
    cache: new MarksCache(folder.cachePath, kitAndRules),
    jobs: flags.jobs ?? Math.min(navigator.hardwareConcurrency, MOST_DEFAULT_JOBS),
    signal: interruption.signal,
    onGrade(grade, submission): void {
      if (grade.file === undefined && kept.get(grade.slug)?.file !== undefined) {
        notes.push(`${grade.student} keeps the earlier grade; the new one is ${statusText(grade)}`);
      } else {
        kept.delete(grade.slug);
        record.add(grade, submission);
      }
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
  for (const row of kept.values()) record.add(folder.readStudent(row), folder.readSource(row));
  await finishClass(record, destination, notes, counts);
}

async function openRoster(
  { lab }: Assignment,
  typed: string,
  flags: GradeFlags,
  { folder, gradebook }: Destination,
  resources: DisposableStack,
): Promise<Roster> {
  const own = [
    flags.course,
    flags.gradebook,
    flags.traces,
    flags.out ?? "reports",
    ...flags.earlier ?? [],
  ];
  const root = openPath(fromUser(typed), [
    folder.path,
    ...own.flatMap((path) => path ? fromUser(path) : []),
  ]);
  if (flags.single) return rosterOfOne(root, flags.add ? undefined : "hand-in");
  const lines = gradebook?.layout.platform === "Canvas" ? gradebook.layout.lines : [];
  const enrolment = new Map(lines.map(({ id, name }) => [id, name]));
  return await readRoster(root, allocatorNames(lab), resources, enrolment);
}

function factsOf(assignment: Assignment): Omit<ClassHead, "platform" | "fingerprint"> {
  const { lab, checks, maxScore } = assignment;
  return {
    schema: 1,
    lab: lab.name,
    title: lab.title,
    maxScore,
    groups: [...new Set(checks.map(({ group }) => group))],
    checks: Object.fromEntries(lab.checks.map(({ name, about }) => [name, about])),
    rules: rulesHash(assignment),
  };
}
