import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import {
  type Allocation,
  findLab,
  glibcRand,
  type Heap,
  readSubmission,
  shuffled,
} from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { DEFAULT_LIMITS as limits } from "../src/languages/limits.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { openHeap } from "../src/scenario/session.ts";
import { task } from "./support/cli.ts";

const FILE = "solutions/lab5/champion.ts";
const lab = await findLab("lab5");
const program = await loadProgram(readSubmission(kitPath(FILE)), limits, lab.url);
const newHeap = (setup = {}) => openHeap({ program, lab, limits, options: {} }, setup);

const many = (heap: Heap, count: number, size: number) =>
  Array.from({ length: count }, () => heap.allocate(size));

const assertFrugal = (heap: Heap, percent: number) => {
  const utilization = 100 * heap.peakBytes / heap.heapBytes;
  assert.ok(utilization >= percent, `utilization ${utilization}`);
  assert.ok(heap.accesses <= 60 * heap.steps, `work ${heap.accesses / heap.steps}`);
  assert.equal(heap.inspect("checkHeap"), true);
};

describe("the champion", () => {
  for (const file of [FILE, "solutions/lab5/allocator.ts"]) {
    it(`passes every check at an alignment of 16, in ${file}`, async () => {
      const { code, stdout } = await task(["lab5", "--file", file, "--align", "16"]);
      assert.equal(code, 0, stdout);
    });
  }

  it("earns all of lab 5's points", async () => {
    assert.match((await task(["lab5", "--file", FILE])).stdout, /Score: 100\/100/);
  });

  it("gives a slot only where a header would take room of its own", () => {
    const [slots, blocks] = [32, 24].map((size) => {
      const heap = newHeap({ alignment: 16 });
      many(heap, 2000, size);
      assert.ok(heap.heapBytes < 1.02 * 2000 * 32, `${heap.heapBytes} for ${size}`);
      return heap.walk("heapBlocks").length;
    });
    assert.ok(slots < 10 && blocks === 2000, `${slots} and ${blocks}`);
  });

  for (const small of [24, 55, 200, 1000]) {
    it(`coalesces the holes between blocks of ${small} bytes`, () => {
      const heap = newHeap();
      const large = Array.from({ length: 1500 }, () => {
        heap.allocate(small);
        return heap.allocate(5 * small);
      });
      for (const block of large) heap.release(block);
      many(heap, 1500, 6 * small);
      assertFrugal(heap, 96);
    });

    it(`grows a buffer among short-lived blocks of ${small} bytes`, () => {
      const heap = newHeap();
      let buffer = heap.allocate(150 * small);
      let note = null;
      for (let round = 0; round < 1000; round++) {
        const previous = note;
        note = heap.allocate(small);
        heap.release(previous);
        buffer = heap.resize(buffer, buffer.size + small);
      }
      assertFrugal(heap, 98);
    });
  }

  it("does not let a few survivors hold whole slabs", () => {
    const heap = newHeap();
    for (const block of shuffled(many(heap, 4000, 48), glibcRand(1)).slice(20)) heap.release(block);
    many(heap, 120, 1500);
    assertFrugal(heap, 90);
  });

  it("does not break a slab up again and again", () => {
    const heap = newHeap();
    for (const block of many(heap, 100, 8).slice(0, -1)) heap.release(block);
    for (let round = 0; round < 2000; round++) heap.release(heap.allocate(8));
    assert.ok(heap.accesses <= 25 * heap.steps, `work ${heap.accesses / heap.steps}`);
  });

  it("stays sound through bursts of calls, on full heaps too, and leaks nothing", () => {
    const size = fc.oneof(fc.constantFrom(8, 16, 24, 100), fc.integer({ min: 1, max: 3000 }));
    const burst = fc.tuple(fc.constantFrom("a", "a", "f", "r"), fc.nat(150), size, size);
    const bursts = fc.array(burst, { maxLength: 30, size: "max" });
    const limit = fc.constantFrom(2 ** 14, 2 ** 17, 2 ** 24);
    const alignment = fc.constantFrom(8, 16, 64);
    const property = fc.property(
      bursts,
      limit,
      alignment,
      fc.nat(),
      (bursts, limit, alignment, seed) => {
        const heap = newHeap({ limit, alignment });
        const rand = glibcRand(seed);
        for (const [kind, count, ...sizes] of bursts) {
          const live: Allocation[] = shuffled([...heap.live.values()], rand);
          if (kind === "a") {
            for (let made = 0; made < count; made++) heap.tryAllocate(sizes[made % 2]);
          } else if (kind === "f") live.slice(count % 20).forEach((block) => heap.release(block));
          else {
            for (let block of live.slice(0, count % 20)) {
              for (const size of [...sizes, 2 * sizes[0]]) {
                block = heap.tryResize(block, size) ?? block;
              }
            }
          }
          assert.equal(heap.inspect("checkHeap"), true);
        }
        for (const block of [...heap.live.values()]) heap.release(block);
        assert.ok(heap.walk("heapBlocks").every(({ free }) => free));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
