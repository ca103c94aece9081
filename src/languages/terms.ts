// The arithmetic that a source spells out, with its constants and its small helpers put in.

/** A number, the name of a variable, or an operation with its operands. */
export type Term = number | string | readonly [Operation, ...Term[]];

/** What a source works out. */
export interface Terms {
  readonly values: readonly Term[];
  readonly stores: readonly (readonly [address: Term, value: Term])[];
  /** The parameters of each helper, and what each call of it passes. */
  readonly calls: readonly (readonly [helper: string, ...args: (Term | undefined)[]])[];
}

const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "|": (a, b) => a | b,
  "&": (a, b) => a & b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  "===": (a, b) => Number(a === b),
  "!==": (a, b) => Number(a !== b),
  abs: (a) => Math.abs(a),
  ceil: (a) => Math.ceil(a),
  clz32: (a) => Math.clz32(a),
  floor: (a) => Math.floor(a),
  log2: (a) => Math.log2(a),
  max: (a, b) => Math.max(a, b),
  min: (a, b) => Math.min(a, b),
} satisfies Record<string, (a: number, b: number) => number>;

/** `if` gives its second operand or its third. `heapEnd` has none. */
export type Operation = keyof typeof ARITHMETIC | "load" | "if" | "heapEnd";

/** Whether an operator, or a function of `Math`, is one that `calculate` knows. */
export function isArithmetic(name: string): name is keyof typeof ARITHMETIC {
  return Object.hasOwn(ARITHMETIC, name);
}

/** NaN if an operand is. */
export function calculate(operation: keyof typeof ARITHMETIC, a: number, b: number = 0): number {
  return Number.isNaN(a + b) ? NaN : ARITHMETIC[operation](a, b);
}

/** A term and all those in it. */
export function partsOf(term: Term): Term[] {
  return typeof term === "object" ? [term, ...operandsOf(term).flatMap(partsOf)] : [term];
}

/** None for a number or a variable. */
export function operandsOf(term: Term): readonly Term[] {
  return typeof term === "object" ? term.slice(1) : [];
}
