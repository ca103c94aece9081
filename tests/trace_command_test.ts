import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { kitPath } from "../src/host/paths.ts";
import type { TracesResult } from "../src/timing/trace_result.ts";
import { compareWithNative } from "../tools/bench/native.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";

// Never reuses a byte, so its figures can be worked out on paper.
const BUMP = `import { load, memcpy, sbrk, store } from "heaplab/machine";
export const init = () => 0;
export function malloc(size: number): number {
  if (size === 0) return 0;
  const block = sbrk(8 + Math.ceil(size / 8) * 8);
  store(block, size);
  return block + 8;
}
export function free(_pointer: number): void {}
export function realloc(pointer: number, size: number): number {
  const moved = malloc(size);
  if (pointer && moved) memcpy(moved, pointer, Math.min(size, load(pointer - 8)));
  return moved;
}
`;
const rep = (weight: number, ...lines: string[]) =>
  [weight, 9, lines.length, 0, ...lines].join("\n");
const QUIRKS = rep(1, "f -1", "r 3 24", "a 0", "a 0 8", "r 0 40", "r 3 0", "a 5 0", "f 0");
const GIANT = rep(1, "a 0 8", "a 1 99999999999");

const replayed = async (files: Record<string, string>, ...words: string[]) => {
  using folder = scratch({ "a.ts": BUMP, "t.rep": QUIRKS, ...files });
  return await task(["trace", "lab5", "--file", "a.ts", ...words], folder.path);
};
const resultOf = async (files: Record<string, string>, ...words: string[]) => {
  const { code, stdout, stderr } = await replayed(files, "--json", ...words);
  assert.ok(stdout, stderr);
  return { code, ...JSON.parse(stdout) as TracesResult & { libc: TracesResult } };
};
const withLine = (line: string) => ({
  "a.ts": edited(BUMP, ["  store(block, size);", `  ${line}\n  store(block, size);`]),
});

