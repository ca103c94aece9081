// What can be told of a word from its address or its value alone.

import { HEAP_BASE, HEAP_END, STATIC_BASE } from "../../machine/layout.ts";

/** How far from a block's address its links lie. */
export const FIELDS = 16;
/** How far apart two fields of one block lie. */
export const SIBLINGS = 12;

/** Whether an address lies in static data, of either language. */
export function isVariable(address: number): boolean {
  return address < HEAP_BASE || address >= HEAP_END;
}

/** Whether a word's value is more likely an address than a size or a flag. */
export function looksLikeAddress(value: number): boolean {
  return value >= STATIC_BASE && value < HEAP_END * 1.1 && value % 4 === 0;
}

/** Whether it is more likely a size, with or without flags. */
export function looksLikeSize(value: number): boolean {
  return value > 0 && value < 1 << 24 && !looksLikeAddress(value);
}
