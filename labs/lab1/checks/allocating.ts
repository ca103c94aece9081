// What can pass before memFree is written.

import { type Check, counted, expect, grouped, hex, PAGE_SIZE, standardChecks } from "heaplab";
import {
  allocateAll,
  arena,
  expectMinusOne,
  expectNull,
  expectOneMapping,
  fill,
  MAX_HEADER,
  MAX_RESERVED,
  open,
  STYLES,
  unopened,
  WHOLE_PAGE,
} from "./arena.ts";
import { checkedDump } from "./dump.ts";

export const firstAllocation: Check = {
  ...standardChecks.firstBlock,
  group: "allocating",
  points: 2,
  hints: [
    "This check calls memInit, and then memAlloc(8, FIRST_FIT). Ignore errors for now.",
    "memInit gets the arena from mmap, writes one header at its start, and remembers where that " +
    "is in a word from reserve. It returns 0.",
    "memAlloc returns the address just after a header. It must be a multiple of 8.",
  ],
  run(context): void {
    const heap = arena(context);
    const { address } = heap.allocate(8);
    expect(
      address !== heap.growths[0].address,
      `memAlloc(8, 2) returned ${hex(address)}, the arena's first byte, with no header before it`,
      "Return the address just after the header. The program overwrites all that it is given.",
    );
  },
};

export const init: Check = {
  name: "init",
  group: "allocating",
  points: 3,
  about: "memInit returns 0 and maps whole pages once, nearly all of which can be allocated",
  hints: [
    "How large is the arena after memInit(1)? And what does your first header say?",
    "Round the size up to a multiple of PAGE_SIZE before you use it for anything.",
    "The first free block covers the rounded size, not the size that was asked for.",
  ],
  run(context): void {
    for (const [size, pages] of [[1, 1], [4096, 1], [4097, 2], [20_000, 5]]) {
      const heap = unopened(context);
      const result = heap.call("memInit", size);
      expect(result === 0, `memInit(${size}) returned ${result}, not 0`);
      expectOneMapping(heap);
      expect(
        heap.heapBytes === pages * PAGE_SIZE,
        `memInit(${size}) mapped ${grouped(heap.heapBytes)} bytes, not ${counted(pages, "page")}`,
      );
      const most = WHOLE_PAGE + (pages - 1) * PAGE_SIZE;
      expect(
        heap.tryAllocate(most),
        `after memInit(${size}), memAlloc(${most}, 2) returned NULL`,
        `The arena is empty, and has ${grouped(heap.heapBytes)} bytes.`,
      );
    }
  },
};

export const aligned: Check = {
  name: "aligned",
  group: "allocating",
  points: 4,
  about: "blocks of any size are aligned to 8 bytes, writable, and do not overlap",
  hints: [
    "After the first block is handed out, where does the second come from?",
    "Split: write a new header after the block, for the remainder, and make that the free block.",
    "Round each request up to a multiple of 8, so that the next header is aligned too.",
  ],
  run(context): void {
    for (const sizes of [[8], [8, 16, 32, 8], [1, 5, 14, 8, 1, 4, 9, 33, 55]]) {
      allocateAll(arena(context), sizes);
    }
  },
};

export const packing: Check = {
  name: "packing",
  group: "allocating",
  points: 3,
  after: ["aligned"],
  about: "a split hands out the low end, and a header takes at most 16 bytes",
  hints: [
    "Draw the arena after two allocations. Which end of the free block did they come from?",
    "The block that you hand out keeps the old header. The remainder gets a new one.",
    "A block takes its rounded payload and one header. Are you adding the header twice?",
  ],
  run(context): void {
    const size = 48;
    const heap = arena(context);
    let end = heap.growths[0].address + MAX_RESERVED;
    for (let count = 0; count < 60; count++) {
      const { id, address } = heap.allocate(size);
      expect(
        address <= end + MAX_HEADER,
        `block #${id}, of ${size} bytes, is at ${hex(address)}; it should be at ` +
          `${hex(end + MAX_HEADER)} or below`,
        "In an empty arena, blocks follow one another from the low end, with one header between them.",
      );
      end = address + size;
    }
  },
};

