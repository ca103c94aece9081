import type { Options } from "../../machine/machine.ts";

/** The constants of `layout.ts`, which code inside a realm cannot import. */
export type AddressSpace = Readonly<
  Record<"STATIC_BASE" | "STATIC_SIZE" | "HEAP_BASE" | "HEAP_END" | "PAGE_SIZE", number>
>;

/** A machine that only does what it is told. */
export interface BareMachine {
  /** The functions of `heaplab/machine`. */
  readonly api: Record<string, unknown>;
  /** Holds a `console` that shows nothing. */
  readonly globals: Record<string, unknown>;
  /** Empties the heap, and zeroes static data and the heap up to `end`. */
  wipe(end: number): void;
}

/**
 * Builds a machine that checks and counts nothing, for timing a run that the referee has accepted.
 * It has no way back to the kit, and its views of `buffer` are the realm's own: even the errors that
 * they throw lead nowhere.
 *
 * Runs inside the realm, from its source text: it may use nothing from outside its own body.
 */
export function createBareMachine(
  buffer: ArrayBufferLike,
  layout: AddressSpace,
  chosen: Options,
  alignment: number,
): BareMachine {
  /** Up to this many bytes, a loop beats the call of a built-in. */
  const SHORT_COPY = 128;
  const { STATIC_BASE, STATIC_SIZE, HEAP_BASE, HEAP_END, PAGE_SIZE } = layout;
  const bytes = new Uint8Array(buffer);
  const view = new DataView(buffer);
  const words = new Uint32Array(buffer);
  const options = new Map(Object.entries(chosen));
  const ends = { statics: STATIC_BASE, heap: HEAP_BASE };

  const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

  function grow(address: number, size: number): number {
    if (size <= 0 || address + size > HEAP_END) return -1;
    ends.heap = (address + size) | 0;
    return address;
  }

  function memmove(to: number, from: number, size: number): number {
    if (size <= SHORT_COPY && ((to | from | size) & 3) === 0 && (to < from || to >= from + size)) {
      for (let at = 0; at < size; at += 4) words[(to + at) >> 2] = words[(from + at) >> 2];
    } else bytes.copyWithin(to, from, from + size);
    return to;
  }

  const silent = (): void => {};
  return {
    api: {
      load: (address: number): number => view.getUint32(address, true),
      store: (address: number, value: number): void => view.setUint32(address, value, true),
      load8: (address: number): number => bytes[address >> 0],
      store8: (address: number, value: number): void => void (bytes[address >> 0] = value),
      memcpy: memmove,
      memmove,
      memset(to: number, byte: number, size: number): number {
        bytes.fill(byte, to, to + size);
        return to;
      },
      sbrk: (size: number): number => size === 0 ? ends.heap : grow(ends.heap, size),
      mmap: (size: number): number => grow(roundUp(ends.heap, PAGE_SIZE), roundUp(size, PAGE_SIZE)),
      reserve(size: number): number {
        const address = roundUp(ends.statics, 8);
        ends.statics = address + size;
        return address;
      },
      option: (name: string): number | undefined => options.get(name),
      alignment: (): number => alignment,
      todo(): never {
        throw new Error("not written yet");
      },
    },
    globals: {
      console: Object.fromEntries(
        ["log", "info", "warn", "error", "debug", "table", "assert"].map((name) => [name, silent]),
      ),
    },
    wipe(end: number): void {
      bytes.fill(0, STATIC_BASE, STATIC_BASE + STATIC_SIZE);
      bytes.fill(0, HEAP_BASE, end);
      ends.heap = HEAP_BASE;
    },
  };
}
