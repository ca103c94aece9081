import { counted } from "../../../base/text.ts";
import { CALL_SITES, DATA_BASE, STACK_BOTTOM, STACK_TOP } from "../compiler/abi.ts";
import type { Static } from "../compiler/build.ts";
import { HEAP_END, hex, PAGE_SIZE } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import { STRAY_BYTES } from "../../../machine/memory.ts";

/** Who may touch memory, and at what cost. Addresses are signed 32-bit numbers, as wasm has them. */
export interface Access {
  /** Stops the call unless it may read these bytes, and counts `work`. */
  read(address: number, size: number, alignment: number, work: number): void;
  /** Likewise for a write. */
  write(address: number, size: number, alignment: number, work: number): void;
}

/** A static, at the address that the linker gave it. */
export interface PlacedStatic extends Static {
  readonly address: number;
}

const CONSTANT = 1;
/** Marks a byte of a writable static in {@linkcode CheckedAccess.kinds}. */
export const VARIABLE = 2;

/**
 * The machine's rules, extended to C's own memory. The heap and variables are work, as `load` and
 * `store` are. The stack and constants are free, as TypeScript's local variables and constants are.
 */
export class CheckedAccess implements Access {
  /** For each byte from `DATA_BASE` on: `CONSTANT`, `VARIABLE` or 0. */
  readonly kinds: Uint8Array;

  readonly #machine: Machine;
  #statics: readonly PlacedStatic[] = [];

  constructor(machine: Machine) {
    this.#machine = machine;
    this.kinds = new Uint8Array(machine.memory.bytes.length - DATA_BASE);
    machine.memory.map(DATA_BASE, this.kinds.length);
  }

  /** Takes the static data of the binary that runs from now on. */
  use(statics: readonly PlacedStatic[]): void {
    const mark = ({ address, size }: PlacedStatic, kind: number): void =>
      void this.kinds.fill(kind, address - DATA_BASE, address - DATA_BASE + size);
    for (const old of this.#statics) mark(old, 0);
    this.#statics = statics.filter(({ address }) => address >= DATA_BASE);
    for (const placed of this.#statics) mark(placed, placed.isWritable ? VARIABLE : CONSTANT);
  }

  read(address: number, size: number, alignment: number, work: number): void {
    if (this.#isFree("read from", address, size)) return;
    this.#machine.admitRead(asNumber(address), size, alignment, work);
  }

  write(address: number, size: number, alignment: number, work: number): void {
    if (this.#isFree("wrote to", address, size)) return;
    this.#machine.admitWrite(asNumber(address), size, alignment, work);
  }

  /** Whether the range is on the stack or a constant. One that strays from these is a fault. */
  #isFree(verb: "read from" | "wrote to", address: number, size: number): boolean {
    if (address < HEAP_END || address >= DATA_BASE + this.kinds.length) return false;
    const stop = (at: number, place: string, ...notes: string[]): never =>
      this.#machine.stop("bad-address", `${verb} ${hex(at)}, ${place}`, { address: at, notes });

    if (address < CALL_SITES) {
      if (address >= STACK_BOTTOM && address + size <= STACK_TOP) return true;
      return stop(
        address < STACK_BOTTOM ? address : Math.max(address, STACK_TOP),
        "outside the stack",
        "Is a local array too large, or an index into it out of bounds?",
      );
    }
    const kind = this.kinds[address - DATA_BASE] ?? 0;
    if (kind === CONSTANT && verb === "wrote to") stop(address, "which is a constant or a string");
    let at = address;
    while (at < address + size && kind !== 0 && this.kinds[at - DATA_BASE] === kind) at++;
    if (at === address + size) return kind === CONSTANT;

    const nearest = this.#nearest(at) ?? stop(at, "outside the heap and static data");
    const { name, address: start, size: bytes, isWritable } = nearest;
    const isHarmless = (isWritable || verb === "read from") &&
      address >= Math.max(start - STRAY_BYTES, DATA_BASE) &&
      address + size <= start + bytes + STRAY_BYTES;
    this.#machine[isHarmless ? "forgive" : "stop"](
      "bad-address",
      `${verb} ${hex(at)}, ${at < start ? "before the start" : "past the end"} of ${name}`,
      {
        address: at,
        notes: [
          `${name} has ${counted(bytes, "byte")}, from ${hex(start)}. Is an index out of bounds?`,
        ],
      },
    );
    return !isWritable;
  }

  /** The variable or named constant that a stray access at `at` was most likely meant for. */
  #nearest(at: number): PlacedStatic | undefined {
    const distance = ({ address, size }: PlacedStatic): number =>
      at < address ? address - at : Math.max(at - address - size, 0);
    return this.#statics.filter((placed) => placed.location && distance(placed) <= STRAY_BYTES)
      .sort((a, b) => distance(a) - distance(b))[0];
  }
}

/** Pointers are unsigned, but one just below NULL reads better as negative. */
export function asNumber(pointer: number): number {
  return pointer > -PAGE_SIZE ? pointer : pointer >>> 0;
}
