import { roundUp } from "../../../../machine/layout.ts";
import { NAME, split } from "./syntax.ts";

interface Layout {
  readonly size: number;
  readonly alignment: number;
}

const FLOAT_SIZES: Readonly<Record<string, number>> = { half: 2, float: 4, double: 8, fp128: 16 };
const DEFINITION = new RegExp(`^(%${NAME}) = type (.*)$`, "gm");

/** Whether `type` is a pointer, typed or opaque. */
export function isPointer(type: string): boolean {
  return type === "ptr" || type.endsWith("*");
}

/** The types of one module, as wasm32 lays them out. */
export class Types {
  readonly #definitions: Map<string, string>;
  readonly #layouts = new Map<string, Layout>();
  readonly #hasOpaquePointers: boolean;

  constructor(module: string, hasOpaquePointers: boolean) {
    this.#definitions = new Map([...module.matchAll(DEFINITION)].map(([, a, b]) => [a, b]));
    this.#hasOpaquePointers = hasOpaquePointers;
  }

  /** How this module spells a pointer to `type`. */
  pointerTo(type: string): string {
    return this.#hasOpaquePointers ? "ptr" : `${type}*`;
  }

  /** The bytes that a load or a store of `type` touches. */
  sizeOf(type: string): number {
    return /^i\d+$/.test(type) ? Math.ceil(Number(type.slice(1)) / 8) : this.#layoutOf(type).size;
  }

  #layoutOf(type: string): Layout {
    const layout = this.#layouts.get(type) ?? this.#measure(this.#definitions.get(type) ?? type);
    this.#layouts.set(type, layout);
    return layout;
  }

  #measure(type: string): Layout {
    const scalar = (bytes: number): Layout => {
      const size = 2 ** Math.ceil(Math.log2(bytes));
      return { size, alignment: size };
    };
    if (isPointer(type)) return scalar(4);
    if (/^i\d+$/.test(type)) return scalar(this.sizeOf(type));
    if (Object.hasOwn(FLOAT_SIZES, type)) return scalar(FLOAT_SIZES[type]);

    const [, bracket, count, element] = /^([[<])(\d+) x (.*)[\]>]$/.exec(type) ?? [];
    if (element) {
      const { size, alignment } = this.#layoutOf(element);
      const total = Number(count) * size;
      return bracket === "<" ? scalar(total) : { size: total, alignment };
    }

    const [, packed, fields = ""] = /^(<?)\{(.*)\}>?$/.exec(type) ?? [];
    let size = 0;
    let alignment = 1;
    for (const field of split(fields, ",").map((field) => this.#layoutOf(field))) {
      const step = packed ? 1 : field.alignment;
      size = roundUp(size, step) + field.size;
      alignment = Math.max(alignment, step);
    }
    return { size: roundUp(size, alignment), alignment };
  }
}
