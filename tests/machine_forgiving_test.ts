import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { heapsOf } from "./support/in_process.ts";

/** Runs `body` with `p` at a fresh heap of 128 bytes, and `WORD` in static data. */
const run = async (body: string, setup = {}) => {
  const { open } = await heapsOf(`
    import { load, memcpy, memset, reserve, sbrk, store, store8 } from "heaplab/machine";
    const WORD = reserve(8);
    export const dirty = () => memset(sbrk(20000), 0xff, 20000);
    export const malloc = (size) => sbrk(size);
    export function test(p) {
      ${body}
    }`);
  // What an earlier heap left must not show through.
  open().call("dirty");
  const heap = open(setup);
  const start = heap.allocate(128);
  return { heap, call: () => heap.call("test", start.address + 128) };
};

const thrownBy = (action) => {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail("nothing was thrown");
};

const FORGIVEN = {
  "a read past the heap": ["return load(p + 60);", 0],
  "a read before the heap": ["return load(p - 128 - 64);", 0],
  "a write past the heap": ["store(p, 7); return load(p);", 7],
  "a write that the heap grows over": ["store(p + 4, 7); sbrk(64); return load(p + 4);", 7],
  "a write past a variable": ["store(WORD + 8, 7); return load(WORD + 8);", 7],
  "a write before a variable": ["store(WORD - 4, 7); return load(WORD - 4);", 7],
  "an overlapping memcpy": [
    "sbrk(16); store(p, 1); store(p + 4, 7); memcpy(p + 4, p, 8); return load(p + 8);",
    7,
  ],
  "a copy of far too many bytes": [
    "sbrk(9000); memcpy(p, p + 8996, 8000); return load(p + 7000);",
    0,
  ],
};

const HARMFUL = {
  "a read far past the heap": ["load(p + 64);", "bad-address"],
  "a write far before the heap": ["store(p - 128 - 68, 0);", "bad-address"],
  "a long write past the heap": ["sbrk(8); memset(p, 0, 5000);", "bad-address"],
  "a read from NULL": ["load(4);", "bad-address"],
  "a misaligned word, which TypeScript cannot reach": ["sbrk(8); load(p + 1);", "bad-address"],
  "a stray write that starts in a payload": ["memset(p - 4, 0, 8);", "payload-write"],
  "an overlapping memcpy into a payload": ["memcpy(p - 8, p - 12, 8);", "payload-write"],
  "an endless loop of stray reads": ["while (load(p) === 0);", "endless"],
};

describe("a forgiving machine", () => {
  for (const [name, [body, result]] of Object.entries(FORGIVEN)) {
    it(`carries on after ${name}, and notes the fault that a strict one throws`, async () => {
      const { heap, call } = await run(body, { forgiving: true });
      assert.equal(heap.forgiven, undefined);
      assert.equal(call(), result);
      const { kind, message, details } = thrownBy((await run(body)).call);
      assert.deepEqual(
        [heap.forgiven.kind, heap.forgiven.message, heap.forgiven.details],
        [kind, message, details],
      );
      assert.deepEqual([details.step, details.frames[0].line], [2, 7]);
    });
  }

  for (const [name, [body, kind]] of Object.entries(HARMFUL)) {
    it(`stops ${name}`, async () => {
      assert.throws((await run(body, { forgiving: true })).call, { kind });
    });
  }

  it("keeps the first access, though harm follows", async () => {
    const { heap, call } = await run("load(p); load(p + 8); load(0);", { forgiving: true });
    assert.throws(call, /NULL/);
    assert.match(heap.forgiven.message, /read from 0x10080/);
  });
});
