// What the program writes into its payloads: a stretch of one long tape of random bytes, which
// starts at another place for each block. A copy that is short, shifted or from elsewhere shows.

import type { Memory } from "../machine/memory.ts";
import { glibcRand } from "../traces/random.ts";

// A prime number of words, so that no power-of-two slip lands on the same bytes.
const TAPE_WORDS = 8191;
const TAPE_BYTES = 4 * TAPE_WORDS;
/** From this many bytes on, a native copy or comparison beats a loop. */
const BULK = 192;

// The tape holds its period twice, so a stretch of up to one period never wraps.
const tapeWords = new Uint32Array(2 * TAPE_WORDS);
const tape = new Uint8Array(tapeWords.buffer);
const rand = glibcRand(1);
for (let word = 0; word < TAPE_WORDS; word++) tapeWords[word] = rand() ^ (rand() << 16);
tapeWords.copyWithin(TAPE_WORDS, 0);

const placeOf = (id: number, offset: number): number =>
  ((id % TAPE_WORDS) * 4 * 2477 + offset) % TAPE_BYTES;

/** Writes bytes `from` up to `to` of block `id`'s pattern, for a payload at `address`. */
export function writePattern(
  { bytes, words }: Memory,
  id: number,
  address: number,
  from: number,
  to: number,
): void {
  let offset = from;
  while (to - offset >= BULK) {
    const place = placeOf(id, offset);
    const length = Math.min(to - offset, TAPE_BYTES);
    bytes.set(tape.subarray(place, place + length), address + offset);
    offset += length;
  }
  let place = placeOf(id, offset);
  if ((offset & 3) === 0) {
    for (; offset + 4 <= to; offset += 4, place += 4) {
      words[(address + offset) >>> 2] = tapeWords[place >>> 2];
    }
  }
  while (offset < to) bytes[address + offset++] = tape[place++];
}

/** The first offset from `from` up to `to` at which a payload is not block `id`'s pattern. */
export function firstOffPattern(
  { bytes, words, areEqual }: Memory,
  id: number,
  address: number,
  from: number,
  to: number,
): number | undefined {
  let offset = from;
  while (to - offset >= BULK) {
    const place = placeOf(id, offset);
    const length = Math.min(to - offset, TAPE_BYTES);
    if (!areEqual(bytes, address + offset, tape, place, length)) break;
    offset += length;
  }
  let place = placeOf(id, offset);
  if ((offset & 3) === 0) {
    while (offset + 4 <= to && words[(address + offset) >>> 2] === tapeWords[place >>> 2]) {
      offset += 4;
      place += 4;
    }
  }
  for (; offset < to; offset++) if (bytes[address + offset] !== tape[place++]) return offset;
  return undefined;
}
