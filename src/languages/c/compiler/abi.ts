// What compiled code and the sandbox agree on. C's own memory lies above the highest heap, with
// nothing mapped in between, so that a heap has the same addresses in every language.
//
//  HEAP_END    STACK_BOTTOM   STACK_TOP    CALL_SITES    DATA_BASE
//  |        …  | ← the stack  |         …  |          …  | constants, variables

import { HEAP_END, roundUp } from "../../../machine/layout.ts";

const MIB = 1024 * 1024;

/** The size of the stack, in bytes. */
export const STACK_SIZE: number = MIB;
/** The lowest address of the stack. */
export const STACK_BOTTOM: number = HEAP_END + MIB;
/** Where the stack starts to grow down from. */
export const STACK_TOP: number = STACK_BOTTOM + STACK_SIZE;
/** A word per running function, outermost first: its current site, or 0 once it has returned. */
export const CALL_SITES: number = STACK_TOP + MIB;
/** Where the linker puts static data. */
export const DATA_BASE: number = CALL_SITES + MIB;
/** The most bytes of constants and strings. */
export const MAX_CONSTANT_BYTES: number = MIB;

/** The size of a WebAssembly page, in bytes. */
export const WASM_PAGE = 65_536;

/** The size of the whole memory: with room for the variables, constants, gaps and padding. */
export function memoryBytes(staticBytes: number): number {
  return roundUp(DATA_BASE + staticBytes + 2 * MAX_CONSTANT_BYTES, WASM_PAGE);
}

/** What a local variable holds until it is set. It looks like the junk in fresh memory. */
export const UNSET_WORD = 0xbad05a58;

/** The export that holds the address of a table with the address of every static. */
export const STATICS_TABLE = "heaplab.statics";

/** Put before a hook's name, it gives a symbol that no C identifier can clash with. */
export const HOOK_PREFIX = "heaplab.";

/** The calls that instrumented code makes. Every argument is a signed 32-bit number. */
export interface Hooks {
  /** A function starts, with its frame from `frame` up. Returns its word of `CALL_SITES`. */
  enter(frame: number, site: number): number;
  /** Fills a local array or structure with junk. The range must lie on the stack. */
  unset(address: number, size: number): void;
  /** Comes before a load. */
  read(address: number, size: number, alignment: number): void;
  /** Comes before a store. */
  write(address: number, size: number, alignment: number): void;
  /** Comes before a jump backwards. */
  loop(): void;
  /** Comes before a division, with 1 if the divisor is 0. */
  divide(byZero: number): void;
  /** Stands for a block operation, which the compiler might otherwise write out unchecked. */
  memcpy(to: number, from: number, size: number): void;
  /** Likewise. */
  memmove(to: number, from: number, size: number): void;
  /** Likewise. */
  memset(to: number, byte: number, size: number): void;
}
