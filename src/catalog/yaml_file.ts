// Reading a YAML file that an instructor wrote, so that every mistake gets its line and its fix.

import * as v from "valibot";
import { isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { InputError } from "../base/input_error.ts";
import { clip } from "../base/text.ts";
import { DEFAULT_LIMITS, type Limits } from "../languages/limits.ts";

/** Where a value stands in a file: the keys that lead to it. */
export type FieldPath = readonly (string | number)[];
/** What a value must be. */
export type Schema<Output> = v.GenericSchema<unknown, Output>;
/** Makes the error for the value at `path`. `problem` goes on from the field's name. */
export type Refusal = (path: FieldPath, problem: string) => InputError;

/** A mapping. valibot's own take a list for one, and pass over a few keys in silence. */
export function mapping<Output>(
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

/** A mapping with these fields and no others. `examples` has a value for each that must be there. */
export function fields<Entries extends v.ObjectEntries>(
  entries: Entries,
  examples: Readonly<Record<string, string>> = { version: "1" },
): Schema<v.InferOutput<v.StrictObjectSchema<Entries, undefined>>> {
  const known = Object.keys(entries).join(", ");
  const message = ({ expected }: v.StrictObjectIssue): string => {
    if (expected === "never") return `is not a known field; use ${known}`;
    const name = expected.slice(1, -1);
    return `is missing; add "${name}: ${examples[name]}"`;
  };
  return mapping(`fields out of ${known}`, v.strictObject(entries, message));
}

/** A number that passes `test`. */
export function numberThat(wanted: string, test: (value: number) => boolean): Schema<number> {
  return v.custom<number>((value) => typeof value === "number" && test(value), `must be ${wanted}`);
}

/** The `version` of a file. */
export const VERSION: Schema<1> = v.literal(
  1,
  "must be the number 1, the only version that this kit reads",
);

const MAX_POINTS = 1_000_000;

/** What a check is worth. */
export const POINTS: Schema<number> = numberThat(
  `a number from 0 to ${MAX_POINTS} with at most two decimals, such as 2.5`,
  (value) => value >= 0 && value <= MAX_POINTS && Number(value.toFixed(2)) === value,
);

/** Limits that differ from the kit's. */
export const LIMITS: Schema<Partial<Limits>> = fields(Object.fromEntries(
  Object.entries(DEFAULT_LIMITS).map(([name, usual]) => {
    const isTime = name.endsWith("Seconds");
    const wanted = `a ${isTime ? "" : "whole "}number above 0, such as the default, ${usual}`;
    const test = (value: number): boolean =>
      value > 0 && (isTime ? Number.isFinite(value) : Number.isSafeInteger(value));
    return [name, v.optional(numberThat(wanted, test))];
  }),
));

/** Reads YAML or JSON. Throws an `InputError`. No message quotes a value, which may be a secret. */
export function parseYaml<Output>(
  text: string,
  fileName: string,
  schema: Schema<Output>,
): { value: Output; refusalAt: Refusal } {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, "\n"), {
    lineCounter,
    logLevel: "error",
    stringKeys: true,
  });
  const refusal = (offset: number | undefined, problem: string): InputError => {
    const line = offset === undefined ? "" : `:${lineCounter.linePos(offset).line}`;
    return new InputError(`${fileName}${line}: ${problem}`);
  };
  // The field's own key, or for one that is missing, the heading that it belongs under.
  const offsetOf = (path: FieldPath): number | undefined => {
    if (path.length === 0) return undefined;
    const parent = document.getIn(path.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
      : document.getIn(path, true);
    return isNode(node) ? node.range?.[0] : offsetOf(path.slice(0, -1));
  };
  const refusalAt: Refusal = (path, problem) => {
    // A slip such as "seed:123" makes the secret a part of the field's name.
    const field = clip(path.join(".").replace(/(?<=seed\W*)\d+/gi, "…"), 120) || "the file";
    return refusal(offsetOf(path), `${field} ${problem}`);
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
  const { success, output, issues } = v.safeParse(schema, data, { abortEarly: true });
  if (success) return { value: output, refusalAt };
  throw refusalAt(issues[0].path?.map(({ key }) => String(key)) ?? [], issues[0].message);
}
