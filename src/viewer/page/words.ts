import { grouped } from "../../base/text.ts";
import { hex, STATIC_BASE } from "../../machine/layout.ts";
import { Access } from "../view_data.ts";
import { overlapping } from "./ranges.ts";
import type { View } from "./view.ts";

/** A word at the selected moment of the current call. */
export interface WordState {
  /** Missing where the allocator has nothing there: fresh memory, or the program's data. */
  readonly value?: number;
  /** What it held before the call wrote to it. */
  readonly old?: number;
  readonly isRead?: boolean;
  readonly isWritten?: boolean;
}

const JUNK_MARK = 0xbad0;

/** Writes a stored value: small ones in decimal, and what may be a pointer in hex. */
export function valueText(value: number): string {
  if (value >>> 16 === JUNK_MARK) return "junk";
  return value < STATIC_BASE ? String(value) : hex(value);
}

/** Writes a stored value both ways. */
export function fullValueText(value: number): string {
  return `${hex(value)} = ${grouped(value)}`;
}

/** Whether a kind of access writes. */
export function isWrite(kind: number): boolean {
  return kind === Access.write || kind === Access.bulkWrite;
}

/** Whether a kind of access covers many words. */
export function isBulk(kind: number): boolean {
  return kind === Access.bulkRead || kind === Access.bulkWrite;
}

/** Gives the state of any word, with the current call played up to its selected access. */
export function wordStates(view: View): (address: number) => WordState {
  const { model: { run: { accesses }, history }, step, scene } = view;
  const { start, end } = view.model.rowsOf(step);
  const touched = new Map<number, WordState>();
  const bulk: number[] = [];
  for (let row = start; row < end; row++) {
    const kind = accesses.kind[row];
    const hasHappened = row <= (view.row ?? end);
    if (isBulk(kind)) {
      if (hasHappened) bulk.push(row);
      continue;
    }
    const address = accesses.address[row] & ~3;
    const state = touched.get(address) ?? { value: accesses.old[row] };
    const change = isWrite(kind)
      ? { isWritten: true, old: state.old ?? accesses.old[row] }
      : { isRead: true };
    touched.set(address, hasHappened ? { ...state, ...change, value: accesses.value[row] } : state);
  }
  return (address): WordState => {
    const known = touched.get(address);
    if (known) return known;
    const kinds = bulk.filter((row) =>
      accesses.address[row] < address + 4 && address < accesses.address[row] + accesses.size[row]
    ).map((row) => accesses.kind[row]);
    const isWritten = kinds.includes(Access.bulkWrite);
    const isData = isWritten || overlapping(scene.payloads, address) !== undefined;
    const value = isData ? undefined : history.valueAfter(address, step);
    return { value, isWritten, isRead: kinds.includes(Access.bulkRead) };
  };
}
