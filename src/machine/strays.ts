import { HEAP_END, PAGE_SIZE, roundUp, STRAY_BYTES } from "./layout.ts";

/** What is needed of a `Memory`. */
interface AddressMap {
  readonly bytes: Uint8Array;
  firstUnmapped(address: number, size: number): number | undefined;
  isHeap(address: number, size: number): boolean;
}

/**
 * The unmapped bytes that a forgiving machine lets an allocator reach. As on hardware, they read as
 * zeros until they are written, and keep what was written when the heap grows over them.
 */
export class Strays {
  readonly #memory: AddressMap;
  readonly #written = new Set<number>();

  constructor(memory: AddressMap) {
    this.#memory = memory;
  }

  /** Readies an access that leaves mapped memory; false if it goes too far to be harmless. */
  allow(address: number, size: number, isWrite: boolean): boolean {
    const memory = this.#memory;
    const end = address + size;
    // A copy of too many bytes, as by a realloc that uses the new size, reads far but does no harm.
    const isOverread = !isWrite && memory.isHeap(address, 1) && end <= HEAP_END;
    const holes: [from: number, to: number][] = [];
    for (let from = memory.firstUnmapped(address, size); from !== undefined;) {
      const to = Math.min(end, roundUp(from + 1, PAGE_SIZE));
      if (!isOverread && !this.#isBesideMapped(from, to)) return false;
      holes.push([from, to]);
      from = memory.firstUnmapped(to, end - to);
    }
    for (const [from, to] of holes) {
      if (!isWrite && this.#written.size === 0) memory.bytes.fill(0, from, to);
      else {
        for (let at = from; at < to; at++) {
          if (isWrite) this.#written.add(at);
          else if (!this.#written.has(at)) memory.bytes[at] = 0;
        }
      }
    }
    return true;
  }

  /** Runs `fill` on newly mapped memory, and then puts back what was written there. */
  keepThrough(fill: () => void): void {
    if (this.#written.size === 0) return fill();
    const { bytes } = this.#memory;
    const kept = [...this.#written].map((at) => [at, bytes[at]]);
    fill();
    for (const [at, byte] of kept) {
      bytes[at] = byte;
      if (this.#memory.firstUnmapped(at, 1) === undefined) this.#written.delete(at);
    }
  }

  /** Whether an unmapped range within one page lies just past mapped memory, or just before it. */
  #isBesideMapped(from: number, to: number): boolean {
    if (to > HEAP_END) return false;
    const lowest = to - STRAY_BYTES - 1;
    const nextPage = roundUp(to, PAGE_SIZE);
    const isMapped = (at: number): boolean => this.#memory.firstUnmapped(at, 1) === undefined;
    return isMapped(lowest) || isMapped(Math.max(lowest, from - from % PAGE_SIZE)) ||
      (nextPage - from <= STRAY_BYTES && isMapped(nextPage));
  }
}
