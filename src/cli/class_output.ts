import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../base/input_error.ts";
import { counted, printableLine } from "../base/text.ts";
import { stubsOf } from "../catalog/stubs.ts";
import type { ClassRecord } from "../classroom/class_record.ts";
import type { RunCounts } from "../classroom/grade_class.ts";
import { Gradebook } from "../classroom/gradebook/gradebook.ts";
import { type ClassResults, statisticsOf } from "../classroom/results/class_results.ts";
import { ResultsFolder } from "../classroom/results/results_folder.ts";
import type { Work } from "../classroom/similarity/pairs.ts";
import { earlierWorks, worksIn } from "../classroom/similarity/works.ts";
import { needsLook, statusText } from "../classroom/student_grade.ts";
import type { Lab } from "../manifest/lab.ts";
import { jsonOption } from "./flags.ts";
import { notify, paint, print, printJson } from "./terminal.ts";
import { forUser, fromUser } from "./user_paths.ts";

/** The flags that `grade` and `merge` share. */
export interface OutputFlags {
  readonly out?: string;
  readonly gradebook?: string;
  readonly column?: string;
  readonly earlier?: readonly string[];
  readonly classroom50?: boolean;
  readonly json?: boolean;
}

/** What the flags of {@linkcode OutputFlags} name. */
export interface Destination {
  readonly folder: ResultsFolder;
  readonly gradebook?: Gradebook;
  readonly classroom50?: boolean;
  readonly json?: boolean;
  readonly earlier: readonly Work[];
  readonly stubs: Readonly<Record<string, string>>;
}

const MOST_LISTED = 20;

/** Adds the flags of {@linkcode OutputFlags}. */
export function withOutputFlags(command: Command): Command {
  return command
    .option("--out <dir>", "where the results go (default: reports/grades-LAB)")
    .option("--gradebook <file>", "fill in a copy of this Canvas or Moodle export")
    .option("--column <name>", "the gradebook's column (default: the one named for the lab)")
    .option(
      "--earlier <path>",
      "look for similar hand-ins in an earlier term's export or results too; repeatable",
      (path, paths: string[] = []) => [...paths, path],
    )
    .option("--classroom50", "also write results for Classroom 50")
    .addOption(jsonOption());
}

/** Reads what the flags name, and makes sure that no result would be written over `inputs`. */
export async function destinationOf(
  flags: OutputFlags,
  { lab: name, maxScore }: Pick<ClassResults, "lab" | "maxScore">,
  lab: Lab | undefined,
  inputs: readonly (string | undefined)[],
): Promise<Destination> {
  const { out = join("reports", `grades-${name}`), column, earlier: terms = [] } = flags;
  const folder = new ResultsFolder(fromUser(out));
  folder.protect(
    [...inputs, flags.gradebook, ...terms].flatMap((path) => path ? fromUser(path) : []),
  );
  if (column !== undefined && flags.gradebook === undefined) {
    throw new InputError("--column needs --gradebook");
  }
  if (terms.length > 0 && !lab) throw new InputError(`--earlier needs the lab ${name} in this kit`);
  const gradebook = flags.gradebook === undefined
    ? undefined
    : new Gradebook(fromUser(flags.gradebook), { lab: name, maxScore, column });
  const earlier: Work[] = [];
  for (const path of terms) earlier.push(...await earlierWorks(fromUser(path), lab!));
  return {
    ...flags,
    folder,
    gradebook,
    earlier,
    stubs: Object.fromEntries(lab ? stubsOf(lab) : []),
  };
}

/** Writes the class's files, prints the summary, and sets the exit status. */
export async function finishClass(
  record: ClassRecord,
  { folder, earlier, stubs, json }: Destination,
  earlierNotes: readonly string[] = [],
  counts?: RunCounts,
): Promise<void> {
  const works = record.head.shard
    ? []
    : worksIn(folder, record.rows.filter(({ isTest }) => !isTest));
  // Its parsers take a while to load, which one student's run need not wait for.
  const similar = works.length > 0 && works.length + earlier.length > 1
    ? (await import("../classroom/similarity/similar_files.ts"))
      .similarFiles(record.head.lab, [...works, ...earlier], stubs)
    : undefined;
  const { results, uploads } = await record.finish(similar?.files, earlierNotes);
  const { students, notes = [], changes = [] } = results;

  const place = (name: string): string => forUser(join(folder.path, name));
  for (const note of notes) notify(`note: ${note}`);
  for (const { student, old, new: mark } of changes) {
    notify(`note: the mark of ${student} changes from ${old} to ${mark}`);
  }
  if (folder.asidePath) {
    notify(
      `note: earlier results that this run replaces are set aside in ${forUser(folder.asidePath)}`,
    );
  }
  if (folder.studentsAside > 0) {
    const who = counted(folder.studentsAside, "student");
    notify(`note: that includes ${who} whom this run lacks; to join a class, use --add`);
  }
  const files = [
    `Grades:     ${place("grades.csv")}`,
    `Class page: ${place("index.html")}`,
    `Feedback:   ${place("students")}`,
    ...similar ? [`Similar:    ${place("similar.html")} (${counted(similar.pairs, "pair")})`] : [],
    ...changes.length > 0
      ? [`Changed:    ${place("changes.csv")} (${counted(changes.length, "mark")})`]
      : [],
    ...Object.entries(uploads).map(([name, content]) => `To upload:  ${place(name)} (${content})`),
  ];
  if (json) printJson({ ...results, ...counts });
  else print([...summaryLines(results, counts), "", ...files.map(printableLine)].join("\n"));
  Deno.exitCode = students.some(({ status }) => status === "error") ? 1 : 0;
}

function summaryLines(results: ClassResults, counts?: RunCounts): string[] {
  const { lab, platform, students, shard, maxScore } = results;
  const { mean, median } = statisticsOf(results);
  const troubled = students.filter(needsLook);
  const real = students.filter(({ isTest }) => !isTest);
  const late = real.filter(({ late }) => late).length;
  const facts = [
    counted(real.length, "hand-in") + (platform === "plain" ? "" : ` from ${platform}`),
    ...real.length < students.length ? ["and the Test Student"] : [],
    ...shard ? [`shard ${shard.index}/${shard.count}`] : [],
    ...counts ? [`${counts.ran} run`, `${counts.reused} unchanged`] : [],
    ...late > 0 ? [`${late} late`] : [],
  ];
  return [
    paint("bold", `${lab}: ${facts.join(", ")}`),
    `Mean ${mean.toFixed(1)}, median ${median.toFixed(1)}, out of ${maxScore}`,
    ...troubled.length > 0 ? ["", paint("yellow", `To look at (${troubled.length}):`)] : [],
    ...troubled.slice(0, MOST_LISTED).map((row) =>
      printableLine(`  ${row.student}   ${statusText(row)}`)
    ),
    ...troubled.length > MOST_LISTED ? ["  … the class page lists them all"] : [],
  ];
}
