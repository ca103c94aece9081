import { counted } from "../base/text.ts";
import { markOf, scoreLine, scoreNotes, scoreText, summaryOf } from "../feedback/score.ts";
import { glued, wrapped } from "../feedback/text.ts";
import {
  type CheckResult,
  failuresByCause,
  type LabResult,
  totalOf,
  warningsByCause,
} from "../grading/result.ts";
import { kitPath } from "../host/paths.ts";
import type { Lab, SummaryTable } from "../manifest/lab.ts";
import { fileFlags, npxNote, runFlags } from "./command_text.ts";
import {
  commandLine,
  failureHeading,
  failureLines,
  OUTPUT_LINES,
  outputLines,
  placeText,
  titleLine,
} from "./failure_text.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { labArgument } from "./lab_choice.ts";
import { paint, rowsOf, tableLines, terminalWidth } from "./terminal.ts";
import { forUser } from "./user_paths.ts";

/** A grade, and what is needed to explain it. */
export interface Verdict {
  readonly lab: Lab;
  readonly allocator: ChosenAllocator;
  readonly result: LabResult;
  readonly verbose: boolean;
  /** What the commands that it suggests must carry along. */
  readonly flags: AllocatorFlags & { readonly only?: string };
  /** The checks whose repros were saved. */
  readonly saved: ReadonlySet<string>;
}

const FAILURES_IN_BRIEF = 3;
/** A group with more checks than these that wait, or are folded away, only counts them. */
const QUIET_BY_NAME = 3;
/** What a terminal of 24 rows shows of a failure, above the score. */
const VISIBLE_LINES = 20;

/**
 * The screen that a student reads after a run. A terminal keeps the end of a long text in sight, so
 * the failure to work on comes last.
 */
export function verdictText(verdict: Verdict): string {
  const { lab, allocator, result, verbose } = verdict;
  const failures = failuresByCause(result);
  const folded = new Set(failures.flatMap((checks) => checks.slice(1)));
  const warnings = warningsByCause(result);
  const showsWarnings = verbose || (verdict.flags.only !== undefined && failures.length === 0);
  const inFull = [...showsWarnings ? warnings : [], ...failures.slice(0, verbose ? undefined : 1)]
    .map((checks) => failureSection(verdict, checks));
  const summary = summaryOf(lab, result);
  return [
    [titleLine(`${lab.name}: ${lab.title}`, `${forUser(allocator.path)}, seed ${result.seed}`)],
    verbose ? checkList(result.checks) : groupList(result.checks, folded),
    ...printedByPassedChecks(verdict),
    summary ? summaryLines(summary) : [],
    verbose ? [] : shortfallLines(result.checks),
    laterFailureLines(verbose ? [] : failures.slice(1)),
    ...inFull,
    closingLines(verdict, failures[0]?.[0], inFull.flat().length > VISIBLE_LINES),
    showsWarnings ? [] : warnings.flatMap(([check]) => warningLines(verdict, check)),
  ].filter(({ length }) => length > 0).map((lines) => lines.join("\n")).join("\n\n");
}

/** As much of the verdict as fits in `rows`. The failure and the score are the last to give way. */
export function fittedVerdictText(verdict: Verdict, rows: number): string {
  const heightOf = (lines: readonly string[]): number =>
    lines.reduce((sum, line) => sum + rowsOf(line), 0);
  const whole = verdictText(verdict);
  if (verdict.verbose || heightOf(whole.split("\n")) <= rows) return whole;

  const { lab, result } = verdict;
  const failures = failuresByCause(result);
  const groups = Map.groupBy(result.checks, ({ group }) => group).entries()
    .map(([group, checks]) => glued(`${group} ${scoreText(totalOf(checks))}`));
  const scores = wrapped([glued(`${lab.name}:`), ...groups].join("  "), terminalWidth());
  const closing = closingLines(verdict, failures[0]?.[0], false);
  const bodies = failures.length === 0
    ? [[
      ...shortfallLines(result.checks),
      ...warningsByCause(result).flatMap(([check]) => warningLines(verdict, check)),
    ]]
    : [false, true].map((brief) => failureSection(verdict, failures[0], brief));
  const screens = bodies.flatMap((body) => [[...scores, "", ...body, ""], [...body, ""]])
    .map((lines) => [...lines, ...closing].flatMap((line) => line.split("\n")));
  const fitting = screens.find((lines) => heightOf(lines) <= rows);
  if (fitting) return fitting.join("\n");
  const body = bodies.at(-1)!.flatMap((line) => line.split("\n")).filter(Boolean);
  while (body.length > 1 && heightOf([...body, ...closing]) > rows) body.pop();
  return [...body, ...closing].join("\n");
}

