import { basename, dirname, join } from "node:path";
import * as v from "valibot";
import { InputError } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";
import { findLab, isKitLab, labNames, presetNames } from "../catalog/labs.ts";
import type { FieldPath, Refusal, Schema } from "../catalog/yaml_file.ts";
import {
  fields,
  LIMITS,
  mapping,
  numberThat,
  parseYaml,
  POINTS,
  VERSION,
} from "../catalog/yaml_file.ts";
import { isFile } from "../host/paths.ts";
import { MIB, readLimited } from "../host/read_file.ts";
import type { Limits } from "../languages/limits.ts";
import { isMacro, type Target } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { matchingChecks } from "../manifest/selection.ts";
import { parseMoment } from "./moment.ts";
import { checksNamed, pointsOfChecks } from "./points.ts";
import type { Term } from "./term.ts";

/** What a course may choose for all its labs, and for each. */
export interface SharedRules extends Omit<Target, "alignment"> {
  readonly seed?: number;
  readonly limits?: Partial<Limits>;
  readonly align?: number;
}

/** What a course may choose for one lab. */
export interface LabRules extends SharedRules, Term {
  /** Scores only the checks that this pattern picks. */
  readonly only?: string;
  readonly options?: Options;
  /** By the name of a check or of a group. */
  readonly points?: Readonly<Record<string, number>>;
  /** The checks or groups whose results an autograder keeps back until the deadline. */
  readonly hidden?: readonly string[];
}

/** The content of a course file. As JSON, it is a course file again. */
export interface Course extends SharedRules {
  readonly version: 1;
  readonly labs?: Readonly<Record<string, LabRules>>;
}

const MAX_SEED = 2 ** 32 - 1;
const ALIGNMENTS = Array.from({ length: 11 }, (_, power) => 4 << power);

const seed = v.optional(numberThat(
  `a whole number from 0 to ${MAX_SEED}, without quotes`,
  (value) => Number.isInteger(value) && value >= 0 && value <= MAX_SEED,
));

const MACROS = "macros with values of one line, such as { NDEBUG: 1 }";
const macro = v.union([v.string(), v.number(), v.null()], "must be a number, or text in quotes");
const defines = v.pipe(
  v.unknown(),
  // The list [NDEBUG, LEVEL=2] is how the flags write them.
  v.transform((value) =>
    Array.isArray(value)
      ? Object.fromEntries(value.map((text) => String(text).split(/=(.*)/s).concat("1")))
      : value
  ),
  mapping(MACROS, v.record(v.string(), v.pipe(macro, v.transform((value) => String(value ?? 1))))),
  v.check(
    (all) => Object.entries(all).every(([name, value]) => isMacro(name, value)),
    `must hold ${MACROS}`,
  ),
);

const shared = {
  seed,
  limits: v.optional(LIMITS),
  bits: v.optional(v.picklist([32, 64], "must be 32 or 64")),
  defines: v.optional(defines),
  align: v.optional(v.picklist(ALIGNMENTS, "must be a power of two from 4 to 4096, such as 16")),
};

const due = v.optional(v.custom<string>(
  (value) => typeof value === "string" && parseMoment(value) !== undefined,
  "must be a date and time, such as 2027-03-01 23:59 or 2027-03-01T23:59-05:00",
));

const percent = numberThat(
  "a number from 0 to 100 without a percent sign, such as 10",
  (value) => value >= 0 && value <= 100,
);

const count = numberThat(
  "a whole number from 0 up",
  (value) => Number.isSafeInteger(value) && value >= 0,
);

const studentRule = fields({
  due,
  daysLate: v.optional(count),
  score: v.optional(POINTS),
  adjustment: v.optional(numberThat(
    "the points to add or take off, such as 2.5 or -5",
    Number.isFinite,
  )),
  note: v.optional(v.string("must be text; put it in quotes")),
});

const labRules = fields({
  ...shared,
  due,
  late: v.optional(fields(
    { percentPerDay: percent, graceMinutes: v.optional(count), maxPercent: v.optional(percent) },
    { percentPerDay: "10" },
  )),
  students: v.optional(mapping("students by id, such as 501:", v.record(v.string(), studentRule))),
  hidden: v.optional(v.array(
    v.string("must be the name of a check or a group"),
    "must be a list of checks or groups, such as [stress, traces]",
  )),
  only: v.optional(v.string("must be the name of a check or a group, or a pattern")),
  options: v.optional(mapping(
    "options by name, such as minGrowth: 512",
    v.record(v.string(), numberThat("a whole number", Number.isInteger)),
  )),
  points: v.optional(mapping("points by check or group", v.record(v.string(), POINTS))),
});

