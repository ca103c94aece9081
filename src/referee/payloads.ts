import { HEAP_BASE } from "../machine/layout.ts";
import type { Memory } from "../machine/memory.ts";
import { firstOffPattern, writePattern } from "./pattern.ts";

/** A payload that an allocator handed to the program. */
export interface Allocation {
  /** Its number among the allocations on its heap, from 0. Resizing keeps it. */
  readonly id: number;
  /** The pointer that the allocator returned. */
  readonly address: number;
  /** The bytes that the program asked for. */
  readonly size: number;
  /** The call that returned it, counted from 1. */
  readonly step: number;
  /** The function that returned it. */
  readonly from: string;
}

/** The program's side of a heap: which payloads it owns, and what it wrote into them. */
export class Payloads {
  /** The live payloads, by id. */
  readonly live = new Map<number, Allocation>();
  /** The sum of their sizes. */
  liveBytes = 0;
  /** The highest that the sum has been. */
  peakBytes = 0;
  /** The highest address at which a payload has ended. */
  highestEnd: number = HEAP_BASE;

  readonly #memory: Memory;
  /** The leading bytes of the payloads that hold a caller's data instead of the pattern. */
  #written: Map<number, Uint8Array> | undefined;

  constructor(memory: Memory) {
    this.#memory = memory;
  }

  /** Takes ownership of a payload, and writes all of it past the first `kept` bytes. */
  add(block: Allocation, kept: number): void {
    this.#memory.own(block.address, block.size);
    writePattern(this.#memory, block.id, block.address, kept, block.size);
    this.#record(block);
  }

  /** Changes the size of a payload that is still owned and untouched, at the cost of the change. */
  stretch(old: Allocation, block: Allocation): void {
    const kept = Math.min(old.size, block.size);
    const from = kept & ~3;
    this.#memory.disown(old.address + from, old.size - from);
    this.#memory.own(block.address + from, block.size - from);
    writePattern(this.#memory, block.id, block.address, kept, block.size);
    this.#record(block);
  }

  /** Gives a payload up. */
  remove(block: Allocation): void {
    this.#memory.disown(block.address, block.size);
    this.live.delete(block.id);
    this.#written?.delete(block.id);
    this.liveBytes -= block.size;
  }

  /** The live payload that holds `address`. */
  ownerOf(address: number): Allocation | undefined {
    return this.live.values().find((block) =>
      block.address <= address && address < block.address + block.size
    );
  }

  /** Replaces the pattern with a caller's own data. */
  write(block: Allocation, data: Uint8Array, offset: number): void {
    const { bytes } = this.#memory;
    bytes.set(data, block.address + offset);
    const known = Math.max(offset + data.length, this.#written?.get(block.id)?.length ?? 0);
    (this.#written ??= new Map()).set(block.id, bytes.slice(block.address, block.address + known));
  }

  /** The first of `size` bytes at `address` that is not what was written to block `id`. */
  firstDamage(id: number, address: number, size: number): number | undefined {
    const written = this.#written?.get(id)?.subarray(0, size);
    const known = written?.length ?? 0;
    for (let at = 0; at < known; at++) {
      if (this.#memory.bytes[address + at] !== written![at]) return at;
    }
    return firstOffPattern(this.#memory, id, address, known, size);
  }

  #record(block: Allocation): void {
    this.liveBytes += block.size - (this.live.get(block.id)?.size ?? 0);
    this.peakBytes = Math.max(this.peakBytes, this.liveBytes);
    this.highestEnd = Math.max(this.highestEnd, block.address + block.size);
    this.live.set(block.id, block);
    const written = this.#written?.get(block.id);
    if (written) this.#written?.set(block.id, written.subarray(0, block.size));
  }
}
