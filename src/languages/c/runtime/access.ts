import { counted } from "../../../base/text.ts";
import type { FaultDetails } from "../../../machine/fault.ts";
import { HEAP_BASE, HEAP_END, hex, PAGE_SIZE, STRAY_BYTES } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import { looksLikeJunk } from "../../../machine/memory.ts";
import {
  CALL_SITES,
  CONSTANT,
  CUT_SITE,
  DATA_BASE,
  HEAP_LIMITS,
  STACK_BOTTOM,
  STACK_TOP,
  type Tables,
  UNSET_WORD,
  VARIABLE,
  WIDEST,
} from "../compiler/abi.ts";
import type { Static } from "../compiler/build.ts";
import type { CallStack } from "./call_stack.ts";

/** Stops the call unless it may reach these bytes, counts `work`, and gives their address. */
export type Admit = (
  pointer: number | bigint,
  size: number,
  alignment: number,
  work: number,
  isWrite: boolean,
) => number;

/** The fields of a structure at NULL mostly lie below this. */
const NEAR_NULL = 64;

const UNSET = "That looks like a local variable that was read before it was written.";
const isUnset = (word: number): boolean => Math.abs(word - UNSET_WORD) < NEAR_NULL;

/**
 * The machine's rules, extended to C's own memory. The heap and variables are work, as `load` and
 * `store` are. The stack and constants are free, as TypeScript's local variables and constants are.
 */
export class CheckedAccess {
  readonly #machine: Machine;
  readonly #stack: CallStack;
  readonly #kinds: Uint8Array;
  #statics: readonly Static[] = [];
  /** How many bytes from the start of the heap compiled code knows to be mapped. */
  #knownBytes = 0;

