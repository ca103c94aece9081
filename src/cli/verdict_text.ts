import { kitPath } from "../host/paths.ts";
import { counted, printableLine } from "../base/text.ts";
import type { Lab } from "../manifest/lab.ts";
import { type CheckResult, failuresByCause, type LabResult, totalOf } from "../grading/result.ts";
import type { Failure } from "../scenario/failure.ts";
import { fileFlags, npxNote, runFlags } from "./command_text.ts";
import {
  commandLine,
  failureHeading,
  failureLines,
  outputLines,
  paragraph,
  placeText,
  setupText,
} from "../feedback/failure_text.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { paint, terminalWidth, wrap } from "./terminal.ts";
import { tableLines } from "./text_table.ts";
import { forUser } from "./user_paths.ts";

/** A grade, and what is needed to explain it. */
export interface Verdict {
  readonly lab: Lab;
  readonly allocator: ChosenAllocator;
  readonly result: LabResult;
  readonly verbose: boolean;
  /** What the commands that it suggests must carry along. */
  readonly flags: AllocatorFlags;
  /** The checks whose repros were saved. */
  readonly saved: ReadonlySet<string>;
}

const FAILURES_IN_BRIEF = 3;
const WAITING_BY_NAME = 3;
/** What a terminal of 24 rows shows of a failure, above the score, if a line or two wrap. */
const VISIBLE_LINES = 18;
const OUTPUT_LINES = 12;

/**
 * The screen that a student reads after a run. A terminal keeps the end of a long text in sight, so
 * the failure to work on comes last.
 */
export function verdictText(verdict: Verdict): string {
  const { lab, allocator, result, verbose } = verdict;
  const heading = `${paint("bold", `${lab.name}: ${lab.title}`)}   ${
    paint("dim", `${printableLine(forUser(allocator.path))}, seed ${result.seed}`)
  }`;
  const failures = failuresByCause(result);
  const inFull = failures.slice(0, verbose ? undefined : 1)
    .map((checks) => failureSection(verdict, checks));
  return [
    [heading],
    verbose ? checkList(result.checks) : groupList(result.checks),
    ...printedByPassedChecks(verdict),
    summaryLines(verdict),
    laterFailureLines(failures.slice(inFull.length)),
    ...inFull,
    closingLines(verdict, inFull.flat().length > VISIBLE_LINES),
  ].filter(({ length }) => length > 0).map((lines) => lines.join("\n")).join("\n\n");
}

function marked({ status }: CheckResult, text: string): string {
  if (status === "passed") return `${paint("green", "✓")} ${text}`;
  return status === "failed" ? paint("red", `✗ ${text}`) : paint("dim", `· ${text}`);
}

function groupList(checks: readonly CheckResult[]): string[] {
  const groups = Map.groupBy(checks, ({ group }) => group);
  const nameWidth = Math.max(...groups.keys().map(({ length }) => length));
  return [...groups].flatMap(([group, members]) => {
    const { score, maxScore } = totalOf(members);
    const label = `${group.padEnd(nameWidth)} ${`${score}/${maxScore}`.padStart(8)}   `;
    const ran = members.filter(({ status }) => status !== "skipped");
    const skipped = members.filter(({ status }) => status === "skipped");
    const named = (check: CheckResult): string => marked(check, check.name);
    const words = ran.length > 0 && skipped.length <= WAITING_BY_NAME
      ? members.map(named)
      : [...ran.map(named), paint("dim", `· ${skippedText(skipped)}`)];
    return wrap(words, terminalWidth() - label.length, "  ").map((line, index) =>
      (index === 0 ? label : " ".repeat(label.length)) + line
    );
  });
}

function skippedText(checks: readonly CheckResult[]): string {
  return [...Map.groupBy(checks, ({ leftOut }) => leftOut ? "left out" : "waiting")]
    .map(([state, { length }]) => `${counted(length, "check")} ${state}`).join(", ");
}

function checkList(checks: readonly CheckResult[]): string[] {
  const width = Math.max(...checks.map(({ name }) => name.length));
  return checks.map((check) => {
    const points = `${check.score}/${check.maxScore}`.padStart(8);
    return `${marked(check, check.name.padEnd(width))} ${points}   ${printableLine(check.message)}`;
  });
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
  return [
    paint("dim", "For later (--only CHECK shows one in full, and --verbose all):"),
    ...failures.slice(0, FAILURES_IN_BRIEF)
      .map(([{ name, message }]) => `  ${failureHeading(name, message)}`),
    ...hidden > 0 ? [paint("dim", `  … and ${hidden} more`)] : [],
  ];
}

function failureSection(verdict: Verdict, [first, ...others]: readonly CheckResult[]): string[] {
  const { lab, allocator, verbose } = verdict;
  const lines = failureLines(first.name, first as Failure, allocator);
  if (first.kind === "expectation") {
    const { about } = lab.checks.find(({ name }) => name === first.name)!;
    lines.push(...paragraph(`The check: ${about}.`));
  }
  lines.push(...settingLines(verdict, first));
  if (others.length > 0) {
    lines.push(...paragraph(`The same stops ${others.map(({ name }) => name).join(", ")}.`));
  }
  if (first.output) {
    lines.push("  It printed:", ...outputLines(first.output, verbose ? Infinity : OUTPUT_LINES));
  }
  return [...lines, ...nextSteps(verdict, first)];
}

function settingLines({ lab }: Verdict, { recording }: CheckResult): string[] {
  const setting = recording && setupText(lab, recording.setup);
  return setting ? paragraph(`That is ${setting}.`) : [];
}

function nextSteps({ lab, flags, saved }: Verdict, { name, kind }: CheckResult): string[] {
  if (kind === "todo" || kind === "load") return [];
  const check = [lab.name, name];
  const note = npxNote();
  return [
    ...saved.has(name) ? [commandLine("Replay it", "replay", ...check, ...fileFlags(flags))] : [],
    ...kind === "killed" ? [] : [commandLine("See it", "view", ...check, ...runFlags(flags))],
    commandLine("A hint", "hint", ...check),
    ...note ? [paint("dim", `  ${note}`)] : [],
  ];
}

function summaryLines({ lab, result }: Verdict): string[] {
  const table = lab.summary?.((wanted) =>
    result.checks.find(({ name, status }) => name === wanted && status === "passed")?.metrics
  );
  return table?.rows.length ? tableLines(table) : [];
}

function closingLines({ lab, result, allocator }: Verdict, isFailureLong: boolean): string[] {
  const lines = [paint("bold", `Score: ${result.score}/${result.maxScore}`)];
  const leftOut = result.checks.filter(({ leftOut }) => leftOut).map(({ name }) => name);
  if (leftOut.length > 0) {
    const text = `Left out, as they need what this kind of file lacks: ${leftOut.join(", ")}.`;
    lines.push(...wrap(text.split(" "), terminalWidth()));
  }
  const next = result.checks.find(({ status }) => status === "failed");
  if (next?.kind === "todo" && next.location) {
    const assignment = printableLine(forUser(kitPath("labs", lab.name, "README.md")));
    const name = printableLine(next.message.split(" ")[0]);
    lines.push(
      `Next: write ${name} at ${
        placeText(allocator, next.location)
      }. The steps are in ${assignment}.`,
    );
  } else if (next && isFailureLong) {
    lines.push(`Next: ${failureHeading(next.name, next.message)}`);
  }
  return lines;
}
