import {
  HEAP_BASE,
  HEAP_END,
  hex,
  MAX_HEAP_SIZE,
  PAGE_SIZE,
  roundUp,
  STATIC_BASE,
  STATIC_SIZE,
  STRAY_BYTES,
} from "./layout.ts";
import { Strays } from "./strays.ts";

/** How a fresh heap behaves. */
export interface MemorySetup {
  /** The most bytes that the heap may grow by. 256 MiB by default. */
  readonly limit?: number;
  /** Leaves an unmapped page between one growth and the next. */
  readonly gaps?: boolean;
  /** Fills new memory with zeros instead of junk. */
  readonly zeroed?: boolean;
  /** Carries on after an access that is wrong but that hardware forgives, and notes the first. */
  readonly forgiving?: boolean;
  /** What every payload's address must be a multiple of: 4 or more, 8 by default. */
  readonly alignment?: number;
  /** Makes all of `limit` the heap from the start, for an allocator that never grows it. */
  readonly segment?: boolean;
  /** Measures the heap up to the end of the highest payload that it has had, as for a segment. */
  readonly span?: boolean;
}

/** One request for memory that the machine granted. */
export interface Growth {
  /** The call that asked. */
  readonly source: "sbrk" | "mmap";
  /** Where the new memory starts. */
  readonly address: number;
  /** Its size in bytes. */
  readonly size: number;
}

/** A variable in static data. */
export interface Variable {
  /** Its name in the source. */
  readonly name: string;
  /** Where it starts. */
  readonly address: number;
  /** Its size in bytes. */
  readonly size: number;
}

/** The parts of a memory that a language may bring, so that its own code can reach them. */
export interface MemoryParts {
  readonly buffer?: ArrayBuffer;
  /** `owned` must start at a multiple of 4. See {@linkcode Memory.owned} and `Meter.fuel`. */
  readonly tables?: { readonly owned: Uint8Array; readonly fuel: Int32Array };
  /** What the submission's pointers add to an address; 0 by default. */
  readonly origin?: number;
}

// The high half makes junk recognisable in a message. The low half varies, so that no flag bit
// reads as always set or always clear.
const JUNK_MARK = 0xbad0;
const JUNK_WORDS = 1021;
const JUNK_PERIOD = 4 * JUNK_WORDS;
/** Two periods, so that one can be copied from any place in the first. */
const JUNK = new Uint32Array(2 * JUNK_WORDS).map((_, word) => junkAt(4 * word));

/** The entries of `owned` for a stretch that holds no payload. */
const UNOWNED = new Uint8Array(1 << 16);

/** Whether two arrays hold the same `length` bytes, the one from `inA` and the other from `inB`. */
function areEqual(a: Uint8Array, inA: number, b: Uint8Array, inB: number, length: number): boolean {
  const left = new DataView(a.buffer, a.byteOffset + inA);
  const right = new DataView(b.buffer, b.byteOffset + inB);
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    if (left.getInt32(at, true) !== right.getInt32(at, true)) return false;
  }
  for (; at < length; at++) if (a[inA + at] !== b[inB + at]) return false;
  return true;
}

/** The junk that fresh memory holds in the word at `address`. */
export function junkAt(address: number): number {
  return ((JUNK_MARK << 16) | (Math.imul(address % JUNK_PERIOD, 0x9e3779b1) >>> 16)) >>> 0;
}

/** Whether `value` is, or was computed from, a word that nobody wrote. */
export function looksLikeJunk(value: number): boolean {
  return Math.abs((value >>> 16) - JUNK_MARK) <= 0x40;
}

/** The address space: its bytes, which of them are mapped, and which the program owns. */
export class Memory {
  /** Every byte, by address. */
  readonly bytes: Uint8Array;
  /** The same memory, by address ÷ 4. */
  readonly words: Uint32Array;
  /** The same memory, for reads at any address. */
  readonly view: DataView;
  /** Per page, the address at which its mapped part ends; 0 if it has none. */
  readonly pageEnds: Int32Array = new Int32Array(2 ** 32 / PAGE_SIZE);
  /** Per word, how many of its leading bytes (0 to 4) are live payload. */
  readonly owned: Uint8Array;

  /** What the submission's pointers add to an address. */
  readonly origin: number;

