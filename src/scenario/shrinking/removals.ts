// Ways to make a failing sequence shorter.

import { blockOf, type Call, sizeOf } from "../../referee/call.ts";
import type { Search } from "./search.ts";
import { strayTargets, withSize } from "./simplifications.ts";

/** Names what a call belongs to: its block, or else the call alone. */
const unitOf = (call: Call, index: number): number => blockOf(call) ?? -1 - index;

const unitsOf = (calls: readonly Call[]): number[] => [...new Set(calls.map(unitOf))];

function without(calls: readonly Call[], units: readonly number[]): Call[] {
  const dropped = new Set(units);
  return calls.filter((call, index) => !dropped.has(unitOf(call, index)));
}

/** Offers `attempt` ever smaller chunks of `items`, which are listed anew after each success. */
function inChunks(items: () => number[], attempt: (chunk: number[]) => boolean): void {
  let list = items();
  for (
    let size = Math.ceil(list.length / 2);
    size >= 1;
    size = size > 1 ? Math.ceil(size / 2) : 0
  ) {
    for (let start = 0; start < list.length;) {
      if (attempt(list.slice(start, start + size))) list = items();
      else start += size;
    }
  }
}

/** Keeps only the blocks of the last few calls. These tryouts are short, however long the run. */
export function keepRecent(search: Search): void {
  const { calls } = search;
  const units = calls.map(unitOf);
  for (let count = 1; count < calls.length / 2; count *= 2) {
    const recent = new Set(units.slice(-count));
    if (search.attempt(calls.filter((_, index) => recent.has(units[index])))) return;
  }
}

/** Drops the calls that only look at the heap, all at once. */
export function dropInspections(search: Search): void {
  const { calls } = search;
  const kept = calls.filter(({ role }, at) => role !== "inspect" || at === calls.length - 1);
  if (kept.length < calls.length) search.attempt(kept);
}

/** Drops blocks, each with all of its calls. */
export function dropBlocks(search: Search): void {
  inChunks(
    () => unitsOf(search.calls),
    (chunk) => search.attempt(without(search.calls, chunk)),
  );
}

/** Drops frees, resizes and the like, and keeps their blocks. */
export function dropCalls(search: Search): void {
  const droppable = (): number[] => {
    const pinned = strayTargets(search.calls);
    return search.calls.flatMap((call, index) =>
      typeof call.args[0] === "object" && (call.role === "other" || !pinned.has(blockOf(call)))
        ? [index]
        : []
    );
  };
  inChunks(droppable, (chunk) => {
    const dropped = new Set(chunk);
    return search.attempt(search.calls.filter((_, index) => !dropped.has(index)));
  });
}

/** Puts one block in the place of several neighbours, for a failure that needs their space used. */
export function fuseBlocks(search: Search): void {
  const byAddress = (): number[] => {
    const pinned = strayTargets(search.calls);
    return [...search.best.blocks.values()].sort((a, b) => a.address - b.address)
      .map(({ id }) => id).filter((id) => !pinned.has(id));
  };
  const fuse = (ids: number[]): boolean => {
    if (ids.length < 2) return false;
    const blocks = ids.map((id) => search.best.blocks.get(id)!);
    const end = blocks.reduce((end, { address, size }) => Math.max(end, address + size), 0);
    const span = end - blocks[0].address;
    const inOrder = ids.toSorted((a, b) => a - b);
    return [inOrder[0], inOrder.at(-1)!].some((kept) => {
      const calls = without(search.calls, ids.filter((id) => id !== kept));
      const first = calls.findIndex(({ block }) => block === kept);
      return search.attempt(calls.with(first, withSize(calls[first], span)));
    });
  };
  inChunks(byAddress, fuse);
  // The chunks above never straddle their own borders.
  for (let start = 1; start < byAddress().length; start++) {
    fuse(byAddress().slice(start, start + 2));
  }
}

/** Lets a block start at the size that it was resized to, in place of the resize. */
export function foldResizes(search: Search): void {
  for (let index = 0; index < search.calls.length; index++) {
    const { calls } = search;
    const resize = calls[index];
    if (resize.role !== "resize" || !resize.args[0] || !sizeOf(resize)) continue;
    const from = calls.findLastIndex(({ block }, at) => at < index && block === resize.block);
    const grown = withSize(calls[from], sizeOf(resize)!);
    const early = calls.with(from, grown).toSpliced(index, 1);
    const late = calls.with(index, grown).toSpliced(from, 1);
    if (search.attempt(early) || search.attempt(late)) index--;
  }
}