/** A table in as many parts as it takes to fit the terminal, each with the names of the rows. */
function summaryLines({ columns, rows }: SummaryTable): string[] {
  const part = (from: number, to: number): string[] => {
    const cut = (row: readonly string[]): string[] => [row[0], ...row.slice(from, to)];
    return tableLines({ columns: cut(columns), rows: rows.map(cut) });
  };
  const whole = part(1, columns.length);
  const half = Math.ceil((columns.length + 1) / 2);
  if (whole.every((line) => rowsOf(line) === 1)) return whole;
  return [...part(1, half), "", ...part(half, columns.length)];
}

/** Colours each mark in a line, with the name that follows it. */
function painted(line: string, quiet: ReadonlySet<string> = new Set()): string {
  return line.replace(/([✓~✗·!]) (\S+(?: \S+)*)/gu, (whole, mark: string, name: string) => {
    if ("✓~!".includes(mark)) {
      return `${paint(mark === "✓" ? "green" : "yellow", mark)} ${name}`;
    }
    return paint(mark === "·" || quiet.has(name) ? "dim" : "red", whole);
  });
}

function groupList(checks: readonly CheckResult[], folded: ReadonlySet<CheckResult>): string[] {
  const groups = Map.groupBy(checks, ({ group }) => group);
  const nameWidth = Math.max(...groups.keys().map(({ length }) => length));
  const isQuiet = (check: CheckResult): boolean => check.status === "skipped" || folded.has(check);
  const named = (check: CheckResult): string => `${markOf(check)} ${check.name}`;
  return [...groups].flatMap(([group, members]) => {
    const label = `${group.padEnd(nameWidth)} ${scoreText(totalOf(members)).padStart(8)}   `;
    const quiet = members.filter(isQuiet);
    const words = quiet.length < members.length && quiet.length <= QUIET_BY_NAME
      ? members.map(named)
      : [...members.filter((check) => !isQuiet(check)).map(named), ...tallies(quiet)];
    const quietNames = new Set(quiet.map(({ name }) => name));
    return wrapped(words.map(glued).join("  "), terminalWidth(), label)
      .map((line) => painted(line, quietNames));
  });
}

function tallies(checks: readonly CheckResult[]): string[] {
  const stateOf = ({ status, leftOut }: CheckResult): string =>
    status !== "skipped" ? "failing" : leftOut ? "left out" : "waiting";
  return [...Map.groupBy(checks, stateOf)]
    .map(([state, alike]) => `${markOf(alike[0])} ${counted(alike.length, "check")} ${state}`);
}

function checkList(checks: readonly CheckResult[]): string[] {
  const width = Math.max(...checks.map(({ name }) => name.length));
  return checks.flatMap((check) => checkLines(check, width));
}

function checkLines(check: CheckResult, nameWidth: number): string[] {
  const name = `${markOf(check)} ${check.name}`;
  const lead = `${name.padEnd(nameWidth + 2)} ${scoreText(check).padStart(8)}   `;
  const [first, ...rest] = wrapped(check.message, terminalWidth(), lead, "    ");
  return [painted(name) + first.slice(name.length), ...rest];
}