describe("trace", () => {
  it("gives each trace's figures, and totals by weight", async () => {
    const result = await resultOf({ "more/u.rep": rep(0, "a 0 8"), "more/._u.rep": "?" }, ".");
    const [unscored, { seconds, ...quirks }] = result.traces;
    assert.deepEqual(quirks, {
      name: "t.rep",
      valid: true,
      weight: "both",
      operations: 8,
      peakBytes: 88,
      heapBytes: 128,
      utilization: 68.75,
      ceiling: 100,
      accesses: 7,
      timing: "bare",
    });
    assert.ok(seconds! > 0);
    assert.deepEqual([unscored.name, unscored.utilization], ["u.rep", 50]);
    assert.deepEqual([result.code, result.schema, result.utilization], [0, 1, 68.75]);
    assert.ok(result.index! > 41.25 && result.index! <= 81.25, `${result.index}`);
  });

  it("prints the classic table, and goes on past a trace that needs 64 bits", async () => {
    const { code, stdout } = await replayed({ "giant.rep": GIANT }, "giant.rep", "t.rep");
    assert.equal(code, 1);
    assert.match(
      stdout,
      /trace +valid +util +ops +secs +Kops +work\/op +ceiling\ngiant\.rep +skipped/,
    );
    assert.match(stdout, /t\.rep +yes +68\.8% +8 .*\ntotal +68\.8% +8 /);
    assert.match(stdout, /giant\.rep:6: a request for 99999999999 bytes .* 32 bits/);
    assert.match(stdout, /Classic index: 41\.3 \(util\)/);
  });

  it("shows a failure at both lines, with the shortest failing sequence", async () => {
    const files = withLine("if (size === 40) store(block - 8, 0);");
    const { code, stdout } = await replayed({ ...files, "u.rep": QUIRKS }, "t.rep", "u.rep");
    assert.equal(code, 1);
    assert.match(stdout, /✗ t\.rep:9 +realloc\(#0, 40\) lost byte 0/);
    assert.ok(stdout.includes(`a.ts:${lineWith(files["a.ts"], "=== 40")}`), stdout);
    assert.match(stdout, /Shortest failing sequence: init\(\) malloc\(8\) realloc\(#0, 40\)\n/);
    assert.match(stdout, /Probably the same cause: u\.rep/);
    assert.match(stdout, /Classic index: 0\/100/);
  });

  it("goes on past an access that hardware forgives, and names the first at its lines", async () => {
    const files = withLine("if (size === 40) load(sbrk(0));");
    const { code, traces: [{ valid, utilization, forgiven }] } = await resultOf(files, "t.rep");
    assert.deepEqual([code, valid, utilization], [0, true, 68.75]);
    assert.deepEqual(
      [forgiven!.kind, forgiven!.traceLine, forgiven!.location!.line],
      ["bad-address", 9, lineWith(files["a.ts"], "=== 40")],
    );
    assert.equal(forgiven!.repro!.length, 2);
    const { stdout } = await replayed(files, "t.rep");
    assert.match(stdout, /t\.rep +yes[^]*✗ t\.rep:9 [^]*still a bug/);
  });

  const withoutRealloc = {
    "a.ts": BUMP.slice(0, BUMP.indexOf("export function realloc")),
    "mm.c": kitText("solutions/lab4/mm.c").replaceAll("mm_realloc", "unused"),
  };
  for (const [name, source] of Object.entries(withoutRealloc)) {
    it(`runs the traces that never resize, for ${name} without realloc`, async () => {
      const files = { [name]: source, "u.rep": rep(1, "a 0 8", "f 0") };
      const { code, traces: [resizing, plain] } = await resultOf(files, "--file", name, ".");
      assert.deepEqual([code, plain.valid, plain.timing], [1, true, "bare"]);
      assert.deepEqual([resizing.valid, resizing.kind, resizing.traceLine], [false, "missing", 6]);
    });
  }

  it("reads a folder's scripts, and gives the ceiling that the alignment leaves", async () => {
    const { traces: [trace], ceiling } = await resultOf({ "s/u.script": "# Odd\na 7 3\n" }, "s");
    assert.deepEqual([trace.name, trace.valid, trace.ceiling, ceiling], [
      "u.script",
      true,
      37.5,
      37.5,
    ]);
  });

  it("suggests --bits 64 for a file in C that is valid only there", async () => {
    const source = `#include "memlib.h"
      int mm_init(void) { return 0; }
      void *mm_malloc(size_t size) { return (long *)mem_sbrk((size + 23) & ~7) + 1; }
      void mm_free(void *pointer) {}`;
    const files = { "mm.c": source, "u.rep": rep(1, "a 0 8", "f 0") };
    const narrow = await resultOf(files, "--file", "mm.c", "u.rep");
    assert.match(narrow.traces[0].notes!.at(-1)!, /use --bits 64/);
    const { traces: [wide] } = await resultOf(files, "--file", "mm.c", "u.rep", "--bits", "64");
    assert.deepEqual([wide.valid, wide.heapBytes, wide.timing], [true, 24, "bare"]);
  });

  it("runs a preset's file in that course's heap, and skips a trace that it cannot hold", async () => {
    using folder = scratch({
      "mm.c": `#include "memlib.h"
        int mm_init(void) { return 0; }
        void *mm_malloc(size_t size) { void *at = mem_sbrk(size); return at == (void *)-1 ? 0 : at; }
        void mm_free(void *pointer) {}`,
      "t/fits.script": "a 0 8000000\nf 0\na 1 8000000",
      "t/leaks.script": "a 0 16000000\nf 0\na 1 16000000",
      "t/vast.script": "a 0 8\na 1 24000000",
    });
    const ran = await task(["trace", "csapp", "--file", "mm.c", "--json", "t"], folder.path);
    const [fits, leaks, vast] = (JSON.parse(ran.stdout) as TracesResult).traces;
    assert.deepEqual([fits.utilization, leaks.kind, leaks.traceLine], [50, "null", 3]);
    assert.match(vast.message!, /^vast\.script:2: .* csapp's heap holds 20,971,520$/);
  });

  it("holds payloads to --align", async () => {
    const { code, traces: [trace] } = await resultOf({}, "t.rep", "--align", "16");
    assert.deepEqual([code, trace.kind, trace.traceLine], [1, "misaligned", 6]);
  });

  it("gives zeroed memory to every round", async () => {
    const { traces: [trace] } = await resultOf(withLine("if (load(block)) return 0;"), "t.rep");
    assert.equal(trace.timing, "bare");
  });

  it("falls back on the stopwatch for an allocator with state outside memory", async () => {
    const source = withLine("if (++calls > 4) sbrk(8);")["a.ts"] + "let calls = 0;";
    const { traces: [trace] } = await resultOf({ "a.ts": source }, "t.rep");
    assert.deepEqual([trace.valid, trace.timing], [true, "stopwatch"]);
    assert.ok(trace.seconds! > 0);
  });

  it("outlives an allocator that hangs only while it is timed", async () => {
    const source = withLine("while (++calls > 4);")["a.ts"] + "let calls = 0;";
    const { code, traces: [trace] } = await resultOf({ "a.ts": source }, "t.rep");
    assert.deepEqual([code, trace.timing], [0, "stopwatch"]);
  });

  it("shows the bare machine's guest nothing but frozen objects of its own realm", async () => {
    // Only the bare machine lets a bad access pass. A find there throws, which spoils the timing.
    const probe = `import * as machine from "heaplab/machine";
      function probe() {
        if (typeof $loop === "function") return;
        const seen = [console.log, ...Object.values(machine)];
        for (const call of [load, store, memcpy, machine.memset, sbrk]) {
          try { call(Symbol(), Symbol(), 1000); } catch (error) { seen.push(error); }
        }
        const isOwn = (value) => Object(value) !== value || value instanceof Object;
        if (!seen.every(isOwn) || !Object.isFrozen(globalThis) || "Deno" in globalThis) throw 1;
        probed = true;
      }
      let probed = false;\n`;
    const line = `probe(); if (typeof $loop !== "function" && !probed) throw 2;`;
    const { traces: [trace] } = await resultOf({ "a.ts": probe + withLine(line)["a.ts"] }, "t.rep");
    assert.equal(trace.timing, "bare");
  });

  it("adds the system's malloc with --libc", async () => {
    const { libc } = await resultOf({}, "t.rep", "--libc");
    assert.deepEqual([libc.traces[0].valid, libc.traces[0].peakBytes], [true, 88]);
  });

  for (const lab of ["lab1", "lab2", "lab3", "lab4"]) {
    it(`times ${lab}'s solution on what it has the functions for`, async () => {
      using folder = scratch({
        "a.rep": rep(1, "a 0 9", "a 1 70", "f 0", "a 2 5"),
        "b.rep": QUIRKS,
      });
      const { stdout } = await task(["trace", lab, "--solution", "--json", "."], folder.path);
      const [plain, resizing] = (JSON.parse(stdout) as TracesResult).traces;
      assert.deepEqual([plain.peakBytes, plain.timing], [79, "bare"]);
      if (lab < "lab3") assert.match(resizing.message!, /^b\.rep:6: .* has no realloc$/);
      else assert.equal(resizing.peakBytes, 88);
    });
  }

  it("gives each trace its reason where none can run", async () => {
    const { code, stdout } = await task(["trace", "lab1", "--solution", "traces"]);
    assert.deepEqual([code, stdout.match(/Skipped: .* has no realloc/g)?.length], [1, 3]);
  });

  it("refuses bad input in one line, before anything runs", async () => {
    assertRefused(await replayed({ "u.rep": rep(1, "a 0 x") }, "."), /u\.rep:5: expected a size/);
    assertRefused(await replayed({ "giant.rep": GIANT }, "giant.rep"), /32 bits/);
    assertRefused(await replayed({}, "none.rep"), /none\.rep: no such file or folder/);
    assertRefused(await replayed({ "empty/a.txt": "" }, "empty"), /holds no \.rep file/);
    assertRefused(await replayed({}, "t.rep", "--align", "12"), /power of two/);
    using folder = scratch();
    Deno.truncateSync(folder.write("big.rep", ""), 64 * 2 ** 20 + 1);
    assertRefused(await task(["trace", "lab5", "big.rep"], folder.path), /size limit of 64 MiB/);
  });
});

const hasGcc = await Promise.try(() => new Deno.Command("gcc", { args: ["--version"] }).output())
  .then(({ success }) => success, () => false);

describe("the native baseline", { skip: !hasGcc }, () => {
  it("builds the same heap in C as in TypeScript", async () => {
    const paths = ["perl-hash.rep", "sqlite-index.rep"].map((name) => kitPath("traces", name));
    // It throws where the two heaps differ.
    const { traces } = await compareWithNative(paths);
    assert.deepEqual(traces.map(({ operations }) => operations), [2369, 4987]);
  });
});