  strays: Strays = new Strays(this);
  /** What `reserve` has handed out, in order. */
  variables: Variable[] = [];
  /** Every granted request, oldest first. */
  growths: Growth[] = [];
  /** How many requests were refused. */
  refusals = 0;
  /** How far the heap has grown, gaps aside. Of a segment, only the pages in use count. */
  heapBytes = 0;
  /** The end of the newest growth. */
  break: number = HEAP_BASE;
  /** The most bytes that the heap may grow by. */
  limit: number = MAX_HEAP_SIZE;
  /** Compares long stretches. A host that has `memcmp` puts it here, which is ten times quicker. */
  areEqual: typeof areEqual = areEqual;
  /** Hears of the new end of the heap, before the memory is touched. */
  onGrowth: ((end: number) => void) | undefined;

  #setup: MemorySetup = {};
  /** A copy for the hot paths: setups come in many shapes, which makes their fields slow to read. */
  #isSegment = false;
  /** No payload has ended above this address. */
  #ownedEnd: number = HEAP_BASE;

  /** The system commits the buffer's pages only as they are touched. */
  constructor({ buffer = new ArrayBuffer(HEAP_END), tables, origin = 0 }: MemoryParts = {}) {
    this.origin = origin;
    this.bytes = new Uint8Array(buffer);
    this.words = new Uint32Array(buffer);
    this.view = new DataView(buffer);
    this.owned = tables?.owned ?? new Uint8Array(this.words.length);
  }

