// Where a heap's bytes go, found from the payloads' addresses alone, so for any design and language.

import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";

/** What a design adds to a payload. */
export interface Overheads {
  /** The bytes of a header and a footer together. */
  readonly tags: number;
  readonly smallestBlock: number;
  /** What the sizes of its blocks are multiples of. */
  readonly granule: number;
}

/** The bytes of the blocks that are in use, by what they hold. */
export interface UsedBytes {
  readonly payload: number;
  readonly headers: number;
  readonly padding: number;
}

const PROBES = 64;
/** Large enough for a block and a header of its own. */
const LARGE = 2000;

/** Each live payload but the highest, and the distance to the next one. */
function stridesIn(heap: Heap): (Allocation & { stride: number })[] {
  const live = [...heap.live.values()].sort((a, b) => a.address - b.address);
  return live.slice(0, -1).map((block, index) => ({
    ...block,
    stride: live[index + 1].address - block.address,
  }));
}

/** Measures a design's overheads by how closely it packs large blocks of every size, and tiny ones. */
export function overheadsOf(newHeap: () => Heap): Overheads {
  const probe = (sizeOf: (index: number) => number): ReturnType<typeof stridesIn> => {
    const heap = newHeap();
    for (let index = 0; index < PROBES; index++) heap.allocate(sizeOf(index));
    return stridesIn(heap);
  };
  const large = probe((index) => LARGE + index);
  const allBits = large.reduce((bits, { stride }) => bits | stride, 0);
  const smallestBlock = Math.min(...probe(() => 1).map(({ stride }) => stride));
  return {
    tags: Math.min(...large.map(({ stride, size }) => stride - size)),
    smallestBlock,
    granule: Math.min(allBits & -allBits, smallestBlock),
  };
}

/** Divides up the space from each payload to the next. What could hold another block is free. */
export function usedBytes(heap: Heap, { tags, smallestBlock, granule }: Overheads): UsedBytes {
  let [headers, padding] = [0, 0];
  for (const { size, stride } of stridesIn(heap)) {
    // A slot in a slab has no room for a header.
    const header = stride - size >= tags ? tags : 0;
    const needed = Math.max(smallestBlock, Math.ceil((size + header) / granule) * granule);
    headers += header;
    padding += (stride - needed >= smallestBlock ? needed : stride) - size - header;
  }
  return { payload: heap.liveBytes, headers, padding };
}
