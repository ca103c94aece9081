import { calculate, isIntegerOperation } from "./integers.ts";
import {
  bytesIn,
  castOf,
  listAtEnd,
  type Operand,
  operandOf,
  split,
  Unsupported,
} from "./syntax.ts";
import { isFloat, type Types } from "./types.ts";

/** Gives the symbols of a module their values. */
export interface Linker {
  /** The pointer to a variable or a function. */
  pointerTo(symbol: string): bigint;
  /** The number of a function's block, which stands for the address of its label. */
  numberOf(symbol: string, label: string): number;
}

const ZEROS = /^(null|false|undef|poison|zeroinitializer)$/;

/** Works out the constants of a module. */
export class Constants {
  readonly #types: Types;
  readonly #linker: Linker;

  constructor(types: Types, linker: Linker) {
    this.#types = types;
    this.#linker = linker;
  }

  /** The bits of a number or a pointer, as an unsigned integer. */
  bitsOf({ type, value }: Operand): bigint {
    const width = this.#types.widthOf(type);
    if (ZEROS.test(value)) return 0n;
    return isFloat(type)
      ? floatBits(type, value)
      : BigInt.asUintN(width, this.#integer(value, width));
  }

  /** Writes a constant of any type into bytes that are zero. */
  write(bytes: Uint8Array, offset: number, constant: Operand): void {
    const { type, value } = constant;
    if (ZEROS.test(value)) return;
    if (value.startsWith('c"')) return bytes.set(bytesIn(value.slice(1)), offset);
    if (this.#types.widthOf(type) > 0) {
      let bits = this.bitsOf(constant);
      for (let at = offset; bits > 0n; bits >>= 8n) bytes[at++] = Number(bits & 0xffn);
      return;
    }
    const { element, fields } = this.#types.layoutOf(type);
    const stride = element ? this.#types.layoutOf(element).size : 0;
    const items = split(value.startsWith("<{") ? value.slice(2, -2) : value.slice(1, -1), ",");
    items.forEach((item, index) =>
      this.write(bytes, offset + (fields?.[index].offset ?? index * stride), operandOf(item))
    );
  }

  #integer(value: string, width: number): bigint {
    if (/^-?\d/.test(value)) return BigInt(value);
    if (value === "true") return 1n;
    if (value.startsWith("@")) return this.#linker.pointerTo(value);

    const { head, items } = listAtEnd(value);
    const [opcode, predicate] = head.split(" ");
    if (opcode === "blockaddress") return BigInt(this.#linker.numberOf(items[0], items[1]));
    if (/^(bitcast|inttoptr|ptrtoint|trunc|zext|sext)$/.test(opcode)) {
      return this.#calculate(opcode === "sext" ? "sext" : "zext", width, [
        castOf(items[0]).operand,
      ]);
    }
    if (opcode === "getelementptr") {
      const [base, ...indices] = items.slice(1).map(operandOf);
      const { offset, terms } = this.#types.displacementOf(items[0], indices);
      return terms.reduce(
        (sum, { index, scale }) => sum + this.#calculate("sext", width, [index]) * BigInt(scale),
        this.bitsOf(base) + offset,
      );
    }
    const operands = items.map(operandOf);
    if (opcode === "select") return this.bitsOf(operands[this.bitsOf(operands[0]) ? 1 : 2]);
    return this.#calculate(opcode === "icmp" ? predicate : opcode, width, operands);
  }

  #calculate(name: string, resultWidth: number, operands: Operand[]): bigint {
    if (!isIntegerOperation(name)) throw new Unsupported(`${name} in a constant`);
    const width = this.#types.widthOf(operands[0].type);
    return calculate(name, width, resultWidth, operands.map((operand) => this.bitsOf(operand)));
  }
}

// LLVM writes a float as the double of the same value, and a long double with its low half first.
function floatBits(type: string, text: string): bigint {
  if (text.startsWith("0xL")) return BigInt(`0x${text.slice(19)}${text.slice(3, 19)}`);
  if (text.startsWith("0xH")) return BigInt(`0x${text.slice(3)}`);
  const view = new DataView(new ArrayBuffer(8));
  if (text.startsWith("0x")) view.setBigUint64(0, BigInt(text));
  else view.setFloat64(0, Number(text));
  if (type === "double") return view.getBigUint64(0);
  view.setFloat32(0, view.getFloat64(0));
  return BigInt(view.getUint32(0));
}
