import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { heapsOf } from "./support/in_process.ts";

const MACHINE = 'import { load, memset, sbrk, store } from "heaplab/machine";';

describe("calloc", () => {
  const calloc = async (bytes: string, zeroed: string) =>
    (await heapsOf(`${MACHINE} export function calloc(count, size) {
      return memset(sbrk(${bytes}), 0, ${zeroed});
    }`)).open();

  it("gives a block of count × size bytes", async () => {
    const heap = await calloc("count * size", "count * size");
    assert.deepEqual([heap.allocateZeroed(3, 8).size, heap.liveBytes], [24, 24]);
  });

  it("must zero the last byte too", async () => {
    const heap = await calloc("count * size", "count * size - 1");
    assert.throws(() => heap.allocateZeroed(3, 8), /calloc\(3, 8\) .* byte 23 is not 0/);
  });

  it("must not let the product wrap around", async () => {
    const heap = await calloc("count * size | 0", "count * size | 0");
    assert.throws(() => heap.tryAllocateZeroed(2 ** 29 + 1, 8), { kind: "outside-heap" });
  });
});

describe("a segment", () => {
  it("is mapped whole, cannot grow, and is measured by its span", async () => {
    const { open } = await heapsOf(`${MACHINE}
      export const init = (start, size) => (store(start + size - 4, 1), sbrk(8));
      export const malloc = (size, offset) => 0x10000 + offset;
      export const free = () => {};`);
    const heap = open({ segment: true, limit: 8192 });
    assert.deepEqual([heap.call("init", 0x10000, 8192), heap.heapBytes], [-1, 0]);
    heap.release(heap.allocate(20, 80));
    heap.allocate(8, 16);
    assert.deepEqual([heap.heapBytes, heap.peakBytes], [100, 20]);
    assert.throws(() => heap.allocate(16, 8184), { kind: "outside-heap" });
  });

  it("fills only the pages in use, and shows nothing of an earlier heap", async () => {
    const { open, machine } = await heapsOf(`${MACHINE}
      export function swap(at) { const old = load(at); store(at, 7); return old; }`);
    const far = 0x10000 + 2 ** 27 + 2048;
    for (const _ of [1, 2]) {
      const heap = open({ segment: true, zeroed: true });
      assert.deepEqual([heap.call("swap", far), heap.call("swap", far)], [0, 7]);
      assert.equal(machine.memory.heapBytes, 4096);
    }
  });
});

describe("a heap's counts", () => {
  it("add up accesses and prints over its calls", async () => {
    const heap = (await heapsOf(`${MACHINE}
      export const f = () => (store(memset(sbrk(640), 0, 640), 1), console.log(), 0);`)).open();
    heap.call("f");
    heap.call("f");
    assert.deepEqual([heap.accesses, heap.prints], [22, 2]);
  });
});

describe("repeated rounds", () => {
  const roundsOf = async (state: string, body: string) => {
    const heap = (await heapsOf(`import { load, reserve, sbrk, store } from "heaplab/machine";
      const AT = reserve(4), TURN = reserve(4); ${state}
      export const free = () => {};
      export function malloc() { if (!load(AT)) store(AT, sbrk(4096)); ${body} }`)).open();
    heap.repeat(100, () => heap.release(heap.allocate(8)));
    return heap.steps / 2;
  };

  it("end once an allocator repeats itself, in one round or in several", async () => {
    assert.equal(await roundsOf("", "return load(AT);"), 3);
    const turning = "store(TURN, (load(TURN) + 8) % 24); return load(AT) + load(TURN);";
    assert.equal(await roundsOf("", turning), 7);
  });

  it("go on while memory changes, though the results do not", async () => {
    assert.equal(await roundsOf("", "store(TURN, load(TURN) + 1); return load(AT);"), 100);
  });

  it("go on while the heap grows, or state may hide in a variable", async () => {
    assert.equal(await roundsOf("", "sbrk(8); return load(AT);"), 100);
    assert.equal(await roundsOf("let calls = 0;", "calls++; return load(AT);"), 100);
  });
});
