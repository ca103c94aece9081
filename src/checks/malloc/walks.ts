// What the two walks must show. They may leave out prologue, epilogue and padding, and a block may
// hold several payloads, as a slab does.

import { grouped } from "../../base/text.ts";
import type { Block } from "../../machine/api.ts";
import { hex } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { byAddress } from "./row.ts";

/** From this size on, a payload has a block and a header to itself, and is free once freed. */
export const LARGE_PAYLOAD = 1500;

const endOf = ({ address, size }: Block): number => address + size;

/** Names a block of a walk. */
export function blockText({ address, size }: Block): string {
  return `block of ${grouped(size)} bytes at ${hex(address)}`;
}

/** The block of a walk that holds all of a payload. */
export function blockAround(blocks: readonly Block[], payload: Allocation): Block | undefined {
  return blocks.find((block) => block.address <= payload.address && endOf(payload) <= endOf(block));
}

/** Walks the heap, and expects ordered blocks that agree with the live payloads. */
export function walkHeap(heap: Heap): Block[] {
  const blocks = heap.walk("heapBlocks");
  expectOrdered(heap, blocks);
  let index = 0;
  let previous: Block | undefined;
  for (const payload of byAddress([...heap.live.values()])) {
    while (index < blocks.length && endOf(blocks[index]) <= payload.address) index++;
    const block = blocks.at(index);
    const problem = problemAround(payload, block, block === previous);
    if (problem) {
      expect(
        false,
        `heapBlocks() ${problem} #${payload.id}, a live payload of ${
          grouped(payload.size)
        } bytes ` +
          `at ${hex(payload.address)}`,
        "A block's address is that of its header, and its size counts header, payload and footer.",
      );
    }
    previous = block;
  }
  return blocks;
}

function problemAround(payload: Allocation, block?: Block, shared?: boolean): string | undefined {
  if (!block || block.address > payload.address || endOf(block) < endOf(payload)) {
    return "has no block that holds all of";
  }
  if (block.free) return `calls the ${blockText(block)} free, but it holds`;
  if (payload.size < LARGE_PAYLOAD) return undefined;
  if (shared) return `has one ${blockText(block)} for both another payload and`;
  return block.address === payload.address ? "leaves out the header of" : undefined;
}

function expectOrdered(heap: Heap, blocks: readonly Block[]): void {
  const start = heap.growths.at(0)?.address ?? 0;
  const end = start + heap.heapBytes;
  const problemWith = (block: Block, previous?: Block): string | undefined => {
    if (block.size < 0 || block.address < start || endOf(block) > end) {
      return `which is not inside the heap (${hex(start)} to ${hex(end)})`;
    }
    const overlaps = previous && block.address < endOf(previous);
    return overlaps ? `which starts before the end of the ${blockText(previous)}` : undefined;
  };
  blocks.forEach((block, index) => {
    const problem = problemWith(block, blocks[index - 1]);
    if (problem) expect(false, `heapBlocks() yielded a ${blockText(block)}, ${problem}`);
  });
}

/** Expects the free lists to hold exactly the free blocks of a walk of the heap, each once. */
export function expectListed(heap: Heap, blocks: readonly Block[]): void {
  const free = new Map(blocks.filter(({ free }) => free).map((block) => [block.address, block]));
  const seen = new Set<number>();
  const problemWith = ({ address, size }: Block): string | undefined => {
    if (seen.has(address)) return " twice";
    const found = free.get(address);
    if (!found) return ", but heapBlocks() has no free block that starts there";
    return found.size === size ? undefined : `, but heapBlocks() has a ${blockText(found)}`;
  };
  for (const block of heap.walk("freeBlocks")) {
    // A list's dummy is no memory.
    if (block.size === 0) continue;
    const problem = problemWith(block);
    if (problem) expect(false, `freeBlocks() yielded a ${blockText(block)}${problem}`);
    seen.add(block.address);
  }
  const lost = free.values().find(({ address }) => !seen.has(address));
  if (lost) expect(false, `heapBlocks() has a free ${blockText(lost)} that freeBlocks() lacks`);
}
