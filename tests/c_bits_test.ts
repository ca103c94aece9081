import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { formatRep, type LabResult, loadAllocator } from "../mod.ts";
import { readTrace } from "../src/catalog/read_trace.ts";
import { kitPath } from "../src/host/paths.ts";
import { TRACE_GENERATORS } from "../src/traces/generators.ts";
import { runMmNatively } from "../tools/bench/native.ts";
import { COMPILERS, MM, withCode } from "./support/c.ts";
import { assertRefused, edited, lineWith, scratch, task } from "./support/cli.ts";

const grade = async (source: string, flags: string[], env = {}): Promise<LabResult> => {
  using folder = scratch({ "mm.c": source });
  const ran = await task(["lab4", "--file", "mm.c", "--json", ...flags], folder.path, env);
  assert.ok(ran.stdout, ran.stderr);
  return JSON.parse(ran.stdout);
};
const FIRST = ["--only", "first-block"];

describe("C on 64 bits", () => {
  it("gives the solution full marks, and the same figures, with both compilers", async () => {
    const [system, bundled] = await Promise.all(
      COMPILERS.map((compiler) => grade(MM, ["--bits", "64"], { HEAPLAB_CLANG: compiler })),
    );
    assert.equal(system.score, system.maxScore);
    const timeless = (result: LabResult) =>
      JSON.stringify(result.checks, (key, value) => key.endsWith("seconds") ? 0 : value);
    assert.equal(timeless(bundled), timeless(system));
  });

  it("grows the heap as the same file does when gcc builds it", async () => {
    using folder = scratch();
    const paths = TRACE_GENERATORS.map(({ name, make }) =>
      folder.write(`${name}.rep`, formatRep(make(3)))
    );
    const file = kitPath("solutions", "lab5", "mm.c");
    const heapsOn = async (bits: string) => {
      const { stdout } = await task([
        "trace",
        "lab5",
        ...paths,
        "--file",
        file,
        "--bits",
        bits,
        "--json",
      ]);
      return JSON.parse(stdout).traces.map(({ heapBytes, timing }) => [heapBytes, timing]);
    };
    const native = await runMmNatively(file, 64, paths.map((path) => readTrace(path)));
    const wide = await heapsOn("64");
    assert.deepEqual(wide, native.map(({ heapBytes }) => [heapBytes, "bare"]));
    assert.notDeepEqual(wide, await heapsOn("32"));
  });

  const load = async (source: string) => {
    using folder = scratch({ "mm.c": source });
    return await loadAllocator("lab4", { file: join(folder.path, "mm.c"), bits: 64 });
  };

  it("has the types of x86-64 Linux, and a heap at a multiple of 2^32", async () => {
    const heap = await load(withCode(
      'printf("%p %zu", mem_heap_lo(), sizeof(long));',
      "extern size_t same; uint64_t same; extern intptr_t also; int64_t also;",
    ));
    heap.allocate(8);
    assert.equal(heap.takeOutput(), "0x800000000 8");
  });

  const CUTS = {
    "by a cast": [
      "int small = (int)mem_heap_lo() + 8;\n*(char *)small = 0;",
      /wrote to 0x8, which/,
      "*(char *)small",
    ],
    "in memory": [
      "union { void *whole; int low; } both = {mem_heap_hi()};\n*(char *)(long)both.low = 0;",
      /wrote to 0x100f, which/,
      "(long)both.low",
    ],
    "and returned": [
      "return (void *)((int)mem_heap_lo() + 16);",
      /returned 0x10, which/,
      "void *mm_malloc",
    ],
    "to a variable": [
      "static char flag; unsigned small = &flag;\n*(char *)small = 0;",
      /wrote to 0x104/,
      "*(char *)small",
    ],
  } as const;
  for (const [how, [statements, start, line]] of Object.entries(CUTS)) {
    it(`says that a pointer was cut to 32 bits ${how}`, async () => {
      const source = withCode(statements);
      const heap = await load(source);
      assert.throws(() => heap.allocate(8), ({ message, details }) => {
        assert.match(message, start);
        assert.match(message, /pointer that was cut to 32 bits/);
        assert.equal(details.frames[0].line, lineWith(source, line));
        if (how === "by a cast") {
          assert.match(details.notes[1], new RegExp(`Line ${lineWith(source, "int small")} `));
        }
        return true;
      });
    });
  }
});

describe("the flags for C", () => {
  it("defines macros, with and without a value", async () => {
    const source = withCode('assert(0); printf("%s %d", WORD, ON);', "#include <assert.h>");
    const defines = ["NDEBUG", 'WORD="a=b"', "ON"].flatMap((define) => ["--define", define]);
    const [check] = (await grade(source, [...FIRST, ...defines])).checks;
    assert.equal(check.status, "passed");
    assert.match(check.output!, /^a=b 1/);
  });

  it("grades under --align", async () => {
    const wide = edited(MM, ["#define ALIGNMENT 8", '#include "config.h"']);
    const flags = ["--only", "t3", "--bits", "64", "--align", "16"];
    assert.ok((await grade(MM, flags)).checks.some(({ kind }) => kind === "misaligned"));
    const { score, maxScore } = await grade(wide, flags);
    assert.equal(score, maxScore);
  });

  it("refuses what makes no sense", async () => {
    const C = ["lab4", "--file", "solutions/lab4/mm.c"];
    assertRefused(await task([...C, "--bits", "16"]), /32 or 64/);
    assertRefused(await task([...C, "--define", "-include x"]), /a C name/);
    assertRefused(await task(["lab4", "--solution", "--bits", "64"]), /--bits 64 is for C/);
  });
});
