//  0           STATIC_BASE    HEAP_BASE                         HEAP_END
//  | unmapped  | reserve() |  | heap, grows this way → …        |

/** The null pointer. */
export const NULL = 0;
/** The size of a page, in bytes. */
export const PAGE_SIZE = 4096;
/** What a payload's address must be a multiple of, unless a run says otherwise. */
export const DEFAULT_ALIGNMENT = 8;
/** The address of the first byte of static data. */
export const STATIC_BASE = 0x8000;
/** How many bytes `reserve` hands out in all. */
export const STATIC_SIZE = 256;
/** The address of the first byte of the heap. */
export const HEAP_BASE = 0x10000;
/** The most bytes that a heap can hold. */
export const MAX_HEAP_SIZE: number = 256 * 1024 * 1024;
/** The first address that no heap can reach. */
export const HEAP_END: number = HEAP_BASE + MAX_HEAP_SIZE;

/** How far outside mapped memory an access is a stray one, which a forgiving machine lets pass. */
export const STRAY_BYTES = 64;

/** Rounds `value` up to a multiple of `step`, with no 32-bit wrap. */
export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

/** Writes an address the way that all messages do. */
export function hex(address: number): string {
  return `${address < 0 ? "-" : ""}0x${Math.abs(address).toString(16)}`;
}
