import { counted } from "../../../base/text.ts";
import { CALL_SITES, DATA_BASE, GAP_BYTES, STACK_BOTTOM, STACK_TOP } from "../compiler/abi.ts";
import type { Static } from "../compiler/build.ts";
import { HEAP_END, hex, PAGE_SIZE } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";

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

  /** Whether the range is on the stack or a constant. Stops the call if it strays from one. */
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
    for (let at = address; at < address + size; at++) {
      if (kind === 0 || this.kinds[at - DATA_BASE] !== kind) stop(at, ...this.#strayFrom(at));
    }
    if (kind === CONSTANT && verb === "wrote to") stop(address, "which is a constant or a string");
    return kind === CONSTANT;
  }

  #strayFrom(at: number): [place: string, ...notes: string[]] {
    const distance = ({ address, size }: PlacedStatic): number =>
      at < address ? address - at : Math.max(at - address - size, 0);
    const [nearest] = this.#statics.filter(({ location }) => location !== undefined)
      .sort((a, b) => distance(a) - distance(b));
    if (!nearest || distance(nearest) > GAP_BYTES) return ["outside the heap and static data"];
    const { name, address, size } = nearest;
    return [
      `${at < address ? "before the start" : "past the end"} of ${name}`,
      `${name} has ${counted(size, "byte")}, from ${hex(address)}. Is an index out of bounds?`,
    ];
  }
}

/** Pointers are unsigned, but one just below NULL reads better as negative. */
export function asNumber(pointer: number): number {
  return pointer > -PAGE_SIZE ? pointer : pointer >>> 0;
}
