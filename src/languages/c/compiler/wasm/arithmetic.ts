// Instructions that only compute. Where C leaves the result open, it is the one that x86 gives.

import { isIntegerOperation } from "../ir/integers.ts";
import { Unsupported } from "../ir/syntax.ts";
import { isFloat } from "../ir/types.ts";
import {
  type Code,
  CONVERT,
  FLOATS,
  i32,
  i64,
  type Integers,
  type ValueType,
} from "./instructions.ts";
import type { Unit, Value } from "./unit.ts";

const SIGNED = /^(sdiv|srem|ashr|s[lg][te])$/;
const TEST = /^(eq|ne|[su][lg][te])$/;
const COUNT = /^ct(lz|tz|pop)$/;

/** The instructions for integers of this width, where WebAssembly has any. */
function integersOf(width: number): Integers | undefined {
  return width <= 32 ? i32 : width <= 64 ? i64 : undefined;
}

function masked(ints: Integers, width: number, code: Code): Code {
  return width >= ints.width ? code : ints.and(code, ints.of((1n << BigInt(width)) - 1n));
}

function signExtended(ints: Integers, width: number, code: Code): Code {
  const spare = ints.of(ints.width - width);
  return width === ints.width ? code : ints.ashr(ints.shl(code, spare), spare);
}

function floatOf(unit: Unit, type: string): "f32" | "f64" {
  const holder = unit.holderOf(type);
  if (holder === "f32" || holder === "f64") return holder;
  throw new Unsupported("arithmetic on long double or _Float16");
}

/** The constant with these bits. */
export function constant(unit: Unit, type: string, bits: bigint): Code {
  const ints = integersOf(unit.widthOf(type));
  return ints
    ? fromBits(unit.holderOf(type), ints.of(bits))
    : unit.callKit("integer", `constant ${bits}`, [], "externref");
}

/** The value of a holder whose bits are in an integer of the same size. */
export function fromBits(holder: ValueType, code: Code): Code {
  return holder === "f32" || holder === "f64" ? [code, CONVERT.fromBits[holder]] : code;
}

/** The reverse of {@linkcode fromBits}. */
export function toBits({ type, code }: Value): Code {
  return type === "f32" || type === "f64" ? [code, CONVERT.toBits[type]] : code;
}

/** An operation, a comparison or a built-in on integers of `type`, that gives a `result`. */
export function integerOperation(
  unit: Unit,
  name: string,
  type: string,
  result: string,
  operands: readonly Value[],
): Code {
  if (!isIntegerOperation(name)) throw new Unsupported(`the compiler's built-in ${name}`);
  const width = unit.widthOf(type);
  const ints = integersOf(width);
  if (!ints || !(name in ints) || (COUNT.test(name) && width !== ints.width)) {
    const widths = `${width} ${unit.widthOf(result)}`;
    return unit.callKit("integer", `${name} ${widths}`, operands, unit.holderOf(result));
  }
  const code = ints[name as "add"](
    operands.slice(0, COUNT.test(name) ? 1 : 2)
      .map(({ code }) => SIGNED.test(name) ? signExtended(ints, width, code) : code),
  );
  return TEST.test(name) ? code : masked(ints, width, code);
}

/** An operation or a comparison on floating-point numbers. */
export function floatOperation(
  unit: Unit,
  name: string,
  type: string,
  [a, b]: readonly Value[],
): Code {
  const floats = FLOATS[floatOf(unit, type)];
  if (name in floats) return floats[name](a.code, b?.code ?? []);
  if (name === "one") return i32.or(floats.olt(a.code, b.code), floats.ogt(a.code, b.code));
  if (name === "uno") return i32.or(floats.une(a.code, a.code), floats.une(b.code, b.code));
  throw new Unsupported(`the floating-point operation ${name}`);
}

/** Converts a value of type `from`, by the cast that LLVM calls `opcode`. */
export function cast(unit: Unit, opcode: string, value: Value, from: string, to: string): Code {
  const isSigned = /^(sext|sitofp|fptosi)$/.test(opcode);
  if (opcode === "bitcast") return fromBits(unit.holderOf(to), toBits(value));
  if (isFloat(from)) {
    const code = [value.code, floatOf(unit, from) === "f32" ? CONVERT.promote : []];
    if (isFloat(to)) return [code, floatOf(unit, to) === "f32" ? CONVERT.demote : []];
    const whole = [code, isSigned || unit.widthOf(to) < 64 ? CONVERT.toSigned : CONVERT.toUnsigned];
    return cast(unit, isSigned ? "sext" : "zext", { type: "i64", code: whole }, "i64", to);
  }
  if (isFloat(to)) {
    const whole = cast(unit, isSigned ? "sext" : "zext", value, from, "i64");
    return [whole, (isSigned ? CONVERT.fromSigned : CONVERT.fromUnsigned)[floatOf(unit, to)]];
  }

  const [fromWidth, toWidth] = [unit.widthOf(from), unit.widthOf(to)];
  const [source, target] = [integersOf(fromWidth), integersOf(toWidth)];
  if (!source || !target) {
    return integerOperation(unit, isSigned ? "sext" : "zext", from, to, [value]);
  }
  const extend = isSigned ? CONVERT.extendSigned : CONVERT.extend;
  const code = [
    isSigned ? signExtended(source, fromWidth, value.code) : value.code,
    source === target ? [] : target === i32 ? CONVERT.wrap : extend,
  ];
  return isSigned || toWidth < fromWidth ? masked(target, toWidth, code) : code;
}
