import { counted, grouped } from "../../../base/text.ts";
import { Fault } from "../../../machine/fault.ts";
import { roundUp, STRAY_BYTES } from "../../../machine/layout.ts";
import type { Outline } from "../../stepper.ts";
import type { Bits } from "../../submission.ts";
import { DATA_BASE, MAX_CONSTANT_BYTES, tablesFor } from "./abi.ts";
import { type Binary, fileOf, loadFault, type Static, type Translation } from "./build.ts";
import type { CForm } from "./form.ts";
import { statementsOf } from "./ir/debug_info.ts";
import { type IrFunction, type IrModule, parseModule } from "./ir/module.ts";
import { Types } from "./ir/types.ts";
import { generate, refusal } from "./wasm/generate.ts";

/** What a binary depends on, besides its source. */
export interface BinaryRequest {
  readonly submission: { readonly bits?: Bits };
  readonly form: CForm;
  readonly limits: { readonly staticBytes: number };
  /** Asks for `Binary.bare` too. */
  readonly timed?: boolean;
}

/** The block in which a CS:APP file names its authors, in five pointers. It does not count. */
const TEAM = { name: "team", pointers: 5 };

/**
 * Turns what clang wrote into a binary. Given an outline, which it fills, the binary can stop between
 * statements. Throws a `Fault` unless it has some of the lab's functions, and no more data than it may.
 */
export function binaryOf(
  source: Translation,
  { submission: { bits = 32 }, form, limits, timed }: BinaryRequest,
  outline?: Outline,
): Omit<Binary, "warnings"> {
  const { text, names } = source;
  try {
    const module = parseModule(statementsOf(text, (path) => fileOf(path, names)));
    const types = new Types(text, bits);
    const exports = exportsOf(module, form);
    const tables = tablesFor(limits.staticBytes);
    const { statics, end } = placeStatics(module, types);
    refuseLargeData([...statics.values()], limits.staticBytes, bits / 8);
    if (end > tables.kinds) {
      throw loadFault("has too many variables, or too much padding between them");
    }

    const addresses = new Map([...statics].map(([symbol, { address }]) => [symbol, address]));
    const setup = { module, types, addresses };
    return {
      ...generate({ ...setup, tables, outline }, exports, end - DATA_BASE),
      bare: timed ? generate(setup, exports, end - DATA_BASE).wasm : undefined,
      functions: new Map([...exports].map(([name, { location }]) => [name, location])),
      statics: [...statics.values()],
      source,
    };
  } catch (error) {
    throw error instanceof Fault ? error : refusal(error);
  }
}

function exportsOf({ functions }: IrModule, form: CForm): Map<string, IrFunction> {
  const exports = new Map<string, IrFunction>();
  for (const [name, cName] of Object.entries(form.functions)) {
    const source = functions.get(`@${cName}`);
    if (source && source.blocks.length > 0 && !source.isStatic) exports.set(name, source);
  }
  if (exports.size > 0) return exports;
  throw loadFault(
    `does not define ${Object.values(form.functions).join(", ")}`,
    undefined,
    "Is this the right file for the lab? These functions must not be static.",
  );
}

/** Unused bytes on both sides of each variable catch an index that is out of bounds. */
function placeStatics(
  module: IrModule,
  types: Types,
): { statics: Map<string, Static>; end: number } {
  const statics = new Map<string, Static>();
  let end = DATA_BASE + STRAY_BYTES;
  // Versions of clang list them in different orders.
  const variables = [...module.variables].filter(([, { initial }]) => initial.value !== "").sort(
    ([, a], [, b]) =>
      Number(b.isWritable) - Number(a.isWritable) ||
      (a.location?.line ?? 2 ** 31) - (b.location?.line ?? 2 ** 31),
  );
  for (const [symbol, { name, location, isWritable, alignment, initial }] of variables) {
    const address = roundUp(end, alignment);
    const size = types.sizeOf(initial.type);
    statics.set(symbol, { name, address, size, isWritable, location });
    end = address + size + (isWritable ? STRAY_BYTES : 0);
  }
  return { statics, end: end + STRAY_BYTES };
}

function refuseLargeData(statics: Static[], staticBytes: number, pointerBytes: number): void {
  const variables = statics.filter(({ name, size, isWritable }) =>
    isWritable && !(name === TEAM.name && size <= TEAM.pointers * pointerBytes)
  );
  refuseOver(
    staticBytes,
    variables,
    "writable static data",
    "Static data does not count against utilization, so it is limited. Keep large tables on the " +
      "heap, or make them const.",
  );
  refuseOver(
    MAX_CONSTANT_BYTES,
    statics.filter(({ isWritable }) => !isWritable),
    "constants and strings",
  );
}

function refuseOver(limit: number, statics: Static[], what: string, ...advice: string[]): void {
  const total = statics.reduce((sum, { size }) => sum + size, 0);
  if (total <= limit) return;
  const [largest] = statics.toSorted((a, b) => b.size - a.size);
  throw loadFault(
    `has ${counted(total, "byte")} of ${what}; the limit is ${grouped(limit)}`,
    largest.location,
    `The largest is ${largest.name}, with ${counted(largest.size, "byte")}.`,
    ...advice,
  );
}
