import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { NO_SLOT, TraceBuilder } from "../mod.ts";
import { installedMallocs, replayOnSystem } from "../src/timing/system_malloc/replay.ts";

const installed = await installedMallocs();
const KIB = 1024;
const onGlibc = { skip: Deno.build.os !== "linux" };

describe("the system's malloc", () => {
  it("counts live bytes through every kind of operation", async () => {
    const calls = new TraceBuilder();
    calls.allocate(100, 0);
    calls.allocate(200, 0);
    calls.resize(1, 50);
    const first = calls.length;
    calls.resize(0, 1000);
    calls.resize(1, 0);
    calls.release(1);
    calls.release(NO_SLOT);
    calls.allocate(0, 2);
    const { phases, peakBytes } = await replayOnSystem(calls.build("odd"), [first, calls.length]);
    assert.deepEqual(phases.map(({ liveBytes }) => liveBytes), [350, 1100]);
    assert.equal(peakBytes, 1150);
  });

  it("times each phase, and the cost of calling C", onGlibc, async () => {
    // The first phase is empty. A busy computer can only add time to the second.
    const calls = new TraceBuilder();
    for (let round = 0; round < 5000; round++) calls.release(calls.allocate(1024 * KIB, 0));
    const { phases: [none, mapping], seconds } = await replayOnSystem(calls.build("mapping"), [
      0,
      calls.length,
    ]);
    assert.ok(mapping.controlSeconds > none.controlSeconds);
    assert.ok(mapping.seconds > 0 && seconds >= mapping.seconds);
  });

  it("sees the heap and the holes that a C program would", onGlibc, async () => {
    const calls = new TraceBuilder();
    const slots = Array.from({ length: 1000 }, () => calls.allocate(2000));
    for (const slot of slots) if (slot % 2 === 0) calls.release(slot);
    const { phases: [full, holed], library } = await replayOnSystem(calls.build("holes"), [
      1000,
      1500,
    ]);
    assert.match(library, /^glibc \d/);
    // Each chunk has 2,016 bytes, and glibc keeps up to 132 KiB at the top.
    assert.ok(full.heapBytes! >= 2_016_000 && full.heapBytes! < 2_016_000 + 140 * KIB);
    assert.ok(Math.abs(holed.freeChunks! - 501) <= 10, `${holed.freeChunks} free chunks`);
    assert.ok(Math.abs(holed.freeBytes! - full.freeBytes! - 500 * 2016) < 8 * KIB);
  });

  it("counts the first growth, however small the trace", onGlibc, async () => {
    const calls = new TraceBuilder();
    calls.allocate(8);
    const { peakHeapBytes } = await replayOnSystem(calls.build("tiny"));
    assert.ok(Math.abs(peakHeapBytes! - 132 * KIB) < 8 * KIB, `${peakHeapBytes} bytes`);
  });

  it("finds a peak of mapped blocks that is gone by the end", onGlibc, async () => {
    const calls = new TraceBuilder();
    for (let round = 0; round < 3; round++) {
      calls.resize(calls.allocate(1024 * KIB, 0), 4096 * KIB);
      calls.release(0);
    }
    const { peakHeapBytes, phases: [end] } = await replayOnSystem(calls.build("mapped"));
    assert.ok(Math.abs(peakHeapBytes! - end.heapBytes! - 4096 * KIB) <= 64 * KIB);
  });

  for (const other of ["jemalloc", "mimalloc"] as const) {
    it(`sees the pages that ${other} uses`, { skip: !installed.includes(other) }, async () => {
      const calls = new TraceBuilder();
      const slots = Array.from({ length: 5000 }, () => calls.allocate(1000));
      for (const slot of slots) calls.release(slot);
      const replay = await replayOnSystem(calls.build("pages"), [5000, 10_000], other);
      const [full, empty] = replay.phases;
      assert.match(replay.library, new RegExp(`^${other} \\d\\.\\d`));
      // Both round 1,000 bytes up to a size class of 1,024.
      assert.ok(full.heapBytes! >= 5000 * KIB && full.heapBytes! < 5400 * KIB, `${full.heapBytes}`);
      assert.ok(empty.heapBytes! < 1000 * KIB, `${empty.heapBytes}`);
      assert.deepEqual([replay.peakHeapBytes, full.freeChunks], [full.heapBytes, undefined]);
    });
  }

  it("refuses phases that do not cover the trace", async () => {
    const calls = new TraceBuilder();
    calls.release(calls.allocate(8));
    await assert.rejects(replayOnSystem(calls.build("short"), [1]), /must rise to 2/);
    await assert.rejects(replayOnSystem(calls.build("short"), [3, 2]), /must rise to 2/);
  });
});
