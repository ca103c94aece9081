import * as v from "valibot";
import { isNode, LineCounter, parseDocument } from "yaml";
import { InputError } from "../base/input_error.ts";
import { readLimited } from "../host/read_file.ts";
import { clip, decodeText } from "../base/text.ts";
import { findLab, labNames } from "../catalog/labs.ts";
import { resolveOptions } from "../manifest/options.ts";
import { matchingChecks } from "../manifest/selection.ts";
import type { Options } from "../machine/machine.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";
import { isMacro, type Target } from "../languages/submission.ts";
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

type Path = readonly (string | number)[];
type Schema<Output> = v.GenericSchema<unknown, Output>;

const MAX_BYTES = 1024 * 1024;
const MAX_SEED = 2 ** 32 - 1;
const ALIGNMENTS = Array.from({ length: 11 }, (_, power) => 4 << power);
const MAX_POINTS = 1_000_000;

// valibot's objects and records take a list for a mapping, and pass over a few keys in silence.
function mapping<Output>(
  wanted: string,
  schema: v.BaseSchema<unknown, Output, v.BaseIssue<unknown>>,
): Schema<Output> {
  const isMapping = (value: unknown): boolean =>
    typeof value === "object" && Object.getPrototypeOf(value) === Object.prototype &&
    !Object.keys(value!).some((key) => key in Object.prototype || key === "prototype");
  return v.pipe(
    // A heading whose entries are all commented out is empty.
    v.nullable(v.custom(isMapping, `must hold ${wanted}`), {}),
    schema as Schema<Output>,
  );
}

function fields<Entries extends v.ObjectEntries>(
  entries: Entries,
  example: string = "version: 1",
): Schema<v.InferOutput<v.StrictObjectSchema<Entries, undefined>>> {
  const known = Object.keys(entries).join(", ");
  const message = ({ expected }: v.StrictObjectIssue): string =>
    expected === "never" ? `is not a known field; use ${known}` : `is missing; add "${example}"`;
  return mapping(`fields out of ${known}`, v.strictObject(entries, message));
}

function numberThat(wanted: string, test: (value: number) => boolean): Schema<number> {
  return v.custom<number>((value) => typeof value === "number" && test(value), `must be ${wanted}`);
}

const seed = v.optional(numberThat(
  `a whole number from 0 to ${MAX_SEED}, without quotes`,
  (value) => Number.isInteger(value) && value >= 0 && value <= MAX_SEED,
));

const limits = v.optional(fields(Object.fromEntries(
  Object.entries(DEFAULT_LIMITS).map(([name, usual]) => {
    const isTime = name.endsWith("Seconds");
    const wanted = `a ${isTime ? "" : "whole "}number above 0, such as the default, ${usual}`;
    const test = (value: number): boolean =>
      value > 0 && (isTime ? Number.isFinite(value) : Number.isSafeInteger(value));
    return [name, v.optional(numberThat(wanted, test))];
  }),
)));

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
  limits,
  bits: v.optional(v.picklist([32, 64], "must be 32 or 64")),
  defines: v.optional(defines),
  align: v.optional(v.picklist(ALIGNMENTS, "must be a power of two from 4 to 4096, such as 16")),
};

const points = numberThat(
  `a number from 0 to ${MAX_POINTS} with at most two decimals, such as 2.5`,
  (value) => value >= 0 && value <= MAX_POINTS && Number(value.toFixed(2)) === value,
);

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
  score: v.optional(points),
  adjustment: v.optional(numberThat(
    "the points to add or take off, such as 2.5 or -5",
    (value) => Math.abs(value) <= MAX_POINTS,
  )),
  note: v.optional(v.string("must be text; put it in quotes")),
});

const labRules = fields({
  ...shared,
  due,
  late: v.optional(fields(
    { percentPerDay: percent, graceMinutes: v.optional(count), maxPercent: v.optional(percent) },
    "percentPerDay: 10",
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
  points: v.optional(mapping("points by check or group", v.record(v.string(), points))),
});

const course: Schema<Course> = fields({
  version: v.literal(1, "must be 1, the only version that this kit reads"),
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

/** Reads a course file, in YAML or JSON. Throws an `InputError` that names the line and field. */
export function readCourse(path: string): Promise<Course> {
  return parseCourse(decodeText(readLimited(path, MAX_BYTES)), path);
}

/** As {@linkcode readCourse}, for text. No message quotes the file, since it holds a secret. */
export async function parseCourse(text: string, fileName: string): Promise<Course> {
  const lineCounter = new LineCounter();
  // Keys are read as text, so that the id 007 stays what it is.
  const document = parseDocument(text.replace(/\r\n?/g, "\n"), {
    lineCounter,
    logLevel: "error",
    stringKeys: true,
  });
  const refusal = (offset: number | undefined, problem: string): InputError => {
    const line = offset === undefined ? "" : `:${lineCounter.linePos(offset).line}`;
    return new InputError(`${fileName}${line}: ${problem}`);
  };
  const refusalAt = (path: Path, problem: string): InputError => {
    // A field that is missing has no line, but the one that should hold it has.
    const node = document.getIn(path, true) ??
      (path.length > 1 && document.getIn(path.slice(0, -1), true));
    // A slip such as "seed:123" makes the secret a part of the field's name.
    const field = clip(path.join(".").replace(/(?<=seed\W*)\d+/gi, "…"), 120) || "the file";
    return refusal(isNode(node) ? node.range?.[0] : undefined, `${field} ${problem}`);
  };

  const [error] = document.errors;
  if (error) {
    const cause = error.code.toLowerCase().replaceAll("_", " ");
    const fix = `write "name: value" once for each field, and indent with spaces`;
    throw refusal(error.pos[0], `not valid YAML or JSON (${cause}); ${fix}`);
  }
  let data: unknown;
  try {
    data = document.toJS();
  } catch {
    throw refusal(undefined, "an alias is unknown or used too often; put * and & in quotes");
  }
  const { success, output, issues } = v.safeParse(course, data, { abortEarly: true });
  if (!success) {
    throw refusalAt(issues[0].path?.map(({ key }) => String(key)) ?? [], issues[0].message);
  }
  await checkAgainstLabs(output, refusalAt);
  return output;
}

async function checkAgainstLabs(
  { labs = {} }: Course,
  refusalAt: (path: Path, problem: string) => InputError,
): Promise<void> {
  for (const [name, { options = {}, only, points = {}, hidden = [] }] of Object.entries(labs)) {
    if (!labNames().includes(name)) {
      throw refusalAt(["labs", name], `is not a lab; use ${labNames().join(", ")}`);
    }
    const lab = await findLab(name);
    const attempt = (path: Path, action: () => unknown): void => {
      try {
        action();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw refusalAt(["labs", name, ...path], `is refused. ${error.message}`);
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
}
