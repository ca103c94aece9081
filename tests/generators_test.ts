import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { findLab, Operation, readSubmission, SCORED_TRACES } from "../mod.ts";
import { readTrace } from "../src/catalog/read_trace.ts";
import { recordedTraces } from "../src/traces/recorded.ts";
import { TRACE_GENERATORS } from "../src/traces/generators.ts";
import { kitPath } from "../src/host/paths.ts";
import { runCheck } from "../src/scenario/run_check.ts";
import { DEFAULT_LIMITS as limits } from "../src/languages/limits.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { assertRefused, scratch, task } from "./support/cli.ts";

const SEEDS = Array.from({ length: 20 }, (_, index) => index + 1);

describe("the generated traces", () => {
  for (const { name, make } of TRACE_GENERATORS) {
    it(`${name} uses live blocks only, and frees them all`, () => {
      for (const seed of [0, 1, 2 ** 32 - 1]) {
        const { operations, slots, sizes } = make(seed);
        const live = new Set<number>();
        operations.forEach((operation, index) => {
          assert.equal(live.has(slots[index]), operation !== Operation.allocate);
          assert.equal(sizes[index] === 0, operation === Operation.release);
          if (operation === Operation.release) live.delete(slots[index]);
          else live.add(slots[index]);
        });
        assert.equal(live.size, 0);
        assert.ok(operations.length >= 3000);
      }
    });

    it(`${name} takes its sizes from the seed`, () => {
      assert.deepEqual(make(3), make(3));
      const sizeSets = SEEDS.map((seed) => String([...new Set(make(seed).sizes.toSorted())]));
      assert.ok(new Set(sizeSets).size >= 15, `${new Set(sizeSets).size} of 20 seeds differ`);
    });
  }

  it("are scored together with every recorded trace", () => {
    assert.deepEqual(
      SCORED_TRACES.map(({ make }) => make(1).name),
      [...TRACE_GENERATORS, ...recordedTraces()].map(({ name }) => name),
    );
  });

  for (
    const [name, file, least, most] of [
      ["lab4", "solutions/lab4/allocator.ts", 30, 30],
      ["lab5", "solutions/lab5/allocator.ts", 30, 30],
      ["lab4", "solutions/lab4/implicit.ts", 15, 20],
      ["lab5", "solutions/lab4/allocator.ts", 22, 27],
    ] as const
  ) {
    it(`move the points of ${file} in ${name} by at most 2 over 20 seeds`, async () => {
      const submission = readSubmission(kitPath(...file.split("/")));
      const [lab, program] = await Promise.all([findLab(name), loadProgram(submission, limits)]);
      const check = lab.checks.find(({ name }) => name === "performance")!;
      const points = SEEDS.map((seed) =>
        check.points * runCheck({ program, lab, options: {}, limits }, check, seed).share
      );
      const [low, high] = [Math.min(...points), Math.max(...points)];
      assert.ok(high - low <= 2 && low >= least && high <= most, `from ${low} to ${high}`);
    });
  }
});

describe("generate", () => {
  it("writes files that read back as the traces of that seed", async () => {
    using folder = scratch();
    const { code, stdout } = await task(
      ["generate", "--seed", "7", "--out", "out", "--json"],
      folder.path,
    );
    assert.equal(code, 0);
    const { traces } = JSON.parse(stdout);
    for (const [index, { name, make }] of TRACE_GENERATORS.entries()) {
      const path = join(folder.path, "out", `${name}.rep`);
      const [read, made] = [readTrace(path), make(7)];
      assert.deepEqual([read.operations, read.slots, read.sizes], [
        made.operations,
        made.slots,
        made.sizes,
      ]);
      assert.deepEqual([traces[index].path, traces[index].operations], [path, made.sizes.length]);
    }
  });

  it("writes only the traces that are named", async () => {
    using folder = scratch();
    const { stdout } = await task(["generate", "growing", "--out", "."], folder.path);
    assert.match(stdout, /^Wrote growing\.rep: [\d,]+ operations/);
    assert.deepEqual([...Deno.readDirSync(folder.path)].map(({ name }) => name), ["growing.rep"]);
  });

  it("refuses an unknown name before it writes anything", async () => {
    using folder = scratch();
    assertRefused(
      await task(["generate", "random", "randum", "--out", "."], folder.path),
      /"randum".* power-law/,
    );
    assert.deepEqual([...Deno.readDirSync(folder.path)], []);
  });

  it("refuses a folder that is a file", async () => {
    using folder = scratch({ taken: "kept" });
    assertRefused(await task(["generate", "--out", "taken"], folder.path), /Cannot write/);
    assert.equal(folder.read("taken"), "kept");
  });
});
