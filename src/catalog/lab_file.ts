// The YAML file in which a course describes its assignment. docs/your-own-lab.md is its manual.

import * as v from "valibot";
import { InputError } from "../base/input_error.ts";
import { offersFor } from "../checks/course/course_checks.ts";
import type { Description } from "../checks/course/description.ts";
import { isC, isMacro } from "../languages/submission.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import { isAlignment } from "../manifest/rules.ts";
import type { Weight } from "../traces/trace_file.ts";
import {
  type FieldPath,
  fields,
  LIMITS,
  mapping,
  numberThat,
  parseYaml,
  POINTS,
  type Refusal,
  type Schema,
  VERSION,
} from "./yaml_file.ts";

/** What a file says, at one milestone or at the end. */
export interface LabFile {
  /** All but the traces, which are still to be read. */
  readonly description: Description;
  /** The names of the trace files, with their weights. Without them, every file counts. */
  readonly traces?: Readonly<Record<string, Weight | "header">>;
  readonly traceFolder?: string;
  readonly solution?: string;
  /** The error for a field, at its line in the milestone if that sets it. */
  readonly refusalAt: Refusal;
}

function oneOf<const Choice extends string | number>(...choices: Choice[]): Schema<Choice> {
  return v.picklist(choices, `must be ${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`);
}

function textLike(pattern: RegExp, wanted: string): Schema<string> {
  const test = (value: unknown): boolean => typeof value === "string" && pattern.test(value);
  return v.custom<string>(test, `must be ${wanted}`);
}

const MOST_GLOBALS = 2 ** 20;
const UNITS: Readonly<Record<string, number>> = { KiB: 2 ** 10, MiB: 2 ** 20 };

