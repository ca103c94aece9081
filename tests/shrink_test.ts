import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { churn, Fault, findLab, type Heap } from "../mod.ts";
import { resolveOptions } from "../src/manifest/options.ts";
import { explainCalls } from "../src/scenario/explain.ts";
import { replay } from "../src/scenario/recording.ts";
import { explainFailures, runScenario } from "../src/scenario/run.ts";
import scenarioTask from "../src/scenario/scenario_task.ts";
import { Effort } from "../src/scenario/shrinking/effort.ts";
import { failureOf } from "../src/scenario/failure.ts";
import { openHeap, type Session } from "../src/scenario/session.ts";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { edited, kitText, lineWith } from "./support/cli.ts";
import { explainRun, recordRun } from "./support/explain.ts";

type Edit = [from: string, to: string];

const solutionOf = (lab: string) => kitText(`solutions/${lab}/allocator.ts`);
const asSubmission = (source: string) => ({ entry: "a.ts", files: { "a.ts": source } });
// Endless loops are confirmed at the full budget, which a test need not wait for.
const limits = { ...DEFAULT_LIMITS, callWork: 300_000 };

const sessionFor = async (name: string, ...edits: Edit[]) => {
  const lab = await findLab(name);
  const source = edited(solutionOf(name), ...edits);
  const program = await loadProgram(asSubmission(source), limits);
  return { source, session: { program, lab, limits, options: resolveOptions(lab) } as Session };
};

/** The explained failure of `calls` on a solution with one edit. */
const failureWith = async (
  lab: string,
  edit: Edit,
  calls = (heap: Heap) => churn(heap, 1, 2000),
  setup = {},
) => {
  const { source, session } = await sessionFor(lab, edit);
  const failure = explainRun(session, (session) => calls(openHeap(session, setup)));
  assert.ok(failure, "the edit broke nothing");
  return { ...failure, lineWith: (text: string) => lineWith(source, text) };
};

const BUGS: [lab: string, edit: Edit][] = [
  ["lab1", ["  setNext(rest, nextOf(block));\n", ""]],
  ["lab1", ["setSize(rest, spare)", "setSize(rest, spare + HEADER)"]],
  ["lab2", ["setUnits(taken, units)", "setUnits(taken, units + 1)"]],
  ["lab3", ["    setNext(previous, nextOf(block));\n", ""]],
  ["lab3", ["  setNext(block, nextOf(next));\n", ""]],
  ["lab3", ["setNext(block, nextOf(below));", "setNext(block, block);"]],
  ["lab3", ["Math.min(capacity, size)", "Math.min(capacity, size) & ~15"]],
  ["lab4", ["  if (next !== NULL) setPrevious(next, previous);\n", ""]],
  ["lab4", ["whole - size < MIN_BLOCK", "whole - size < 8"]],
  ["lab5", ["(size + TAGS) / ALIGNMENT", "(size + WORD) / ALIGNMENT"]],
];

describe("shrinking", () => {
  it("keeps the kind and the line, describes its own repro, and is fair to a solution", async () => {
    const pairs = await Promise.all(BUGS.map(async ([lab, edit]) => ({
      broken: (await sessionFor(lab, edit)).session,
      sound: (await sessionFor(lab)).session,
    })));
    const lengths: number[] = [];
    const property = fc.property(fc.nat(pairs.length - 1), fc.nat(10_000), (index, seed) => {
      const { broken, sound } = pairs[index];
      const run = recordRun(broken, (session) => churn(openHeap(session), seed, 600));
      fc.pre(run !== undefined);
      const original = run!.failure;
      const shrunk = explainCalls(broken, original, run!.recording);
      const { repro, recording, origins: _, ...shown } = shrunk;

      assert.equal(shown.kind, original.kind);
      assert.equal(shown.location!.line, original.location!.line);
      assert.deepEqual(failureOf(replay(broken, recording!)!), shown);
      assert.equal(shown.step, repro!.length);
      assert.ok(shown.message.startsWith(repro!.at(-1)!));
      assert.ok(repro!.length <= original.step!);
      const ids = [...new Set(recording!.calls.flatMap(({ block }) => block ?? []))];
      assert.deepEqual(ids, [...ids.keys()]);
      assert.equal(replay(sound, recording!), undefined);
      lengths.push(repro!.length);
    });
    fc.assert(property, { seed: 5, numRuns: 50, endOnFailure: true });
    assert.ok(lengths.filter((length) => length < 10).length >= 45, String(lengths));
  });

  it("lowers the heap's limit in place of filling the heap", async () => {
    const fill = (heap: Heap) => {
      while (heap.tryAllocate(1000));
    };
    const edit: Edit = ["  if (block === -1) return NULL;\n", ""];
    const { repro, recording } = await failureWith("lab3", edit, fill, { limit: 128 * 1024 });
    assert.deepEqual([repro, recording!.setup.limit], [["malloc(8)"], 0]);
  });

  it("keeps the free without which NULL would be the right answer", async () => {
    const { recording, kind, repro } = await failureWith(
      "lab1",
      ["  setNext(below, block);\n", ""],
      (heap) => {
        heap.call("memInit", 4096);
        const blocks = Array.from({ length: 30 }, () => heap.allocate(120));
        for (const block of blocks.slice(10, 20)) heap.release(block);
        heap.allocate(1000);
      },
      { unprepared: true },
    );
    assert.equal(kind, "null");
    assert.ok(repro!.length < 10, String(repro));
    assert.equal(replay((await sessionFor("lab1")).session, recording!), undefined);
  });

  it("keeps a stray pointer and the block that it is made from", async () => {
    const { repro } = await failureWith("lab1", ["pointer % ALIGNMENT === 0 && ", ""], (heap) => {
      const blocks = [40, 64, 80].map((size) => heap.allocate(size));
      for (const offset of [8, 1]) heap.call("memFree", { block: blocks[1], offset });
    });
    assert.deepEqual(repro!.slice(1), ["memAlloc(64, 2)", "memFree(#0 + 1)"]);
  });

  it("gives the whole run as the repro when there is no effort to spend", async () => {
    const { session } = await sessionFor(...BUGS[3]);
    const { failure, recording } = recordRun(session, (each) => churn(openHeap(each), 1, 2000))!;
    const starved = explainCalls(session, failure, recording, new Effort(1));
    assert.ok(explainCalls(session, failure, recording).repro!.length < 10);
    assert.ok(recording!.calls.length > 20);
    assert.equal(starved.repro!.length, recording!.calls.length);
    assert.equal(starved.message, failure.message);
  });

  it("keeps each failure and its calls, and shrinks no more, once a replay ends the sandbox", async () => {
    const { session: { program, lab, options } } = await sessionFor(...BUGS[3]);
    const context = { program: () => program, limits, modules: [lab], emit: () => {} } as never;
    let deaths = 0;
    const pool = {
      run: async (request) => {
        if (!request.effort) return await scenarioTask.run(context, request);
        deaths++;
        throw new Fault("killed", "ran out of time", { reason: "time-limit" });
      },
    } as never;
    const scenario = { kind: "check", name: "stress", seed: 1, options } as const;
    const failure = (await runScenario(pool, scenario)).failure!;
    const explained = await explainFailures(pool, [{ scenario, failure }, { scenario, failure }]);
    assert.deepEqual([deaths, explained.length], [1, 2]);
    for (const { repro, recording: _, ...kept } of explained) {
      assert.deepEqual([kept, repro!.length], [failure, failure.step]);
    }
  });
});

