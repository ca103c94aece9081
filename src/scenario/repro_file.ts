import * as v from "valibot";
import { InputError, messageOf } from "../base/input_error.ts";
import { clip } from "../base/text.ts";
import type { Call } from "../referee/call.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { MAX_RECORDED_CALLS, type Recording } from "./recording.ts";
import { HEAP_BASE, MAX_HEAP_SIZE } from "../machine/layout.ts";

/** A repro, as it is stored. */
export interface Repro extends Recording {
  /** The version of this format. */
  readonly schema: 1;
  /** The lab's name. */
  readonly lab: string;
  /** The check, trace or driver that it came from. */
  readonly name?: string;
}

// Not only safe ones, since 2^64 stands for SIZE_MAX.
const whole = v.pipe(v.number(), v.integer());
const count = v.pipe(whole, v.minValue(0));
const pointer = v.strictObject({ block: count, offset: whole });
const blockOrNull = v.union([v.literal(0), v.strictObject({ block: count, offset: v.literal(0) })]);
const upToThree = <Item extends v.GenericSchema>(
  item: Item,
): v.GenericSchema<v.InferInput<Item>[], v.InferOutput<Item>[]> =>
  v.pipe(v.array(item), v.maxLength(3));
const inHeap = (least: number): v.GenericSchema<number> =>
  v.pipe(whole, v.minValue(least), v.maxValue(least + MAX_HEAP_SIZE / 2));
const name = v.string();
const outcome = { block: count, mayFail: v.optional(v.boolean()) };
const junk = v.optional(v.strictObject({ address: inHeap(HEAP_BASE), size: inHeap(0) }));

const CALL = v.variant("role", [
  v.strictObject({
    role: v.literal("allocate"),
    name,
    args: v.pipe(upToThree(whole), v.minLength(1)),
    zeroed: v.optional(v.boolean()),
    ...outcome,
  }),
  v.strictObject({
    role: v.literal("resize"),
    name,
    args: v.strictTuple([blockOrNull, count]),
    ...outcome,
  }),
  v.strictObject({ role: v.literal("release"), name, args: v.strictTuple([blockOrNull]) }),
  v.strictObject({
    role: v.literal("other"),
    name,
    args: upToThree(v.union([whole, pointer])),
    junk,
  }),
  v.strictObject({
    role: v.literal("inspect"),
    name,
    args: v.strictTuple([]),
    junk,
  }),
]);

const REPRO = v.object({
  schema: v.literal(1),
  lab: name,
  name: v.optional(name),
  setup: v.strictObject({
    options: v.optional(v.record(name, v.number())),
    limit: v.optional(v.pipe(count, v.maxValue(MAX_HEAP_SIZE))),
    alignment: v.optional(v.pipe(count, v.minValue(4), v.multipleOf(4))),
    gaps: v.optional(v.boolean()),
    zeroed: v.optional(v.boolean()),
    segment: v.optional(v.boolean()),
    span: v.optional(v.boolean()),
    unprepared: v.optional(v.boolean()),
  }),
  calls: v.pipe(v.array(CALL), v.minLength(1), v.maxLength(MAX_RECORDED_CALLS)),
});

/** The content of a repro file: JSON with one call a line, so that it is easy to edit. */
export function reproText(lab: string, name: string, { setup, calls }: Recording): string {
  const fields = Object.entries({ schema: 1, lab, name, setup })
    .map(([key, value]) => `  "${key}": ${JSON.stringify(value)},\n`);
  const lines = calls.map((call) => `    ${JSON.stringify(call)}`);
  return `{\n${fields.join("")}  "calls": [\n${lines.join(",\n")}\n  ]\n}\n`;
}

/** Reads the text of the repro file at `path`. Throws an `InputError` that names what is wrong. */
export function parseRepro(text: string, path: string): Repro {
  const data = parseJson(text, path);
  const schema = (data as Partial<Repro> | null)?.schema;
  if (typeof schema === "number" && schema > 1) {
    throw new InputError(`${path} is a repro of version ${schema}; this kit reads version 1`);
  }
  const { success, output, issues } = v.safeParse(REPRO, data, { abortEarly: true });
  if (success) return output;
  const place = v.getDotPath(issues[0]) ?? "its top level";
  throw new InputError(`${path} is not a repro: ${clip(`at ${place}: ${issues[0].message}`, 200)}`);
}

function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path} is not a repro: it is not JSON (${clip(messageOf(error), 100)})`);
  }
}

/** Throws an `InputError` unless a repro's options and calls make sense in `lab`. */
export function checkRepro({ lab: labName, setup, calls }: Repro, lab: Lab): void {
  if (labName !== lab.name) throw new InputError(`That repro is for ${labName}, not ${lab.name}`);
  resolveOptions(lab, setup.options);
  const isLive = new Map<number, boolean>();
  calls.forEach((call, index) => {
    const problem = nameProblem(call, lab) ?? blockProblem(call, isLive);
    if (problem) throw new InputError(`Call ${index + 1} of the repro ${problem}`);
  });
}

function nameProblem({ role, name, zeroed }: Call, lab: Lab): string | undefined {
  const { functions, roles } = lab;
  const known = role === "other" || role === "inspect"
    ? [...functions, roles.walkHeap, roles.walkFree]
    : [roles[zeroed ? "allocateZeroed" : role]];
  if (known.includes(name)) return undefined;
  return `names ${clip(name, 40)}, which ${lab.name} does not have in the role "${role}"`;
}

function blockProblem(
  { role, args, block }: Call,
  isLive: Map<number, boolean>,
): string | undefined {
  const used = args.filter((arg) => typeof arg !== "number").map(({ block }) => block);
  for (const id of used) {
    if (!isLive.has(id)) return `uses block #${id}, which no earlier call allocates`;
    if (role !== "other" && !isLive.get(id)) return `uses block #${id}, which is freed by then`;
    if (role === "release") isLive.set(id, false);
  }
  if (block === undefined) return undefined;
  const expected = used[0] ?? isLive.size;
  isLive.set(block, true);
  return block === expected ? undefined : `must give block #${expected}, not #${block}`;
}
