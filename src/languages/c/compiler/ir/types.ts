import { roundUp } from "../../../../machine/layout.ts";
import type { Bits } from "../../../submission.ts";
import { NAME, type Operand, split } from "./syntax.ts";

/** How a type lies in memory. */
export interface TypeLayout {
  readonly size: number;
  readonly alignment: number;
  /** Of an array: the type of its elements. */
  readonly element?: string;
  /** Of a structure. */
  readonly fields?: readonly { readonly type: string; readonly offset: number }[];
}

/** What a `getelementptr` adds to a pointer: a constant, and indices with their scales. */
export interface Displacement {
  readonly offset: bigint;
  readonly terms: readonly { readonly index: Operand; readonly scale: number }[];
}

const FLOAT_BITS: Readonly<Record<string, number>> = {
  half: 16,
  float: 32,
  double: 64,
  fp128: 128,
};
const DEFINITION = new RegExp(`^(%${NAME}) = type (.*)$`, "gm");

/** Whether `type` is a pointer, typed or opaque. */
export function isPointer(type: string): boolean {
  return type === "ptr" || type.endsWith("*");
}

/** Whether `type` is a floating-point number. */
export function isFloat(type: string): boolean {
  return Object.hasOwn(FLOAT_BITS, type);
}

/** The types of one module, as clang lays them out. */
export class Types {
  /** The width of a pointer. */
  readonly bits: Bits;

  readonly #definitions: Map<string, string>;
  readonly #layouts = new Map<string, TypeLayout>();

  constructor(module: string, bits: Bits) {
    this.#definitions = new Map([...module.matchAll(DEFINITION)].map(([, a, b]) => [a, b]));
    this.bits = bits;
  }

  /** The bits of a number or a pointer; 0 for any other type. */
  widthOf(type: string): number {
    if (isPointer(type)) return this.bits;
    return /^i\d+$/.test(type) ? Number(type.slice(1)) : FLOAT_BITS[type] ?? 0;
  }

  /** The bytes that a load or a store of `type` touches. */
  sizeOf(type: string): number {
    return Math.ceil(this.widthOf(type) / 8) || this.layoutOf(type).size;
  }

  layoutOf(type: string): TypeLayout {
    const layout = this.#layouts.get(type) ?? this.#measure(this.#definitions.get(type) ?? type);
    this.#layouts.set(type, layout);
    return layout;
  }

  /** Follows the indices of a `getelementptr` into an array of `type`. */
  displacementOf(type: string, indices: readonly Operand[]): Displacement {
    const terms: Displacement["terms"][number][] = [];
    let offset = 0n;
    let outer: Partial<TypeLayout> = { element: type };
    for (const index of indices) {
      const field = outer.fields?.[Number(index.value)];
      const inner = this.layoutOf(field?.type ?? outer.element!);
      if (field) offset += BigInt(field.offset);
      else if (/^-?\d+$/.test(index.value)) offset += BigInt(index.value) * BigInt(inner.size);
      else terms.push({ index, scale: inner.size });
      outer = inner;
    }
    return { offset, terms };
  }

  #measure(type: string): TypeLayout {
    const scalar = (bytes: number): TypeLayout => {
      const size = 2 ** Math.ceil(Math.log2(bytes));
      return { size, alignment: Math.min(size, 16) };
    };
    if (this.widthOf(type) > 0) return scalar(this.sizeOf(type));

    const [, bracket, count, element] = /^([[<])(\d+) x (.*)[\]>]$/.exec(type) ?? [];
    if (element) {
      const { size, alignment } = this.layoutOf(element);
      const total = Number(count) * size;
      return { ...bracket === "<" ? scalar(total) : { size: total, alignment }, element };
    }

    const [, packed, list = ""] = /^(<?)\{(.*)\}>?$/.exec(type) ?? [];
    let size = 0;
    let alignment = 1;
    const fields = split(list, ",").map((type) => {
      const field = this.layoutOf(type);
      const step = packed ? 1 : field.alignment;
      const offset = roundUp(size, step);
      size = offset + field.size;
      alignment = Math.max(alignment, step);
      return { type, offset };
    });
    return { size: roundUp(size, alignment), alignment, fields };
  }
}
