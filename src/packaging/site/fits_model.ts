// The allocator of the lecture page. It is a model, and no answer to any lab: its blocks have no
// headers, and it keeps them in an array, which a real allocator cannot do.

import { type Block, NULL, option, sbrk } from "heaplab/machine";

const blocks: { address: number; size: number; free: boolean }[] = [];
/** Where the latest allocation ended. */
let rover = 0;

const FITS: ((holes: typeof blocks) => (typeof blocks)[number] | undefined)[] = [
  (holes) => holes[0],
  (holes) => holes.find(({ address, size }) => address + size > rover) ?? holes[0],
  (holes) => holes.toSorted((a, b) => a.size - b.size)[0],
  (holes) => holes.toSorted((a, b) => b.size - a.size)[0],
];

export function init(size: number): number {
  blocks.push({ address: sbrk(size), size, free: true });
  return 0;
}

export function malloc(wanted: number): number {
  const size = Math.ceil(wanted / 8) * 8;
  const hole = FITS[option("fit")](blocks.filter((block) => block.free && block.size >= size));
  if (!hole || size === 0) return NULL;
  rover = hole.address + size;
  const rest = { address: rover, size: hole.size - size, free: true };
  if (rest.size > 0) blocks.splice(blocks.indexOf(hole) + 1, 0, rest);
  return Object.assign(hole, { size, free: false }).address;
}

export function free(pointer: number): void {
  const index = blocks.findIndex(({ address }) => address === pointer);
  if (index < 0) return;
  blocks[index].free = true;
  for (const low of [index, index - 1]) {
    if (blocks[low]?.free && blocks[low + 1]?.free) {
      blocks[low].size += blocks.splice(low + 1, 1)[0].size;
    }
  }
}

export const heapBlocks = (): Block[] => blocks;
