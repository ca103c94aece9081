import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";

const STATE = { HEAPLAB_STATE: "state" };
const pointer = (block: number) => ({ block, offset: 0 });
const repro = (lab: string, setup = {}, ...more: object[]) =>
  JSON.stringify({
    schema: 1,
    lab,
    setup: { unprepared: true, ...setup },
    calls: [
      ...lab === "lab4" ? [{ role: "other", name: "init", args: [] }] : [],
      { role: "allocate", name: "malloc", args: [24], block: 0 },
      { role: "allocate", name: "malloc", args: [40], block: 1 },
      { role: "resize", name: "realloc", args: [pointer(0), 100], block: 0 },
      { role: "release", name: "free", args: [pointer(1)] },
      ...more,
    ],
  });

/** Writes r.json out as C, and runs the command that the kit prints for it. */
const builtAndRun = async (folder: string, ...flags: string[]) => {
  const { stdout } = await task(["replay", "r.json", "--out", "bug.c", ...flags], folder, STATE);
  const args = ["-c", stdout.trim().split("\n").at(-1)!];
  const ran = await new Deno.Command("sh", { args, cwd: folder }).output();
  return {
    code: ran.code,
    text: new TextDecoder().decode(Uint8Array.from([...ran.stdout, ...ran.stderr])),
  };
};

describe("replay --out", () => {
  it("writes a .rep that trace runs, and never overwrites a file", async () => {
    using folder = scratch({ "r.json": repro("lab4") });
    const run = (...args: string[]) => task([...args, "--solution"], folder.path, STATE);
    await run("replay", "r.json", "--out", "bug.rep");
    assert.match(folder.read("bug.rep"), /^\d+\n2\n4\n1\na 0 24\na 1 40\nr 0 100\nf 1\n$/);
    assert.equal((await run("trace", "lab4", "bug.rep")).code, 0);
    assertRefused(await run("replay", "r.json", "--out", "bug.rep"), /exists already/);
    assertRefused(await run("replay", "r.json", "--out", "bug.c"), /needs an allocator in C/);
  });

  const native = { skip: Deno.build.os !== "linux" };
  it("writes a C program that a sound allocator passes", native, async () => {
    const huge = { role: "allocate", name: "malloc", args: [2 ** 64], block: 2, mayFail: true };
    using folder = scratch({
      "r.json": repro("lab3", { options: { strategy: 4 }, gaps: true }, huge),
      "my malloc.c": kitText("solutions/lab3/malloc.c"),
    });
    const { code, text } = await builtAndRun(folder.path, "--file", "my malloc.c", "--bits", "64");
    assert.deepEqual([code, text.trim().split("\n").at(-1)], [0, "The repro passes."], text);
  });

  it("writes a C program that stops at the line that writes into a payload", native, async () => {
    const source = edited(kitText("solutions/lab4/mm.c"), [
      "void mm_free(void *pointer) {\n",
      "void mm_free(void *pointer) {\n  ((int *)pointer)[16] = 0;\n",
    ]);
    using folder = scratch({ "r.json": repro("lab4"), "mm.c": source });
    const { code, text } = await builtAndRun(folder.path, "--file", "mm.c", "--bits", "64");
    assert.notEqual(code, 0);
    assert.match(text, new RegExp(`AddressSanitizer[^]*mm\\.c:${lineWith(source, "[16] = 0")}\\b`));
  });
});