const course: Schema<Course> = fields({
  version: VERSION,
  ...shared,
  labs: v.optional(mapping("labs by name, such as lab3:", v.record(v.string(), labRules))),
});

/** A lab's rules, with what they leave open taken from the course's. */
export function rulesFor({ version: _, labs = {}, ...all }: Course, lab: string): LabRules {
  const own = Object.hasOwn(labs, lab) ? labs[lab] : {};
  const defines = { ...all.defines, ...own.defines };
  return { ...all, ...own, limits: { ...all.limits, ...own.limits }, defines };
}

/** A course as an autograder may carry it: one lab's rules, and nothing of lateness or students. */
export function publicCourse(course: Course | undefined, lab: string): Course {
  const { late: _late, students: _students, ...rules } = rulesFor(course ?? { version: 1 }, lab);
  return { version: 1, labs: { [lab]: rules } };
}

/**
 * Reads a course file, in YAML or JSON. `inHand` are the labs that the command is about, which it may
 * have read from files. Throws an `InputError` that names the line and field, and quotes no value.
 */
export function readCourse(path: string, inHand: readonly Lab[] = []): Promise<Course> {
  return parseCourse(decodeText(readLimited(path, MIB)), path, inHand);
}

/** As {@linkcode readCourse}, for text. */
export async function parseCourse(
  text: string,
  path: string,
  inHand: readonly Lab[] = [],
): Promise<Course> {
  const { value, refusalAt } = parseYaml(text, path, course);
  const labs = { ...value.labs };
  const keys = Object.keys(labs);
  // A milestone has the entry NAME@MILESTONE, or else its lab's.
  const chosen = new Map(inHand.map((lab) => {
    const milestone = /@[\w-]+$/.exec(lab.argument ?? "")?.[0] ?? "";
    const keyOf = (name: string): string | undefined => keys.find((key) => nameIn(key) === name);
    return [keyOf(lab.name + milestone) ?? keyOf(lab.name), lab];
  }));
  for (const key of keys) {
    const [name] = nameIn(key).split("@");
    const lab = chosen.get(key) ?? (labNames().includes(key) ? await findLab(key) : undefined);
    if (lab) {
      checkRules(lab, labs[key], (field, problem) => refusalAt(["labs", key, ...field], problem));
    }
    // The checks of a preset or a file depend on its traces, so its rules wait until it is graded.
    const isKnown = lab || isKitLab(name) || inHand.some((other) => other.name === name) ||
      [key.split("@")[0], `${name}.yaml`, `${name}/lab.yaml`].some((file) =>
        isFile(join(dirname(path), file))
      );
    if (isKnown) continue;
    const names = new Set([...labNames(), ...presetNames(), ...inHand.map(({ name }) => name)]);
    throw refusalAt(
      ["labs", key],
      `is not a lab; use ${[...names].join(", ")}, or the path of a lab's file`,
    );
  }
  for (const [key, { name }] of chosen) if (key !== undefined) labs[name] = value.labs![key];
  return { ...value, ...value.labs && { labs } };
}

/** `malloc@week1` for `labs/malloc.yaml@week1`. */
function nameIn(key: string): string {
  const bare = key.replace(/(\/lab)?\.(ya?ml|json)(?=@|$)/i, "");
  return basename(bare).replace(/[^\w@-]+/g, "-");
}

function checkRules(lab: Lab, rules: LabRules, refusalAt: Refusal): void {
  const { options = {}, only, points = {}, hidden = [] } = rules;
  const attempt = (path: FieldPath, action: () => unknown): void => {
    try {
      action();
    } catch (error) {
      throw error instanceof InputError ? refusalAt(path, `is refused. ${error.message}`) : error;
    }
  };
  for (const [option, value] of Object.entries(options)) {
    attempt(["options", option], () => resolveOptions(lab, { [option]: value }));
  }
  if (only !== undefined) attempt(["only"], () => matchingChecks(lab, only));
  for (const [key, value] of Object.entries(points)) {
    attempt(["points", key], () => pointsOfChecks(lab, { [key]: value }));
  }
  hidden.forEach((key, index) => attempt(["hidden", index], () => checksNamed(lab, key)));
  attempt(["points"], () => pointsOfChecks(lab, points));
}
