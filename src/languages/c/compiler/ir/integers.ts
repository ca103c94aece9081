// LLVM's integer operations at any width. They fold constants at compile time, and at run time they
// do the rare work for which WebAssembly has no instruction.

type Operation = (width: number, a: bigint, b: bigint, c: bigint) => bigint | boolean;

const signed = BigInt.asIntN;
const digits = (width: number, value: bigint): string => value.toString(2).padStart(width, "0");
const reversed = (text: string, step: RegExp): bigint =>
  BigInt(`0b${text.match(step)!.reverse().join("")}`);

/** The result has the overflow flag above its `width` bits. */
const flagged =
  (isSigned: boolean, exact: (a: bigint, b: bigint) => bigint): Operation => (w, a, b) => {
    const read = isSigned ? signed : BigInt.asUintN;
    const value = exact(read(w, a), read(w, b));
    return BigInt.asUintN(w, value) | BigInt(read(w, value) !== value) << BigInt(w);
  };

const OPERATIONS: Readonly<Record<string, Operation>> = {
  add: (_, a, b) => a + b,
  sub: (_, a, b) => a - b,
  mul: (_, a, b) => a * b,
  udiv: (_, a, b) => a / b,
  urem: (_, a, b) => a % b,
  sdiv: (w, a, b) => signed(w, a) / signed(w, b),
  srem: (w, a, b) => signed(w, a) % signed(w, b),
  and: (_, a, b) => a & b,
  or: (_, a, b) => a | b,
  xor: (_, a, b) => a ^ b,
  shl: (w, a, b) => a << b % BigInt(w),
  lshr: (w, a, b) => a >> b % BigInt(w),
  ashr: (w, a, b) => signed(w, a) >> b % BigInt(w),
  eq: (_, a, b) => a === b,
  ne: (_, a, b) => a !== b,
  ult: (_, a, b) => a < b,
  ule: (_, a, b) => a <= b,
  ugt: (_, a, b) => a > b,
  uge: (_, a, b) => a >= b,
  slt: (w, a, b) => signed(w, a) < signed(w, b),
  sle: (w, a, b) => signed(w, a) <= signed(w, b),
  sgt: (w, a, b) => signed(w, a) > signed(w, b),
  sge: (w, a, b) => signed(w, a) >= signed(w, b),
  zext: (_, a) => a,
  sext: (w, a) => signed(w, a),
  flag: (w, a) => a >> BigInt(w - 1),
  abs: (w, a) => signed(w, a) < 0n ? -a : a,
  umin: (_, a, b) => a < b ? a : b,
  umax: (_, a, b) => a > b ? a : b,
  smin: (w, a, b) => signed(w, a) < signed(w, b) ? a : b,
  smax: (w, a, b) => signed(w, a) > signed(w, b) ? a : b,
  ctlz: (w, a) => BigInt(`${digits(w, a)}1`.indexOf("1")),
  cttz: (w, a) => BigInt(w - 1 - digits(w, a).lastIndexOf("1")),
  ctpop: (w, a) => BigInt(digits(w, a).replaceAll("0", "").length),
  bswap: (w, a) => reversed(digits(w, a), /.{8}/g),
  bitreverse: (w, a) => reversed(digits(w, a), /./g),
  fshl: (w, a, b, c) => (a << BigInt(w) | b) << c % BigInt(w) >> BigInt(w),
  fshr: (w, a, b, c) => (a << BigInt(w) | b) >> c % BigInt(w),
  "uadd.with.overflow": flagged(false, (a, b) => a + b),
  "usub.with.overflow": flagged(false, (a, b) => a - b),
  "umul.with.overflow": flagged(false, (a, b) => a * b),
  "sadd.with.overflow": flagged(true, (a, b) => a + b),
  "ssub.with.overflow": flagged(true, (a, b) => a - b),
  "smul.with.overflow": flagged(true, (a, b) => a * b),
};

/** Whether {@linkcode calculate} knows this instruction, comparison or built-in. */
export function isIntegerOperation(name: string): boolean {
  return Object.hasOwn(OPERATIONS, name);
}

/** Applies an operation to integers of `width` bits. The result is unsigned, of `resultWidth` bits. */
export function calculate(
  name: string,
  width: number,
  resultWidth: number,
  operands: readonly (number | bigint)[],
): bigint {
  const [a, b, c] = operands.map((operand) => BigInt.asUintN(width, BigInt(operand)));
  return BigInt.asUintN(resultWidth, BigInt(OPERATIONS[name](width, a, b, c)));
}
