// WebAssembly's instructions, as functions that nest like expressions. The numbers are those of
// the binary format in the WebAssembly specification.

/** What a local variable holds. An `externref` holds a BigInt that is wider than 64 bits. */
export type ValueType = "i32" | "i64" | "f32" | "f64" | "externref";

/** Bytes, in any nesting. A function stands for its index, which is known only at the end. */
export type Code = number | { readonly index: number } | readonly Code[];

/** Is no byte, but marks the branch after it as seldom taken. */
export const UNLIKELY = -1;

/** The byte of each type. */
export const TYPE_CODES: Readonly<Record<ValueType, number>> = {
  i32: 0x7f,
  i64: 0x7e,
  f32: 0x7d,
  f64: 0x7c,
  externref: 0x6f,
};

const EMPTY = 0x40;
export const BLOCK: Code = [0x02, EMPTY];
export const LOOP: Code = [0x03, EMPTY];
export const END = 0x0b;
export const UNREACHABLE = 0x00;
export const RETURN = 0x0f;
export const DROP = 0x1a;
export const MEMORY_COPY: Code = [0xfc, 10, 0, 0];
export const MEMORY_FILL: Code = [0xfc, 11, 0];

/** An unsigned number in LEB128. */
export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [value & 0x7f | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: bigint): number[] {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? [low] : [low | 0x80, ...signed(value >> 7n)];
}

/** A parameter or a local variable. */
export class Local {
  readonly type: ValueType;
  /** Pushes its value. */
  readonly get: Code;
  readonly #index: Code;

  constructor(type: ValueType, index: number) {
    this.type = type;
    this.#index = unsigned(index);
    this.get = [0x20, this.#index];
  }

  /** Sets it to `value`, or to what is on top of the stack. */
  set(value: Code = []): Code {
    return [value, 0x21, this.#index];
  }
}

export const jump = (depth: number): Code => [0x0c, unsigned(depth)];
export const jumpIf = (depth: number, test: Code): Code => [test, 0x0d, unsigned(depth)];
export const seldomJumpIf = (depth: number, test: Code): Code => jumpIf(depth, [test, UNLIKELY]);
export const when = (test: Code, ...then: Code[]): Code => [test, 0x04, EMPTY, then, END];
export const seldom = (test: Code, ...then: Code[]): Code => when([test, UNLIKELY], then);
export const call = (callee: Code, ...args: Code[]): Code => [args, 0x10, callee];
export const callIndirect = (type: number, slot: Code, args: Code): Code => [
  args,
  slot,
  0x11,
  unsigned(type),
  0,
];
export const select = (type: ValueType, test: Code, then: Code, otherwise: Code): Code => [
  then,
  otherwise,
  test,
  [0x1c, 1, TYPE_CODES[type]],
];

// In the order of their opcodes, under LLVM's names.
const INTEGER_TESTS = [
  "eqz",
  "eq",
  "ne",
  "slt",
  "ult",
  "sgt",
  "ugt",
  "sle",
  "ule",
  "sge",
  "uge",
] as const;
const COUNTS_AND_SUMS = ["ctlz", "cttz", "ctpop", "add", "sub"] as const;
const OTHER_STEPS = [
  "mul",
  "sdiv",
  "udiv",
  "srem",
  "urem",
  "and",
  "or",
  "xor",
  "shl",
  "ashr",
  "lshr",
] as const;
const INTEGER_STEPS = [...COUNTS_AND_SUMS, ...OTHER_STEPS] as const;

type Operations<Name extends string> = Record<Name, (...operands: Code[]) => Code>;

/** The instructions for integers of one type. */
export interface Integers
  extends Operations<(typeof INTEGER_TESTS | typeof INTEGER_STEPS)[number]> {
  readonly type: "i32" | "i64";
  readonly width: number;
  of(value: number | bigint): Code;
}

function operations<Name extends string>(names: readonly Name[], first: number): Operations<Name> {
  const entries = names.map((name, at) => [name, (...operands: Code[]) => [operands, first + at]]);
  return Object.fromEntries(entries);
}

function integers(width: 32 | 64, constant: number, tests: number, steps: number): Integers {
  return {
    ...operations(INTEGER_TESTS, tests),
    ...operations(INTEGER_STEPS, steps),
    type: `i${width}`,
    width,
    of: (value) => [constant, signed(BigInt.asIntN(width, BigInt(value)))],
  };
}

export const i32: Integers = integers(32, 0x41, 0x45, 0x67);
export const i64: Integers = integers(64, 0x42, 0x50, 0x79);

const floats = (tests: number, negate: number): Operations<string> => ({
  ...operations(["oeq", "une", "olt", "ogt", "ole", "oge"], tests),
  ...operations(["fneg"], negate),
  ...operations(["fadd", "fsub", "fmul", "fdiv"], negate + 6),
});

/** The instructions for floating-point numbers. */
export const FLOATS: Readonly<Record<"f32" | "f64", Operations<string>>> = {
  f32: floats(0x5b, 0x8c),
  f64: floats(0x61, 0x9a),
};

/** Conversions, each of which follows its operand. Those to integers saturate. */
export const CONVERT = {
  wrap: 0xa7,
  extendSigned: 0xac,
  extend: 0xad,
  demote: 0xb6,
  promote: 0xbb,
  fromSigned: { f32: 0xb4, f64: 0xb9 },
  fromUnsigned: { f32: 0xb5, f64: 0xba },
  toSigned: [0xfc, 6],
  toUnsigned: [0xfc, 7],
  toBits: { f32: 0xbc, f64: 0xbd },
  fromBits: { f32: 0xbe, f64: 0xbf },
} as const;

/** The opcodes that load and store 1, 2, 4 or 8 bytes as an unsigned integer. */
const ACCESSES: Readonly<Record<number, [load: number, store: number]>> = {
  1: [0x2d, 0x3a],
  2: [0x2f, 0x3b],
  4: [0x28, 0x36],
  8: [0x29, 0x37],
};

/** Whether one instruction loads or stores so many bytes. */
export const isPlainSize = (size: number): boolean => size in ACCESSES;

export const load = (size: number, address: Code, offset: number = 0): Code => [
  address,
  [ACCESSES[size][0], 0, unsigned(offset)],
];
export const store = (size: number, address: Code, value: Code, offset: number = 0): Code => [
  address,
  value,
  [ACCESSES[size][1], 0, unsigned(offset)],
];