  /** Empties the heap and zeroes static data. */
  reset(setup: MemorySetup): void {
    this.pageEnds.fill(0, 0, Math.ceil(this.break / PAGE_SIZE));
    this.owned.fill(0, HEAP_BASE / 4, Math.ceil(this.#ownedEnd / 4));
    this.#ownedEnd = HEAP_BASE;
    this.bytes.fill(0, STATIC_BASE, STATIC_BASE + STATIC_SIZE);
    this.growths = [];
    this.refusals = 0;
    this.heapBytes = 0;
    this.break = HEAP_BASE;
    this.limit = Math.min(setup.limit ?? MAX_HEAP_SIZE, MAX_HEAP_SIZE);
    this.#setup = setup;
    this.#isSegment = setup.segment ?? false;
    this.strays = new Strays(this);
    this.rewindStatics();
    if (!setup.segment) return;
    this.break += this.limit;
    this.growths.push({ source: "sbrk", address: HEAP_BASE, size: this.limit });
  }

  /** See {@linkcode MemorySetup.span}. */
  get isMeasuredBySpan(): boolean {
    return this.#setup.span ?? this.#isSegment;
  }

  /** Writes an address as the submission would print a pointer to it. */
  pointerText(address: number): string {
    return hex(address >= PAGE_SIZE ? address + this.origin : address);
  }

  /** Makes `reserve` hand out the same addresses again, with their contents kept. */
  rewindStatics(): void {
    this.variables = [];
    this.owned.fill(0, STATIC_BASE / 4, (STATIC_BASE + STATIC_SIZE) / 4);
  }

  /** The address of `size` bytes of static data, or -1 if too few are left. */
  reserve(size: number, name: string): number {
    const last = this.variables.at(-1);
    const end = last ? last.address + last.size : STATIC_BASE;
    const address = roundUp(end, 8);
    if (address + size > STATIC_BASE + STATIC_SIZE) return -1;
    // The padding counts as owned, which keeps a store into it off the fast path.
    this.owned.fill(4, end >>> 2, address >>> 2);
    this.variables.push({ name, address, size });
    this.map(address, size);
    return address;
  }

  /** The first address of a range of static data that is in no variable, if there is one. */
  firstPadding(address: number, size: number): number | undefined {
    let at = address;
    for (const variable of this.variables) {
      if (variable.address <= at) at = Math.max(at, variable.address + variable.size);
    }
    return at < address + size ? at : undefined;
  }

  /** The address of `size` more bytes of heap, or -1. */
  grow(source: Growth["source"], size: number): number {
    const leavesGap = this.#setup.gaps && this.heapBytes > 0;
    const next = leavesGap || source === "mmap" ? roundUp(this.break, PAGE_SIZE) : this.break;
    const address = leavesGap ? next + PAGE_SIZE : next;
    const room = this.#isSegment ? 0 : this.limit - this.heapBytes;
    if (size <= 0 || size > room || address + size > HEAP_END) {
      this.refusals++;
      return -1;
    }
    this.#mapFresh(address, size);
    this.growths.push({ source, address, size });
    this.break = address + size;
    return address;
  }

  /** Maps a range. It must start a page, or continue the mapped part of one. */
  map(address: number, size: number): void {
    const end = address + size;
    for (let page = Math.floor(address / PAGE_SIZE); page * PAGE_SIZE < end; page++) {
      this.pageEnds[page] = Math.min(end, (page + 1) * PAGE_SIZE);
    }
  }

  /** The first address of the range that is not mapped, or undefined if all are. */
  firstUnmapped(address: number, size: number): number | undefined {
    for (let at = address; at < address + size;) {
      const mappedTo = this.pageEnds[Math.floor(at / PAGE_SIZE)] ?? 0;
      if (at < 0 || at >= mappedTo) return at;
      at = mappedTo;
    }
    return undefined;
  }

  /** Readies the pages of a segment around a range. Each is filled only when it is first used. */
  touch(address: number, size: number): void {
    if (!this.#isSegment) return;
    const start = Math.max(address - STRAY_BYTES, HEAP_BASE);
    const end = Math.min(address + size + STRAY_BYTES, this.break);
    for (let page = start - start % PAGE_SIZE; page < end; page += PAGE_SIZE) {
      if (this.pageEnds[page / PAGE_SIZE] > 0) continue;
      this.#mapFresh(page, Math.min(PAGE_SIZE, this.break - page));
    }
  }

  /** Whether all of a range lies in the heap. */
  isHeap(address: number, size: number): boolean {
    return address >= HEAP_BASE && address + size <= this.break &&
      (this.heapBytes === this.break - HEAP_BASE || this.#isSegment ||
        this.firstUnmapped(address, size) === undefined);
  }

  /** The first address of a mapped range that is live payload, or undefined if none is. */
  firstOwned(address: number, size: number): number | undefined {
    const { owned } = this;
    const end = address + size;
    if (size > 0 && (address & 3) < owned[address >>> 2]) return address;
    const endWord = (end + 3) >>> 2;
    let word = (address >>> 2) + 1;
    while (endWord - word > 64) {
      const length = Math.min(endWord - word, UNOWNED.length);
      if (!this.areEqual(owned, word, UNOWNED, 0, length)) break;
      word += length;
    }
    for (; word < endWord; word++) if (owned[word] !== 0) return word * 4;
    return undefined;
  }

  /** Marks a word-aligned range as live payload. */
  own(address: number, size: number): void {
    const lastWord = (address + size) >>> 2;
    this.#ownedEnd = Math.max(this.#ownedEnd, address + size);
    this.#mark(4, address >>> 2, lastWord);
    if (size & 3) this.owned[lastWord] = size & 3;
  }

  /** Undoes {@linkcode Memory.own}. */
  disown(address: number, size: number): void {
    this.#mark(0, address >>> 2, (address + size + 3) >>> 2);
  }

  #mark(entry: number, firstWord: number, endWord: number): void {
    const { owned } = this;
    // Most payloads are so small that a loop is done before `fill` has begun.
    if (endWord - firstWord > 32) owned.fill(entry, firstWord, endWord);
    else for (let word = firstWord; word < endWord; word++) owned[word] = entry;
  }

  #mapFresh(address: number, size: number): void {
    this.heapBytes += size;
    this.onGrowth?.(this.#isSegment ? HEAP_BASE + this.heapBytes : address + size);
    this.map(address, size);
    const [firstWord, endWord] = [Math.ceil(address / 4), Math.ceil((address + size) / 4)];
    this.strays.keepThrough(() => this.#fillFresh(firstWord, endWord));
  }

  #fillFresh(firstWord: number, endWord: number): void {
    const { words } = this;
    if (this.#setup.zeroed) return void words.fill(0, firstWord, endWord);
    // Junk repeats, so one period is copied and then doubled until it fills the range.
    const phase = firstWord % JUNK_WORDS;
    let word = Math.min(endWord, firstWord + JUNK_WORDS);
    words.set(JUNK.subarray(phase, phase + word - firstWord), firstWord);
    for (; word < endWord; word += word - firstWord) {
      words.copyWithin(word, firstWord, Math.min(word, firstWord + endWord - word));
    }
  }
}
