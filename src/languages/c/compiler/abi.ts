// What compiled code and the sandbox agree on. C's own memory lies above the highest heap, with
// nothing mapped in between, so that a heap has the same addresses in every language.
//
//  HEAP_END  STACK_BOTTOM   STACK_TOP  CALL_SITES  FUEL  HEAP_LIMITS  DATA_BASE   kinds   owned
//  |      …  | ← the stack  |       …  |        …  |  …  |         …  | statics   |    …  |    …
//
// The kit speaks of addresses. The C code holds pointers: an address plus the origin of its width.

import { HEAP_BASE, HEAP_END, roundUp } from "../../../machine/layout.ts";
import type { Bits } from "../../submission.ts";

const MIB = 1024 * 1024;

/** The size of the stack, in bytes. */
export const STACK_SIZE: number = MIB;
/** The lowest address of the stack. */
export const STACK_BOTTOM: number = HEAP_END + MIB;
/** Where the stack starts to grow down from. */
export const STACK_TOP: number = STACK_BOTTOM + STACK_SIZE;
/** A word per running function, outermost first, that holds its current site. A 0 ends them. */
export const CALL_SITES: number = STACK_TOP + MIB;
/** The most calls that may be under way at once. The same on every computer, unlike V8's limit. */
export const MAX_DEPTH = 4000;
/** The counters of `Meter.fuel`. */
export const FUEL: number = CALL_SITES + MIB / 2;
/** A word for each size of access up to `WIDEST`: the offsets in the heap below it are mapped. */
export const HEAP_LIMITS: number = FUEL + 64;
/** The most bytes in an access that compiled code checks by itself. */
export const WIDEST = 8;
/** A word with the latest site to cut a pointer to 32 bits, or 0. */
export const CUT_SITE: number = HEAP_LIMITS + 64;
/** A word with the point at which a stepper's build stops. */
export const STOP_POINT: number = CUT_SITE + 4;
/** Where static data starts. */
export const DATA_BASE: number = CALL_SITES + MIB;
/** The most bytes of constants and strings. */
export const MAX_CONSTANT_BYTES: number = MIB;

/** The size of a WebAssembly page, in bytes. */
export const WASM_PAGE = 65_536;

/** Where the tables lie that checks read. */
export interface Tables {
  /** A byte for each byte from `DATA_BASE` up to here: `CONSTANT`, `VARIABLE` or 0. */
  readonly kinds: number;
  /** `Memory.owned`. */
  readonly owned: number;
  /** The size of the whole memory. */
  readonly end: number;
}

/** Marks a byte of a constant or a string. */
export const CONSTANT = 1;
/** Marks a byte of a writable static. */
export const VARIABLE = 2;

/** Leaves room for `staticBytes` of variables, and for constants, gaps and padding. */
export function tablesFor(staticBytes: number): Tables {
  const kinds = roundUp(DATA_BASE + staticBytes + 2 * MAX_CONSTANT_BYTES, WASM_PAGE);
  const owned = 2 * kinds - DATA_BASE;
  return { kinds, owned, end: roundUp(owned + kinds / 4, WASM_PAGE) };
}

/**
 * What a pointer adds to an address. On 64 bits the heap starts at 0x800000000, as under CMU's
 * driver, so a pointer that was cut to 32 bits points nowhere.
 */
export function originOf(bits: Bits): number {
  return bits === 64 ? 0x8_0000_0000 - HEAP_BASE : 0;
}

/** What a local variable holds until it is set. It looks like the junk in fresh memory. */
export const UNSET_WORD = 0xbad05a58;

/**
 * The first word of the module name of an import. A space and the type of its result follow. The
 * import's own name is that of a hook, of a C function, or of an integer operation with its widths.
 */
export type ImportKind = "hook" | "library" | "integer";

/** What compiled code leaves to the kit. A pointer is a BigInt on 64 bits. */
export interface Hooks {
  /** Comes before a load or a store that is not plainly fine. */
  admit(pointer: number | bigint, size: number, alignment: number, isWrite: number): void;
  /** Fills a local array or structure with junk. */
  unset(address: number, size: number): void;
  /** `LOOP_FUEL` has run out. */
  endless(): void;
  /** `CALL_FUEL` has run out. */
  overdrawCalls(): void;
  /** The stack is full. */
  overflow(): void;
  divideByZero(): void;
  /** On 64 bits, the address to report for a result that does not point into memory. */
  wildResult(pointer: bigint): number;
  /** At a stop: tells the value of a local. */
  local(index: number, value: number): void;
  /** Follows those, and gives the index of the local to assign, or -1. */
  visit(point: number): number;
  /** The value to assign. */
  given(): number;
}