export const noSpace: Check = {
  name: "no-space",
  group: "errors",
  points: 4,
  after: ["init", "packing"],
  about: "a request that does not fit gives NULL and E_NO_SPACE",
  hints: [
    "What happens when your search reaches the end of the list?",
    "Store the error code in a word from reserve, and let memError load it.",
    "Does the size in your header include the header itself? Does the size that you compare it with?",
  ],
  run(context): void {
    const heap = arena(context);
    heap.allocate(2048);
    expectNull(heap, [2049, STYLES.first], "E_NO_SPACE", "2,048 of 4,096 bytes were taken");
    heap.allocate(1024);
    fill(heap);
    expectNull(heap, [8, STYLES.first], "E_NO_SPACE", "the same request had just failed");
    expectNull(arena(context), [4097, STYLES.first], "E_NO_SPACE", "the arena has 4,096 bytes");
  },
};

export const badInit: Check = {
  name: "bad-init",
  group: "errors",
  points: 3,
  after: ["no-space"],
  about: "memInit refuses a size of 0 or less, a second call and a failed mmap",
  hints: [
    "There are three ways for memInit to fail. Each gives -1 and E_BAD_ARGS.",
    "Static data starts as zeros, so a saved arena address of NULL means that none is open yet.",
    "mmap fails with -1. Test for that before you write a header there.",
  ],
  run(context): void {
    for (const size of [0, -1, -PAGE_SIZE, 2 ** 31, 2 ** 32 - 1]) {
      expectMinusOne(unopened(context), ["memInit", size], "E_BAD_ARGS", `memInit(${size})`);
    }
    const starved = context.newHeap({ unprepared: true, limit: PAGE_SIZE });
    expectMinusOne(starved, ["memInit", 8192], "E_BAD_ARGS", "memInit(8192), whose mmap failed,");

    const heap = arena(context);
    heap.allocate(96);
    expectMinusOne(heap, ["memInit", PAGE_SIZE], "E_BAD_ARGS", "a second memInit(4096)");
    expectOneMapping(heap);
    heap.allocate(96);
  },
};

export const badAlloc: Check = {
  name: "bad-alloc",
  group: "errors",
  points: 3,
  after: ["no-space"],
  about: "memAlloc refuses a size of 0 or less, an unknown style, and a call before memInit",
  hints: [
    "Test the arguments before you search. Each bad one gives NULL and E_BAD_ARGS.",
    "The styles are 0, 1 and 2. Anything else is unknown, and so is a negative number.",
    "Before memInit the list is empty too, but the error is E_BAD_ARGS and not E_NO_SPACE.",
  ],
  run(context): void {
    const early = unopened(context);
    expectNull(early, [8, STYLES.first], "E_BAD_ARGS", "memInit had not been called");
    open(early, PAGE_SIZE).allocate(8);
    for (const [size, style] of [[0, STYLES.first], [-8, STYLES.first], [8, 3], [8, -1]]) {
      const heap = arena(context);
      const why = size > 0 ? "there is no such style" : "a size must be 1 or more";
      expectNull(heap, [size, style], "E_BAD_ARGS", why);
      heap.allocate(2048);
    }
  },
};

export const dump: Check = {
  name: "dump",
  group: "freeing",
  points: 4,
  after: ["init", "aligned"],
  about: "memDump yields every block in address order, and none before memInit",
  hints: [
    "The free list does not know the allocated blocks. How else can you get from block to block?",
    "Blocks lie side by side: a block's address plus its size is the next block's address.",
    "Start at the arena's first address and stop at its end, so memInit must save both.",
  ],
  run(context): void {
    const heap = unopened(context);
    const { length } = heap.walk("memDump");
    expect(length === 0, `before memInit, memDump() yields ${counted(length, "block")}, not none`);
    checkedDump(open(heap, PAGE_SIZE));
    for (const size of [96, 8, 800, 24]) {
      heap.allocate(size);
      checkedDump(heap);
    }
  },
};
