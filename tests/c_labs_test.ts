import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { describe, it } from "node:test";
import { gunzipSync } from "node:zlib";
import type { LabResult } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { MM } from "./support/c.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";

const FILES = { lab3: "malloc.c", lab4: "mm.c", lab5: "mm.c" };

const json = async (args: string[], cwd?: string, env = {}) => {
  const { stdout, stderr } = await task([...args, "--json"], cwd, env);
  assert.ok(stdout, stderr);
  return JSON.parse(stdout);
};
const leftOut = ({ checks }: LabResult) => checks.filter((c) => c.leftOut).map(({ name }) => name);

describe("the labs in C", () => {
  for (const [lab, file] of Object.entries(FILES)) {
    it(`gives ${lab}'s solution every point on offer, and its stub none`, async () => {
      const solved: LabResult = await json([lab, "--file", `solutions/${lab}/${file}`]);
      assert.deepEqual(solved.checks.filter((c) => c.status !== "passed" && !c.leftOut), []);
      assert.equal(solved.score, solved.maxScore);
      assert.ok(solved.maxScore >= 80 && solved.maxScore < 100 && leftOut(solved).length > 0);

      const stubbed: LabResult = await json([lab, "--file", `labs/${lab}/${file}`]);
      assert.deepEqual([stubbed.score, stubbed.checks[0].kind], [0, "todo"]);
    });
  }

  it("passes an old malloc.c with a header and a growth of its own", async () => {
    const result: LabResult = await json(["lab3", "--file", "tests/specimens/c/old_malloc.c"]);
    assert.equal(result.score, result.maxScore);
    assert.deepEqual(
      new Set(leftOut(result).map((name) => name.split("/")[0])),
      new Set(["sources", "units", "min-growth", "quick-refill", "quick-sizes"]),
    );
  });

  it("fails only the strategy whose variant does not compile", async () => {
    const source = `#if STRATEGY != 1\n#error only first fit\n#endif\n` +
      kitText("solutions/lab3/malloc.c");
    using folder = scratch({ "malloc.c": source });
    const { checks }: LabResult = await json(
      ["lab3", "--file", "malloc.c", "--only", "choice/(first|best)"],
      folder.path,
    );
    const failed = checks.filter(({ status }) => status === "failed");
    assert.deepEqual(failed.map(({ name }) => name), ["choice/best"]);
    assert.match(failed[0].message, /only first fit \(with -DSTRATEGY=2/);
  });

  it("gives one algorithm the same heap and the same work in both languages", async () => {
    using folder = scratch();
    await json(["generate", "--seed", "5", "--out", folder.path]);
    for (const lab of ["lab4", "lab5"]) {
      const [inC, inTypeScript] = await Promise.all(["mm.c", "allocator.ts"].map(async (file) => {
        const { traces } = await json([
          "trace",
          lab,
          folder.path,
          "--file",
          `solutions/${lab}/${file}`,
        ]);
        return traces.map(({ valid, heapBytes, accesses, timing }) => ({
          valid,
          heapBytes,
          accesses,
          timing,
        }));
      }));
      assert.ok(inC.length >= 6 && inC.every(({ valid }) => valid));
      assert.deepEqual(inC, inTypeScript);
    }
  });

  it("shrinks a failure, and shows it in the viewer", async () => {
    const source = edited(MM, ["  if (next != NULL) next->previous = previous;\n", ""]);
    using folder = scratch({ "mm.c": source });
    const { checks }: LabResult = await json(["lab4", "--file", "mm.c"], folder.path);
    const failed = checks.find(({ status }) => status === "failed")!;
    assert.ok(failed.repro!.length <= 12, failed.repro!.join(" "));

    const args = ["view", "lab4", failed.name, "--file", "mm.c", "--out", "heap.html"];
    const { stdout, stderr } = await task(args, folder.path);
    assert.ok(stdout.includes(failed.message), stdout + stderr);
    const [packed] = /H4sI[\w+/=]+/.exec(folder.read("heap.html"))!;
    assert.match(gunzipSync(Buffer.from(packed, "base64")).toString(), /link_block/);
  });

  it("refuses C for a lab that has no form for it", async () => {
    const ran = await task(["lab1", "--file", "solutions/lab4/mm.c"]);
    assertRefused(ran, /mm\.c is written in C, and this lab takes only TypeScript/);
  });
});

describe("the C compiler", () => {
  const FIRST = ["lab4", "--only", "first-block"];
  const buildsIn = (cache: string) =>
    [...Deno.readDirSync(cache)].filter(({ name }) => name.endsWith(".build")).map(({ name }) =>
      join(cache, name)
    );

  it("caches a build, and compiles again when a header changes or the entry is damaged", async () => {
    const source = `#include "more.h"\n${MM}`;
    using folder = scratch({ "-my mm (1).C": source, "more.h": "" });
    const cache = join(folder.path, "cache");
    const grade = async (): Promise<LabResult> =>
      await json([...FIRST, "--bits=32", "--file=-my mm (1).C"], folder.path, {
        HEAPLAB_CACHE: cache,
      });
    const entries = () => buildsIn(cache);

    assert.equal((await grade()).checks[0].status, "passed");
    const [entry] = entries();
    Deno.utimeSync(entry, 0, 0);
    assert.equal((await grade()).checks[0].status, "passed");
    assert.equal(Number(Deno.statSync(entry).mtime), 0);

    Deno.truncateSync(entry, 1000);
    assert.equal((await grade()).checks[0].status, "passed");
    folder.write("more.h", "#define free_list 5\n");
    const { location, notes } = (await grade()).checks[0];
    assert.deepEqual(location, { file: "-my mm (1).C", line: lineWith(source, "*free_list;") });
    assert.match(notes![0], /^-my mm \(1\)\.C:\d+:\d+: error/);
    assert.equal(entries().length, 2);
  });

  it("keeps to a course's limits on static data and on time", async () => {
    // To compare the last two types takes 2^60 steps, and no memory.
    const types = (name: string, first: string) =>
      `typedef void (*${name}0)(${first});\n` + Array.from(
        { length: 60 },
        (_, n) => `typedef void (*${name}${n + 1})(${name}${n}, ${name}${n});\n`,
      ).join("");
    using folder = scratch({
      "class/large/mm.c": `char table[100000];\n${MM}`,
      "class/slow/mm.c": `${types("f", "")}${types("g", "int")}extern f60 x; extern g60 x;\n${MM}`,
      "course.yaml": "version: 1\nlimits:\n  staticBytes: 200000\n  compileSeconds: 4\n",
    });
    const args = ["grade", "lab4", "class", "--course", "course.yaml", "--only", "first-block"];
    const { students: [large] } = await json([...args, "--out", "out"], folder.path);
    assert.equal(large.score, large.maxScore);
    const { status, checks }: LabResult = JSON.parse(folder.read("out/students/slow.json"));
    assert.equal(status, "timed-out");
    assert.match(checks[0].message, /time limit of 4 s/);
  });

  // Only Linux has prlimit, which caps the memory of the system's clang.
  const onLinux = { skip: Deno.build.os !== "linux" && "clang's memory has no limit here" };
  it("gives no score to a file that makes the compiler run out of memory", onLinux, async () => {
    const doublings = Array.from({ length: 40 }, (_, n) => `#define X${n + 1} X${n}+X${n}\n`);
    using folder = scratch({
      "class/hog/mm.c": `#define X0 1\n${doublings.join("")}#if X40\n#endif\n${MM}`,
    });
    await json(["grade", "lab4", "class", "--only", "first-block", "--out", "out"], folder.path);
    const { status, score, notes } = JSON.parse(folder.read("out/students/hog.json"));
    assert.deepEqual([status, score], ["error", null]);
    assert.match(notes[0], /the compiler failed/);
  });

  it("gives a crash of the compiler its reason, and caches nothing", async () => {
    using folder = scratch({ "mm.c": `#pragma clang __debug crash\n${MM}` });
    const env = { HEAPLAB_CACHE: join(folder.path, "cache") };
    const { checks }: LabResult = await json([...FIRST, "--file", "mm.c"], folder.path, env);
    assert.match(checks[0].message, /made the compiler crash/);
    assert.deepEqual(buildsIn(env.HEAPLAB_CACHE), []);
  });

  it("says so when the compiler that was asked for will not do", async () => {
    const env = { HEAPLAB_CLANG: "gcc" };
    const ran = await task([...FIRST, "--file", "solutions/lab4/mm.c"], kitPath(), env);
    assertRefused(ran, /HEAPLAB_CLANG is "gcc", which is neither/);
  });

  it("is not even looked for on behalf of TypeScript", async () => {
    const result = await json([...FIRST, "--solution"], kitPath(), { HEAPLAB_CLANG: "gcc" });
    assert.equal(result.checks[0].status, "passed");
    assert.doesNotMatch(kitText("deno.lock"), /yowasp/);
  });
});
