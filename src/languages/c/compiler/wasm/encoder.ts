import type { ImportKind } from "../abi.ts";
import {
  type Code,
  END,
  i32,
  Local,
  TYPE_CODES,
  UNLIKELY,
  unsigned,
  type ValueType,
} from "./instructions.ts";

/** A function of the module that is being written. */
export class Routine {
  index = 0;
  readonly parameters: readonly Local[];
  readonly results: readonly ValueType[];
  readonly locals: Local[] = [];
  readonly code: Code[] = [];

  constructor(parameters: readonly ValueType[], results: readonly ValueType[]) {
    this.parameters = parameters.map((type, index) => new Local(type, index));
    this.results = results;
  }

  newLocal(type: ValueType): Local {
    this.locals.push(new Local(type, this.parameters.length + this.locals.length));
    return this.locals.at(-1)!;
  }
}

const MAGIC = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTIONS = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  export: 7,
  element: 9,
  code: 10,
};
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;

const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];
const text = (name: string): Code => vector([...new TextEncoder().encode(name)]);
const codesOf = (types: readonly ValueType[]): Code =>
  vector(types.map((type) => TYPE_CODES[type]));

/** Collects functions, and writes them as a WebAssembly module that imports `kit.memory`. */
export class Encoder {
  /** What function pointers index. A pointer is its function's position plus 1. */
  readonly table: Routine[] = [];
  readonly exports = new Map<string, Routine>();

  readonly #types = new Map<string, { readonly index: number; readonly code: Code }>();
  readonly #imports = new Map<string, { readonly names: Code; readonly routine: Routine }>();
  readonly #routines: Routine[] = [];

  /** Adds a function, whose code is still to be written. */
  define(parameters: readonly ValueType[], results: readonly ValueType[]): Routine {
    this.#routines.push(new Routine(parameters, results));
    return this.#routines.at(-1)!;
  }

  /** A function of the kit's. It may be imported under several types. */
  imported(
    kind: ImportKind,
    name: string,
    parameters: readonly ValueType[],
    result?: ValueType,
  ): Routine {
    const key = [kind, result, name, parameters].join();
    if (!this.#imports.has(key)) {
      const routine = new Routine(parameters, result ? [result] : []);
      this.#imports.set(key, { names: [text(`${kind} ${result ?? "void"}`), text(name)], routine });
    }
    return this.#imports.get(key)!.routine;
  }

  /** The index of a type of function. */
  typeOf(parameters: readonly ValueType[], results: readonly ValueType[]): number {
    const key = `${parameters}>${results}`;
    if (!this.#types.has(key)) {
      const code = [FUNCTION_TYPE, codesOf(parameters), codesOf(results)];
      this.#types.set(key, { index: this.#types.size, code });
    }
    return this.#types.get(key)!.index;
  }

  encode(): Uint8Array<ArrayBuffer> {
    const imports = [...this.#imports.values()];
    [...imports.map(({ routine }) => routine), ...this.#routines]
      .forEach((routine, index) => routine.index = index);
    const typeOf = ({ parameters, results }: Routine): Code =>
      unsigned(this.typeOf(parameters.map(({ type }) => type), results));
    const importEntries = imports.map(({ names, routine }) => [names, 0, typeOf(routine)]);
    const functionTypes = this.#routines.map(typeOf);

    const hints: Code[] = [];
    const bodies = this.#routines.map((routine): Code => {
      const unlikely: number[] = [];
      const locals = vector(routine.locals.map(({ type }) => [1, TYPE_CODES[type]]));
      const body = flatten([locals, routine.code, END], [], unlikely);
      if (unlikely.length > 0) {
        hints.push([routine, vector(unlikely.map((at) => [unsigned(at), 1, 0]))]);
      }
      return vector(body);
    });
    const section = (name: keyof typeof SECTIONS, ...content: Code[]): Code => [
      SECTIONS[name],
      vector(flatten(content)),
    ];
    return Uint8Array.from(flatten([
      MAGIC,
      section("type", vector([...this.#types.values()].map(({ code }) => code))),
      section("import", vector([[text("kit"), text("memory"), 2, 0, 0], ...importEntries])),
      section("function", vector(functionTypes)),
      section("table", vector([[FUNCTION_REFERENCE, 0, unsigned(this.table.length + 1)]])),
      section(
        "export",
        vector([...this.exports].map(([name, routine]) => [text(name), 0, routine])),
      ),
      section("element", vector([[0, i32.of(1), END, vector(this.table)]])),
      section("custom", text("metadata.code.branch_hint"), vector(hints)),
      section("code", vector(bodies)),
    ]));
  }
}

/** Adds the bytes of `code` to `bytes`, and the offsets of its unlikely branches to `unlikely`. */
function flatten(code: readonly Code[], bytes: number[] = [], unlikely: number[] = []): number[] {
  for (let at = 0; at < code.length; at++) {
    const part = code[at];
    if (part === UNLIKELY) unlikely.push(bytes.length);
    else if (typeof part === "number") bytes.push(part);
    else if ("index" in part) bytes.push(...unsigned(part.index));
    else flatten(part, bytes, unlikely);
  }
  return bytes;
}