function shortfallLines(checks: readonly CheckResult[]): string[] {
  return checks.filter((check) => markOf(check) === "~").flatMap((check) => checkLines(check, 0));
}

function printedByPassedChecks({ result, verbose }: Verdict): string[][] {
  const printing = result.checks.filter(({ status, output }) => status === "passed" && output);
  const showsAll = verbose || result.checks.some(({ maxScore }) => maxScore === 0);
  return printing.slice(0, showsAll ? undefined : 1).map(({ name, output = "" }) => [
    `${name} printed:`,
    ...outputLines(output, verbose ? Infinity : OUTPUT_LINES),
  ]);
}

function laterFailureLines(failures: readonly CheckResult[][]): string[] {
  if (failures.length === 0) return [];
  const hidden = failures.length - FAILURES_IN_BRIEF;
  const heading = "For later (--only CHECK shows one in full, and --verbose all):";
  return [
    ...wrapped(heading, terminalWidth()).map((line) => paint("dim", line)),
    ...failures.slice(0, FAILURES_IN_BRIEF)
      .map(([{ name, message }]) => failureHeading(name, message, "  ")),
    ...hidden > 0 ? [paint("dim", `  … and ${hidden} more`)] : [],
  ];
}

function failureSection(
  verdict: Verdict,
  [first, ...others]: readonly CheckResult[],
  brief?: boolean,
): string[] {
  const { lab, allocator, verbose } = verdict;
  const { about } = lab.checks.find(({ name }) => name === first.name)!;
  const failure = first.kind === "expectation" ? { ...first, about } : first;
  const folded = others.map(({ name }) => name);
  return [
    ...failureLines(first.name, failure, allocator, { lab, folded, verbose, brief }),
    ...nextSteps(verdict, first, brief),
  ];
}

function warningLines({ allocator }: Verdict, { name, message, location }: CheckResult): string[] {
  const where = location ? ` (${placeText(allocator, location)})` : "";
  return wrapped(`warning: ${name}: ${message}${where}`, terminalWidth(), "", "  ")
    .map((line) => paint("yellow", line));
}

function nextSteps(
  { lab, flags, saved }: Verdict,
  { name, kind, error }: CheckResult,
  brief?: boolean,
): string[] {
  if (kind === "todo" || kind === "missing" || kind === "load" || error) return [];
  const check = [labArgument(lab), name];
  const note = npxNote();
  const view = kind === "killed"
    ? []
    : [commandLine("See it", "view", ...check, ...runFlags(flags))];
  if (brief) return view;
  return [
    ...saved.has(name) ? [commandLine("Replay it", "replay", ...check, ...fileFlags(flags))] : [],
    ...view,
    commandLine("A hint", "hint", ...check, ...kind === "expectation" ? [] : runFlags(flags)),
    ...note ? [paint("dim", `  ${note}`)] : [],
  ];
}

function closingLines(verdict: Verdict, next: CheckResult | undefined, isLong: boolean): string[] {
  const { lab, result, allocator } = verdict;
  const sentences = scoreNotes(result);
  // A missing function with a line is there, and its note says how to export it.
  if (next?.function && (next.kind === "todo" || !next.location)) {
    const where = next.location ? ` at ${placeText(allocator, next.location)}` : "";
    const assignment = forUser(kitPath("labs", lab.name, "README.md"));
    const steps = lab.file === undefined ? ` The steps are in ${assignment}.` : "";
    sentences.push(`Next: write ${next.function}${where}.${steps}`);
  }
  const cause = isLong ? next?.cause?.location : undefined;
  if (cause) {
    sentences.push(
      `Next: the cause of ${next!.name} is at or near ${placeText(allocator, cause)}.`,
    );
  }
  return [
    paint("bold", scoreLine(result)),
    ...sentences.flatMap((sentence) => wrapped(sentence, terminalWidth())),
    ...next && isLong && !next.function && !cause
      ? [failureHeading(next.name, next.message, "Next: ")]
      : [],
  ];
}
