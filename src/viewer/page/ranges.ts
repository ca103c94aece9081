import { HEAP_BASE, HEAP_END } from "../../machine/layout.ts";

/** A stretch of memory. */
export interface Extent {
  readonly address: number;
  readonly size: number;
}

/** The first address past an extent. */
export function endOf({ address, size }: Extent): number {
  return address + size;
}

/** Whether an address is where a heap can be. Static data lies below that, or in C above. */
export function isHeapAddress(address: number): boolean {
  return address >= HEAP_BASE && address < HEAP_END;
}

/** The first index below `length` at which `isPast` holds, or `length`. It must hold from there on. */
export function firstWhere(length: number, isPast: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first of some sorted, disjoint extents that shares a byte with the given range. */
export function overlapping<Item extends Extent>(
  sorted: readonly Item[],
  address: number,
  size: number = 1,
): Item | undefined {
  const item = sorted[firstWhere(sorted.length, (at) => endOf(sorted[at]) > address)];
  return item && item.address < address + size ? item : undefined;
}

/** Those of some sorted, disjoint extents that reach into the range from `from` up to `to`. */
export function between<Item extends Extent>(
  sorted: readonly Item[],
  from: number,
  to: number,
): Item[] {
  return sorted.slice(
    firstWhere(sorted.length, (at) => endOf(sorted[at]) > from),
    firstWhere(sorted.length, (at) => sorted[at].address >= to),
  );
}

/** `value`, or the nearer bound. The lower bound wins. */
export function clamp(value: number, low: number, high: number): number {
  return Math.max(Math.min(value, high), low);
}