  constructor(machine: Machine, stack: CallStack, tables: Tables) {
    this.#machine = machine;
    this.#stack = stack;
    this.#kinds = machine.memory.bytes.subarray(tables.kinds, tables.owned);
    machine.memory.map(DATA_BASE, this.#kinds.length);
  }

  /** Starts on a fresh heap, with the static data of the binary that runs on it. */
  restart(statics: readonly Static[]): void {
    const mark = ({ address, size }: Static, kind: number): void =>
      void this.#kinds.fill(kind, address - DATA_BASE, address - DATA_BASE + size);
    for (const old of this.#statics) mark(old, 0);
    for (const placed of this.#statics = statics) {
      mark(placed, placed.isWritable ? VARIABLE : CONSTANT);
    }
    this.#machine.memory.words[CUT_SITE / 4] = 0;
    this.#setKnownBytes(0);
  }

  readonly admit: Admit = (pointer, size, alignment, work, isWrite) => {
    const machine = this.#machine;
    const verb = isWrite ? "wrote to" : "read from";
    const address = this.#addressOf(pointer, verb);
    if (address >= HEAP_END && address < DATA_BASE + this.#kinds.length) {
      if (this.#isFree(verb, address, size)) return address;
    } else if (address + size > HEAP_BASE + this.#knownBytes) {
      const [from, end] = [HEAP_BASE + this.#knownBytes, machine.memory.break];
      this.#setKnownBytes((machine.memory.firstUnmapped(from, end - from) ?? end) - HEAP_BASE);
    }
    return machine[isWrite ? "admitWrite" : "admitRead"](address, size, alignment, work);
  };

  /** Describes a 64-bit pointer that stands for no address: the end of "read from …", and advice. */
  wild(pointer: bigint): [place: string, details: FaultDetails] {
    const { memory } = this.#machine;
    const text = `0x${BigInt.asUintN(64, pointer).toString(16)}`;
    const [low, high] = [pointer, pointer >> 32n].map((half) => Number(BigInt.asUintN(32, half)));
    if (high === UNSET_WORD && isUnset(low)) {
      return [`${text}, outside the heap`, { notes: [UNSET] }];
    }
    if (looksLikeJunk(low) || looksLikeJunk(high)) {
      const note =
        "That looks like the junk in fresh memory: a word was read before it was written.";
      return [`${text}, outside the heap`, { notes: [note] }];
    }
    const start = `The heap starts at ${memory.pointerText(HEAP_BASE)}`;
    const { cut } = this.#stack;
    if (!this.#mayBeCut(Number(pointer))) {
      const refused = "sbrk and mmap return -1 when they fail, and one did. Test for that first.";
      const isOffMinusOne = high === 0 && memory.refusals > 0;
      return [`${text}, outside the heap`, { notes: [isOffMinusOne ? refused : `${start}.`] }];
    }
    return [`${text}, which looks like a pointer that was cut to 32 bits`, {
      notes: [
        `${start}, so a pointer needs all of its 8 bytes: an int or a 4-byte word cannot hold one.`,
        ...cut ? [`Line ${cut.line} of ${cut.file} cut a pointer.`] : [],
      ],
    }];
  }

  #addressOf(pointer: number | bigint, verb: string): number {
    const { origin } = this.#machine.memory;
    const value = Number(pointer);
    if (origin === 0 && isUnset(value >>> 0)) {
      this.#machine.stop("bad-address", `${verb} ${hex(value >>> 0)}, outside the heap`, {
        notes: [UNSET],
      });
    }
    if (origin === 0 || Number.isNaN(value)) return asUnsigned(value);
    if (value - origin >= PAGE_SIZE && value - origin < 2 ** 31) return value - origin;
    if (Math.abs(value) < PAGE_SIZE && !this.#mayBeCut(value)) return value;
    const [place, details] = this.wild(BigInt(pointer));
    return this.#machine.stop("bad-address", `${verb} ${place}`, details);
  }

  /** Whether `value` would point into memory if it had its high half back. */
  #mayBeCut(value: number): boolean {
    const { memory } = this.#machine;
    const address = HEAP_BASE + value;
    const isMemory = address <= memory.break || (address >= STACK_BOTTOM && address < STACK_TOP) ||
      this.#kinds[address - DATA_BASE] > 0;
    // A field at NULL looks the same, and so does a field of a block at a failed sbrk's -1.
    const hasOtherCause = value < NEAR_NULL || (memory.refusals > 0 && value % 4 === 3);
    return value > 0 && isMemory && (!hasOtherCause || this.#stack.cut !== undefined);
  }

  #setKnownBytes(bytes: number): void {
    this.#knownBytes = bytes;
    for (let size = 1; size <= WIDEST; size++) {
      this.#machine.memory.words[HEAP_LIMITS / 4 + size] = Math.max(bytes - size + 1, 0);
    }
  }

  /** Whether the range is on the stack or a constant. One that strays from these is a fault. */
  #isFree(verb: "read from" | "wrote to", address: number, size: number): boolean {
    const machine: Machine = this.#machine;
    const { memory } = machine;
    const fault = (at: number, place: string, ...notes: string[]): Parameters<Machine["stop"]> => [
      "bad-address",
      `${verb} ${memory.pointerText(at)}, ${place}`,
      { address: at, notes },
    ];
    if (address < CALL_SITES) {
      if (address >= STACK_BOTTOM && address + size <= STACK_TOP) return true;
      machine.stop(...fault(
        address < STACK_BOTTOM ? address : Math.max(address, STACK_TOP),
        "outside the stack",
        "Is a local array too large, or an index into it out of bounds?",
      ));
    }
    const kind = this.#kinds[address - DATA_BASE] ?? 0;
    if (kind === CONSTANT && verb === "wrote to") {
      machine.stop(...fault(address, "which is a constant or a string"));
    }
    let at = address;
    while (at < address + size && kind !== 0 && this.#kinds[at - DATA_BASE] === kind) at++;
    if (at === address + size) return kind === CONSTANT;

    const { name, address: start, size: bytes, isWritable } = this.#nearest(at) ??
      machine.stop(...fault(at, "outside the heap and static data"));
    const isHarmless = (isWritable || verb === "read from") && address >= start - STRAY_BYTES &&
      address + size <= start + bytes + STRAY_BYTES;
    machine[isHarmless ? "forgive" : "stop"](...fault(
      at,
      `${at < start ? "before the start" : "past the end"} of ${name}`,
      `${name} has ${counted(bytes, "byte")}, from ${
        memory.pointerText(start)
      }. Is an index out of bounds?`,
    ));
    return !isWritable;
  }

  /** The variable or named constant that a stray access at `at` was most likely meant for. */
  #nearest(at: number): Static | undefined {
    const distance = ({ address, size }: Static): number =>
      at < address ? address - at : Math.max(at - address - size, 0);
    return this.#statics.filter((placed) => placed.location && distance(placed) <= STRAY_BYTES)
      .sort((a, b) => distance(a) - distance(b))[0];
  }
}

/** A 32-bit pointer is unsigned, but one just below NULL reads better as negative. */
export function asUnsigned(pointer: number): number {
  return pointer <= -PAGE_SIZE ? pointer >>> 0 : pointer;
}
