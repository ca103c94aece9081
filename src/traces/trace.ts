/** What one operation of a trace does. */
export const Operation: { readonly allocate: 0; readonly resize: 1; readonly release: 2 } = {
  allocate: 0,
  resize: 1,
  release: 2,
};

/** The slot of an operation that frees NULL. */
export const NO_SLOT: number = -1;

/**
 * A sequence of calls that names no allocator, as three columns. A slot is a pointer variable,
 * NULL at first: `allocate` overwrites it, `resize` replaces it and `release` clears it.
 */
export interface Trace {
  /** What tables call it. */
  readonly name: string;
  /** Each operation's {@linkcode Operation}. */
  readonly operations: Uint8Array;
  /** Each operation's slot: below `slotCount`, or {@linkcode NO_SLOT}. */
  readonly slots: Int32Array;
  /** Each operation's size in bytes; 0 for a release. */
  readonly sizes: Uint32Array;
  /** How many slots there are. */
  readonly slotCount: number;
}

/** Writes a {@linkcode Trace}, one call at a time. */
export class TraceBuilder {
  readonly #operations: number[] = [];
  readonly #slots: number[] = [];
  readonly #sizes: number[] = [];
  #slotCount = 0;

  /** How many operations there are so far. */
  get length(): number {
    return this.#operations.length;
  }

  /** Allocates into `slot`, or else into a new one. Returns the slot. */
  allocate(size: number, slot: number = this.#slotCount): number {
    this.#add(Operation.allocate, slot, size);
    return slot;
  }

  /** Resizes the block in `slot`. */
  resize(slot: number, size: number): void {
    this.#add(Operation.resize, slot, size);
  }

  /** Frees the block in `slot`. */
  release(slot: number): void {
    this.#add(Operation.release, slot, 0);
  }

  /** The trace so far. */
  build(name: string): Trace {
    return {
      name,
      operations: Uint8Array.from(this.#operations),
      slots: Int32Array.from(this.#slots),
      sizes: Uint32Array.from(this.#sizes),
      slotCount: this.#slotCount,
    };
  }

  #add(operation: number, slot: number, size: number): void {
    this.#operations.push(operation);
    this.#slots.push(slot);
    this.#sizes.push(size);
    this.#slotCount = Math.max(this.#slotCount, slot + 1);
  }
}
