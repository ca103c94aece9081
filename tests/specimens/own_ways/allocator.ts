// A sound allocator for lab 4 that does little as a textbook would. A table of 1 KiB starts its heap,
// headers take 64 bytes, a tag is twice a length plus one if in use, and links are distances.

import { load, memcpy, NULL, reserve, sbrk, store } from "heaplab/machine";

const HEADER = 64;
const TABLE_BYTES = 1024;
const FIELD = { tag: 0, link: 4 };
const TABLE = reserve(4);

const lengthOf = (block: number): number => load(block + FIELD.tag) >>> 1;
const after = (block: number): number => block + (load(block + FIELD.link) | 0);
const link = (from: number, to: number): void => store(from + FIELD.link, (to - from) >>> 0);

function mark(block: number, length: number, used: number): void {
  store(block + FIELD.tag, length * 2 + used);
}

export function init(): number {
  const table = sbrk(TABLE_BYTES);
  if (table === -1) return -1;
  store(TABLE, table);
  mark(table, 0, 1);
  link(table, table);
  return 0;
}

/** The block before the first that fits, on a circular list in address order. */
function search(before: number, length: number): number {
  const block = after(before);
  if (block === load(TABLE)) return NULL;
  return lengthOf(block) >= length ? before : search(block, length);
}

export function malloc(size: number): number {
  if (size === 0) return NULL;
  const length = Math.ceil(size / HEADER) * HEADER + HEADER;
  const before = search(load(TABLE), length);
  const block = before === NULL ? sbrk(length) : after(before);
  if (block === -1) return NULL;
  if (before !== NULL) {
    const spare = lengthOf(block) - length;
    if (spare > 0) {
      mark(block + length, spare, 0);
      link(block + length, after(block));
      link(block, block + length);
    }
    link(before, after(block));
  }
  mark(block, length, 1);
  return block + HEADER;
}

export function free(pointer: number): void {
  if (pointer === NULL) return;
  let block = pointer - HEADER;
  let length = lengthOf(block);
  let below = load(TABLE);
  while (after(below) > below && after(below) < block) below = after(below);
  let above = after(below);
  if (block + length === above) {
    length += lengthOf(above);
    above = after(above);
  }
  if (below + lengthOf(below) === block) {
    length += lengthOf(below);
    block = below;
  } else {
    link(below, block);
  }
  link(block, above);
  mark(block, length, 0);
}

export function realloc(pointer: number, size: number): number {
  const moved = malloc(size);
  if (pointer === NULL || (moved === NULL && size > 0)) return moved;
  if (size > 0) memcpy(moved, pointer, Math.min(size, lengthOf(pointer - HEADER) - HEADER));
  free(pointer);
  return moved;
}