function bytes(least: number, most: number, wanted: string): Schema<number> {
  const inBytes = (value: unknown): unknown => {
    const [, count, unit] = /^(\d+) ?([KM]iB)$/.exec(String(value)) ?? [];
    return unit ? Number(count) * UNITS[unit] : value;
  };
  const test = (value: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  return v.pipe(v.unknown(), v.transform(inBytes), numberThat(wanted, test));
}

const NAME = textLike(/^[A-Za-z_]\w{0,99}$/, "the name of a function, such as mm_malloc");
const PATH = textLike(/^[^\0\n]+$/, "a path, which starts from this file's folder");
const PERCENT = numberThat("a percentage, such as 74", (value) => value >= 0 && value <= 100);
const WORK = numberThat("accesses per operation, such as 150", (n) => n > 0 && Number.isFinite(n));
const MACRO = v.union([v.string(), v.number()], "must be text or a number, such as 1");

// What a milestone may change.
const STAGED = {
  file: v.optional(
    textLike(/^\w[\w.+-]*\.(c|[jt]s)$/, "a file's name with no folder, such as mm.c"),
  ),
  optional: v.optional(
    v.array(oneOf("realloc", "calloc", "checker"), "must be a list, such as [calloc]"),
  ),
  traces: v.optional(mapping(
    "trace files with their weights, such as random.rep: both",
    v.record(
      v.string(),
      v.nullable(oneOf("both", "utilization", "speed", "none", "header"), "header"),
    ),
  )),
  score: v.optional(fields({
    valid: v.optional(POINTS),
    invalidTrace: v.optional(oneOf("all", "its-share")),
    utilization: v.optional(fields(
      { points: POINTS, none: v.optional(PERCENT, 0), full: v.optional(PERCENT, 100) },
      { points: "60" },
    )),
    work: v.optional(
      fields({ points: POINTS, none: v.optional(WORK), full: WORK }, { points: "40", full: "150" }),
    ),
  })),
  checks: v.optional(mapping(
    "checks with their points, such as split: 5",
    v.record(v.string(), v.union([v.literal("warning"), POINTS], 'must be points, or "warning"')),
  )),
};

const LAB_FILE = fields({
  version: VERSION,
  title: v.optional(textLike(/^[^\p{Cc}]{1,100}$/u, "one short line of text"), "a malloc lab"),
  functions: fields({
    init: v.optional(NAME),
    malloc: NAME,
    free: NAME,
    realloc: v.optional(NAME),
    calloc: v.optional(NAME),
    checker: v.optional(NAME),
  }, { malloc: "mm_malloc", free: "mm_free" }),
  nullPointer: v.optional(oneOf("allowed", "never"), "allowed"),
  sizeZero: v.optional(oneOf("gives-null", "gives-any", "never"), "gives-any"),
  checkerAccepts: v.optional(
    v.pipe(v.unknown(), v.transform(String), oneOf("true", "zero", "nonzero", "silently")),
    "true",
  ),
  memory: v.optional(oneOf("sbrk", "segment"), "sbrk"),
  utilization: v.optional(oneOf("heap", "span")),
  bits: v.optional(oneOf(32, 64)),
  alignment: v.optional(numberThat("a power of two from 4 to 4096, such as 16", isAlignment)),
  heap: v.optional(bytes(2 ** 17, MAX_HEAP_SIZE, "a size from 128 KiB to 256 MiB, such as 20 MiB")),
  globals: v.optional(bytes(0, MOST_GLOBALS, "a size up to 1 MiB, such as 128")),
  limits: v.optional(LIMITS),
  defines: v.optional(mapping("macros, such as DRIVER: 1", v.record(v.string(), MACRO)), {}),
  traceFolder: v.optional(PATH),
  solution: v.optional(PATH),
  ...STAGED,
  milestones: v.optional(
    mapping("milestones by name, such as checkpoint:", v.record(v.string(), fields(STAGED))),
    {},
  ),
}, { version: "1", functions: "{ malloc: mm_malloc, free: mm_free }" });

type Fields = v.InferOutput<typeof LAB_FILE>;

/** Reads a lab's file, at one of its milestones or else at the end. Throws an `InputError`. */
export function parseLabFile(text: string, fileName: string, milestone?: string): LabFile {
  const { value, refusalAt } = parseYaml(text, fileName, LAB_FILE);
  const names = Object.keys(value.milestones);
  const odd = names.find((name) => !/^\w[\w-]*$/.test(name));
  if (odd !== undefined) throw refusalAt(["milestones", odd], "must be named by one word");
  // All are checked, so that a mistake shows before the day of its milestone.
  const stages = new Map(
    [undefined, ...names].map((name) => [name, stageOf(value, name, refusalAt)]),
  );
  const stage = stages.get(milestone);
  if (stage) return stage;
  throw new InputError(
    `${fileName} has no milestone "${milestone}"; it has ${names.join(", ") || "none"}`,
  );
}

function stageOf(whole: Fields, milestone: string | undefined, refuse: Refusal): LabFile {
  const changes = milestone === undefined ? {} : whole.milestones[milestone];
  const refusalAt: Refusal = (path, problem) =>
    refuse(path[0] in changes ? ["milestones", milestone!, ...path] : path, problem);
  const { version: _, milestones: __, heap, traces, traceFolder, solution, ...rest } = {
    ...whole,
    ...changes,
  };
  const isSegment = rest.memory === "segment";
  const staticBytes = rest.checks?.globals === undefined ? rest.globals : MOST_GLOBALS;
  const description: Description = {
    ...rest,
    file: rest.file ?? "mm.c",
    optional: rest.optional ?? [],
    checks: rest.checks ?? {},
    utilization: rest.utilization ?? (isSegment ? "span" : "heap"),
    heapBytes: heap ?? MAX_HEAP_SIZE,
    limits: { ...rest.limits, ...(staticBytes !== undefined && { staticBytes }) },
    defines: Object.fromEntries(Object.entries(rest.defines).map(([name, to]) => [name, `${to}`])),
    score: {
      valid: 0,
      invalidTrace: "its-share",
      utilization: { points: 0, none: 0, full: 100 },
      work: { points: 0, full: 100 },
      ...whole.score,
      ...changes.score,
    },
  };
  const [problem] = [...problemsWith(description), ...problemsWithChecks(description)];
  if (problem) throw refusalAt(...problem);
  return { description, traces, traceFolder, solution, refusalAt };
}

type Problem = [at: FieldPath, problem: string];

function* problemsWith(lab: Description): Generator<Problem> {
  const { functions, score: { valid, utilization, work } } = lab;
  const names = Object.values(functions);
  for (const [index, [role, name]] of Object.entries(functions).entries()) {
    if (names.indexOf(name) < index) yield [["functions", role], "must have a name of its own"];
  }
  for (const role of lab.optional) {
    if (!functions[role]) yield [["optional"], `has ${role}; name that under functions as well`];
  }
  if (lab.memory === "segment" && !functions.init) {
    yield [["memory"], "is a segment, which is given to init; name that under functions"];
  }
  if (lab.memory === "segment" && lab.utilization === "heap") {
    yield [["utilization"], "must be span, since a segment never grows"];
  }
  if (lab.bits === 64 && !isC(lab.file)) yield [["bits"], "is for C; leave it out"];
  for (const [name, value] of Object.entries(lab.defines!)) {
    if (!isMacro(name, value)) yield [["defines", name], "must be a macro's name and one line"];
  }
  if (utilization.none >= utilization.full) {
    yield [["score", "utilization"], "must have `none` below `full`"];
  }
  if (work.none !== undefined && work.none <= work.full) {
    yield [["score", "work"], "must have `none` above `full`, since less work is better"];
  }
  const points = [valid, utilization.points, work.points, ...Object.values(lab.checks)];
  if (!points.some((one) => Number(one) > 0)) {
    yield [["score"], 'gives no points; add, say, "score: { utilization: { points: 60 } }"'];
  }
}

function* problemsWithChecks(lab: Description): Generator<Problem> {
  const offers = offersFor(lab);
  for (const [name, choice] of Object.entries(lab.checks)) {
    const at = ["checks", name];
    const offer = offers.find(({ behaviour }) => behaviour.name === name);
    if (name === "first-block" || name === "state-in-memory" && offer) {
      if (choice === "warning") yield [at, "must be points, since other checks need it"];
    } else if (name === "globals" && !offer) {
      yield [at, 'has no limit to test; add one, such as "globals: 128"'];
    } else if (!offer) {
      const known = ["first-block", ...offers.map(({ behaviour }) => behaviour.name)];
      yield [at, `is not a check for this lab; use ${known.join(", ")}`];
    } else if (offer.role && !lab.functions[offer.role]) {
      yield [at, `needs ${offer.role}; name that under functions, or leave the check out`];
    } else if (choice === "warning") continue;
    else if (lab.optional.some((role) => role === offer.role)) {
      yield [at, `can earn no points, since ${offer.role} is optional; write "warning"`];
    } else if (/null-and-zero$/.test(name) && lab.nullPointer === lab.sizeZero) {
      yield [at, 'has nothing to test, since NULL and size 0 never come; write "warning"'];
    }
  }
}
