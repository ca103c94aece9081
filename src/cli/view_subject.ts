// Turns what the user typed after `view LAB` into something to record.

import type { Command } from "commander";
import { basename } from "node:path";
import { gradeSubmission } from "../api/grade_submission.ts";
import { InputError } from "../base/input_error.ts";
import { isTraceName, readTrace } from "../catalog/read_trace.ts";
import { SCORED_TRACES } from "../checks/malloc/scored_traces.ts";
import { driverNames, findDriver } from "../drivers/catalog.ts";
import { SandboxedDriver } from "../drivers/sandboxed_driver.ts";
import { setupText } from "../feedback/passages.ts";
import { leadingFailure } from "../feedback/score.ts";
import { warningsByCause } from "../grading/result.ts";
import { isFile } from "../host/paths.ts";
import type { Check, Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import type { Scenario } from "../scenario/play.ts";
import { checkRepro } from "../scenario/repro_file.ts";
import type { TaskSetup } from "../scenario/task.ts";
import { Operation, type Trace, TraceBuilder } from "../traces/trace.ts";
import { commandText } from "./command_text.ts";
import { parseDriverWords } from "./driver_flags.ts";
import type { AllocatorFlags, ChosenAllocator } from "./flags.ts";
import { labCommand } from "./lab_choice.ts";
import { ProgressBar } from "./progress.ts";
import { readRepro } from "./state_folder.ts";
import { fromUser } from "./user_paths.ts";

/** What a page is about. */
export interface Subject {
  readonly name: string;
  readonly kind: "check" | "repro" | "trace" | "driver";
  readonly scenario: Scenario;
  /** A sentence on it. */
  readonly caption?: string;
  /** Where it needs more than the lab's usual sandbox. */
  readonly setup?: TaskSetup;
}

/** What the command line chose, besides the subject. */
export interface Choices {
  readonly command: Command;
  readonly lab: Lab;
  readonly allocator: ChosenAllocator;
  readonly flags: AllocatorFlags;
}

/** A check, a driver, one of the kit's traces or a file, whichever first has the name typed. */
export async function subjectOf(choices: Choices, words: readonly string[]): Promise<Subject> {
  const { lab, flags } = choices;
  const [name, ...rest] = words;
  if (name === undefined) return await ofFirstFailure(choices);
  const check = lab.checks.find((check) => check.name === name);
  if (!check && driverNames(lab).includes(name)) return await ofDriver(choices, name, rest);
  const unknownFlag = words.find((word) => word.startsWith("-"));
  if (unknownFlag) throw new InputError(`Unknown option "${unknownFlag}"`);
  if (rest.length > 0) throw new InputError(`Only a driver takes arguments, and ${name} is none`);

  if (check) return check.audits ? await ofFirstFailure(choices, check) : ofCheck(choices, check);
  const source = SCORED_TRACES.find((trace) => trace.name === name.replace(/^trace\//, ""));
  if (source) return ofTrace(choices, source.make(flags.seed), `A trace: ${source.about}.`);
  if (/\.json$/i.test(name)) return ofRepro(choices, fromUser(name));
  if (isTraceName(name) || isFile(fromUser(name))) {
    const trace = readTrace(fromUser(name), name);
    return ofTrace(choices, trace, "A trace, on zeroed memory.", true);
  }
  throw unknownSubject(lab, name);
}

function unknownSubject(lab: Lab, name: string): InputError {
  const near = lab.checks.map((check) => check.name)
    .filter((each) => each.includes(name)).slice(0, 4);
  const advice = near.length > 0
    ? `did you mean ${near.join(", ")}?`
    : `${commandText(...labCommand(lab), "--verbose")} lists the checks`;
  return new InputError(`"${name}" is no check, driver, trace or file of ${lab.name}; ${advice}`);
}

/** The failure that leads the screen, or only that of `audit`. Else the first warning. */
async function ofFirstFailure(choices: Choices, audit?: Check): Promise<Subject> {
  const { lab, allocator, flags } = choices;
  using bar = new ProgressBar(lab.name);
  const { submission, options } = allocator;
  const settings = { seed: flags.seed, options, repros: false, onProgress: bar.update };
  const result = await gradeSubmission(lab, submission, settings);
  const failed = audit
    ? result.checks.find(({ metIn }) => metIn)
    : leadingFailure(result) ?? warningsByCause(result)[0]?.[0];
  const check = lab.checks.find(({ name }) => name === (failed?.metIn ?? failed?.name));
  if (check && failed?.metIn) {
    const caption = `An access that hardware would forgive, in the check ${check.name}.`;
    return { ...ofCheck(choices, check, false), name: failed.name, caption };
  }
  if (check) return ofCheck(choices, check);
  const caption = `${audit?.name ?? "Every check"} passes, so here are a few calls that split, ` +
    "reuse and coalesce blocks.";
  return ofTrace(choices, tour(lab.roles.resize !== undefined), caption);
}

function ofCheck(
  { lab, allocator: { options }, flags: { seed } }: Choices,
  { name, about, trace }: Check,
  forgiving: boolean = lab.checks.some(({ audits }) => audits),
): Subject {
  const scenario = { kind: "check", name, seed, options, forgiving, trace } as const;
  return { name, kind: "check", caption: `The check: ${about}.`, scenario };
}

function ofTrace(choices: Choices, trace: Trace, caption: string, zeroed?: boolean): Subject {
  const { lab, allocator: { options } } = choices;
  const { name, operations, slots, sizes, slotCount } = trace;
  if (!lab.roles.resize && operations.includes(Operation.resize)) {
    throw new InputError(`${name} resizes a block, and ${lab.name} has no realloc`);
  }
  const calls = { name, operations, slots, sizes, slotCount };
  const scenario = { trace: calls, setup: { zeroed }, options, forgiving: true };
  return { name, kind: "trace", caption, scenario: { kind: "trace", ...scenario } };
}

function ofRepro({ lab, flags }: Choices, path: string): Subject {
  const repro = readRepro(path);
  checkRepro(repro, lab);
  const options = resolveOptions(lab, { ...repro.setup.options, ...flags.set });
  const recording = { setup: { ...repro.setup, options }, calls: repro.calls };
  const caption = `${["A saved repro", setupText(lab, recording.setup)].join(" ").trim()}.`;
  return {
    name: repro.name ?? basename(path),
    kind: "repro",
    caption,
    scenario: { kind: "repro", recording, options },
  };
}

async function ofDriver(choices: Choices, name: string, words: string[]): Promise<Subject> {
  const { command, lab, allocator: { submission, options } } = choices;
  const file = findDriver(lab, name);
  await using driver = new SandboxedDriver(lab, file, submission, options);
  const title = `view ${lab.name} ${name}`;
  const typed = parseDriverWords(command, title, await driver.usage(), words);
  const input = { args: typed.args, seed: typed.flags.seed };
  if ((await driver.plan(input)).result?.systemCalls) {
    throw new InputError("With these flags the driver runs the system's malloc: no heap to draw");
  }
  const scenario = driver.scenario("run", input);
  return { name: [name, ...words].join(" "), kind: "driver", scenario, setup: driver.setup };
}

/** A few calls that make an allocator split, reuse and coalesce blocks. */
function tour(resizes: boolean): Trace {
  const calls = new TraceBuilder();
  const blocks = [24, 100, 48, 200, 16, 64, 120, 32].map((size) => calls.allocate(size));
  const release = (...indexes: number[]): void =>
    indexes.forEach((index) => calls.release(blocks[index]));
  release(1, 5, 3);
  blocks[1] = calls.allocate(40);
  blocks[3] = calls.allocate(180);
  if (resizes) calls.resize(blocks[4], 72);
  release(2, 6, 1, 3, 0, 4, 7);
  return calls.build("tour");
}