describe("the origin of a bad value", () => {
  it("is the line that stored a bad size, with the caller of the accessor", async () => {
    const failure = await failureWith("lab3", ["block, bytes / UNIT)", "block, bytes)"]);
    const [{ writer, value, step, location, callers }] = failure.origins!;
    assert.deepEqual([writer, value, step], ["allocator", 16_384, 1]);
    assert.equal(location!.function, "setUnits");
    assert.equal(callers![0].line, failure.lineWith("setUnits(block, bytes)"));
  });

  it("is nobody for junk, even if an earlier call read it and passed it on", async () => {
    const failure = await failureWith("lab3", ["  setUnits(taken, units);\n", ""], (heap) => {
      heap.release(heap.allocate(8));
      heap.allocate(8);
    });
    const [{ writer, text, readBy }] = failure.origins!;
    assert.equal(writer, "nobody");
    assert.match(text, /^Step 2, free\(#0\), relied on/);
    assert.equal(readBy![1].function, "free");
  });

  it("is the program for a footer that a payload covers", async () => {
    const failure = await failureWith("lab4", BUGS[9][1], (heap) => {
      heap.allocate(68);
      heap.release(heap.allocate(8));
    });
    assert.equal(failure.origins![0].writer, "program");
    assert.match(failure.origins![0].text, /block #0 after step 2/);
  });

  it("is the link that closed a cycle", async () => {
    const failure = await failureWith(...BUGS[5]);
    const [{ address, value, callers }] = failure.origins!;
    assert.deepEqual([failure.kind, value], ["endless", address]);
    assert.equal(callers![0].line, failure.lineWith("setNext(block, block)"));
  });

  it("is the link to a block that was handed out, but never unlinked", async () => {
    const failure = await failureWith(...BUGS[3], (heap) => {
      heap.release([heap.allocate(8), heap.allocate(8)][0]);
      heap.allocate(8);
      heap.allocate(8);
    });
    assert.equal(failure.kind, "overlap");
    assert.equal(failure.origins![0].callers![0].line, failure.lineWith("setNext(below, block)"));
  });

  it("is the write over data that a resize had to keep", async () => {
    const failure = await failureWith("lab3", [
      "  const capacity =",
      "  store(pointer, 0);\n  const capacity =",
    ]);
    assert.equal(failure.kind, "lost-data");
    assert.match(failure.origins![0].text, /before it was copied/);
    assert.equal(failure.origins![0].location!.line, failure.lineWith("store(pointer, 0)"));
  });

  it("is not named where the stored values are sound and the arithmetic is not", async () => {
    const edits: Edit[] = [
      ["Math.min(capacity, size)", "capacity"],
      ["Math.min(capacity, size)", "Math.min(capacity, size) & ~15"],
      ["unitsOf(block) >= units) return", "unitsOf(block) >= units - 1) return"],
    ];
    for (const edit of edits) assert.equal((await failureWith("lab3", edit)).origins, undefined);
  });
});
