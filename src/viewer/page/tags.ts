// Boundary tags, read without knowing the allocator: where a word near every new payload holds a
// size that fits the request, that word is the header.

import { grouped } from "../../base/text.ts";
import { roundUp } from "../../machine/layout.ts";
import type { Model } from "./model.ts";

/** Where and how an allocator writes a block's size. */
export interface TagLayout {
  /** From the payload to the tag. */
  readonly offset: number;
  /** The bytes that a size of 1 stands for. */
  readonly unit: number;
  /** The bytes of a block that its size leaves out, such as those of its tags. */
  readonly uncounted: number;
  /** The value of the lowest bit in an allocated block, if that bit tells. */
  readonly allocatedBit?: number;
}

/** A word that holds a block's size. */
export interface Tag {
  readonly bytes: number;
  /** The bytes of the whole block. */
  readonly span: number;
  readonly isFree?: boolean;
  readonly isFooter: boolean;
}

const OFFSETS = [-4, -8, -12, -16, -24, -32];
const UNITS = [1, 8, 16];
const SAMPLES = 200;
/** A faulty allocator gets some of its tags wrong. */
const AGREEMENT = 0.75;
/** What a block may hold besides twice its request. */
const SLACK = 64;
/** The bits of a tag that may be flags. A third would let many pointers pass for tags. */
const FLAGS = 3;

const bytesIn = (value: number, unit: number): number =>
  unit > 1 ? value * unit : value - value % 8;

/** The layout of a run's tags, if it is evident. */
export function tagLayoutOf(
  { run: { payloads }, history, lastStep }: Model,
): TagLayout | undefined {
  const first = Math.max(payloads.born.findIndex((step) => step > 0), 0);
  const rows = Array.from(payloads.born.subarray(first, first + SAMPLES), (_, at) => first + at);
  for (const unit of UNITS) {
    for (const offset of OFFSETS) {
      const tagAfter = (row: number, step: number): number =>
        history.wordAfter(payloads.address[row] + offset, step)?.value ?? NaN;
      const fitting = rows.filter((row) => {
        const bytes = bytesIn(tagAfter(row, payloads.born[row]), unit);
        return bytes >= Math.max(payloads.size[row], 8) && bytes <= 2 * payloads.size[row] + SLACK;
      });
      if (fitting.length === 0 || fitting.length < AGREEMENT * rows.length) continue;
      const bits = new Set(fitting.map((row) => tagAfter(row, payloads.born[row]) % 2));
      const isSetWhenFree = fitting.some((row) =>
        payloads.died[row] <= lastStep && tagAfter(row, payloads.died[row]) % 2 === 1
      );
      const tells = unit === 1 && bits.size === 1 && (bits.has(1) || isSetWhenFree);
      const bytesOf = (row: number): number => bytesIn(tagAfter(row, payloads.born[row]), unit);
      // A size that leaves no room for the header is the payload's. The next header follows a footer.
      const isNet = fitting.some((row) => bytesOf(row) < payloads.size[row] - offset);
      const hasFooter = offset === -8 &&
        fitting.every((row) =>
          history.wordAfter(payloads.address[row] + bytesOf(row), payloads.born[row])?.value ===
            tagAfter(row, payloads.born[row])
        );
      const uncounted = isNet ? roundUp(-offset, 8) * (hasFooter ? 2 : 1) : 0;
      return { offset, unit, uncounted, allocatedBit: tells ? [...bits][0] : undefined };
    }
  }
  return undefined;
}

/** The word at `address` after `step` as a tag, if it has a tag's place and a plausible value. */
export function tagAt(
  model: Model,
  layout: TagLayout | undefined,
  address: number,
  step: number,
): Tag | undefined {
  const word = model.history.wordAfter(address, step);
  if (!layout || !word || word.value === 0) return undefined;
  const { offset, unit, uncounted, allocatedBit } = layout;
  const bytes = bytesIn(word.value, unit);
  const isPlausible = bytes <= model.mappedBytes &&
    (unit > 1 || word.value % 8 <= FLAGS);
  if (!isPlausible || (bytes === 0 && allocatedBit === undefined)) return undefined;
  const isFree = allocatedBit === undefined ? undefined : word.value % 2 !== allocatedBit;
  // A footer is as long as a header, so it leads to one from its own end.
  const span = bytes + uncounted;
  const header = span > -offset
    ? model.history.wordAfter(address - offset - span, step)
    : undefined;
  // Tags of 8 bytes all have a header's place. A footer then repeats the word that it leads to.
  if ((address - offset) % 8 === 0) {
    return { bytes, span, isFree, isFooter: header?.value === word.value };
  }
  return header && offset === -word.size ? { bytes, span, isFree, isFooter: true } : undefined;
}

/** Writes "56, allocated". */
export function tagText({ bytes, isFree }: Tag): string {
  if (isFree === undefined) return `${grouped(bytes)} bytes`;
  return `${grouped(bytes)}, ${isFree ? "free" : "allocated"}`;
}
