import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assertRefused, edited, graded, kitText, lineWith, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const NO_UNLINK = edited(SOLUTION, ["    setNext(previous, nextOf(block));\n", ""]);
const SIZE_IN_BYTES = edited(SOLUTION, ["block, bytes / UNIT)", "block, bytes)"]);
const STATE = { HEAPLAB_STATE: "state" };

const malloc = { role: "allocate", name: "malloc", args: [8], block: 0 };
const free = { role: "release", name: "free", args: [{ block: 0, offset: 0 }] };
const reproWith = (fields: object) =>
  JSON.stringify({ schema: 1, lab: "lab3", setup: {}, calls: [malloc, free], ...fields });

describe("a failure in a call", () => {
  it("has a short repro in every check that it fails, and the same JSON every time", async () => {
    const first = await graded("lab3", NO_UNLINK);
    const inCalls = first.failed.filter(({ kind }) => kind !== "expectation");
    assert.ok(inCalls.length > 1);
    for (const { repro } of inCalls) assert.ok(repro && repro.length < 10, String(repro));
    assert.deepEqual((await graded("lab3", NO_UNLINK)).checks, first.checks);
  });

  it("shrinks an endless loop", async () => {
    const source = edited(SOLUTION, ["setNext(block, nextOf(below));", "setNext(block, block);"]);
    const { failed: [{ kind, repro }] } = await graded("lab3", source, "--only", "t3/first");
    assert.deepEqual([kind, repro], ["endless", ["malloc(8)", "free(#0)"]]);
  });

  it("has no repro where a function is not written yet", async () => {
    const { failed: [failure] } = await graded("lab3", kitText("labs/lab3/allocator.ts"));
    assert.deepEqual([failure.kind, failure.repro], ["todo", undefined]);
  });

  it("has a repro with the junk that made checkHeap fault", async () => {
    using folder = scratch({
      "a.ts": edited(kitText("solutions/lab4/allocator.ts"), [
        "size < MIN_BLOCK || block + size > epilogue",
        "false",
      ]),
    });
    const run = (...args: string[]) => task(args, folder.path, STATE);
    const { stdout } = await run("lab4", "--file", "a.ts", "--only", "check-headers");
    assert.match(stdout, /checkHeap\(\) with junk over \d+ bytes at 0x/);
    assert.equal((await run("replay", "lab4", "check-headers", "--file", "a.ts")).code, 1);
    assert.equal((await run("replay", "lab4", "check-headers", "--solution")).code, 0);
  });

  it("shows the accessor's caller, the bad store, the way there and what to run", async () => {
    using folder = scratch({ "my file.ts": SIZE_IN_BYTES });
    const flags = ["--file", "my file.ts", "--seed", "7", "--set", "mmap=0"];
    const { stdout } = await task(["lab3", ...flags], folder.path, { HEAPLAB_COMMAND: "heaplab" });
    const shown = (text: string) => new RegExp(`> ${lineWith(SIZE_IN_BYTES, text)} \\| `);
    assert.match(stdout, shown("setUnits(taken, units)"));
    assert.match(stdout, shown("setUnits(block, bytes)"));
    assert.match(stdout, /Shortest failing sequence: malloc\(8\)\n +That is with mmap=0\./);
    assert.match(stdout, /heaplab replay lab3 first-block --file .my file.ts.\n/);
    assert.match(stdout, /heaplab view lab3 first-block --file .my file.ts. --seed 7 --set mmap=0/);
    assert.match(stdout, /heaplab hint lab3 first-block/);
  });

  it("is still reported when its repro cannot be saved", async () => {
    using folder = scratch({ "a.ts": SIZE_IN_BYTES, "state": "a file, not a folder" });
    const { code, stdout, stderr } = await task(["lab3", "--file", "a.ts"], folder.path, STATE);
    assert.equal(code, 1);
    assert.match(stdout, /Shortest failing sequence/);
    assert.doesNotMatch(stdout, /Replay it/);
    assert.match(stderr, /^note: the repro was not saved/);
  });
});

describe("replay", () => {
  it("fails call by call as the check did, and passes once the bug is fixed", async () => {
    using folder = scratch({ "a.ts": NO_UNLINK });
    const run = (...args: string[]) => task([...args, "--file", "a.ts"], folder.path, STATE);
    const check = JSON.parse((await run("lab3", "--only", "t5/first", "--json")).stdout).checks.at(
      -1,
    );

    const file = join("state", "repros", "lab3", "t5-first.json");
    const { passed, steps, failure } = JSON.parse((await run("replay", file, "--json")).stdout);
    assert.equal(passed, false);
    assert.deepEqual(steps.map(({ call }: { call: string }) => call), check.repro);
    assert.deepEqual([failure.message, failure.origins], [check.message, check.origins]);

    const broken = await run("replay", "lab3", "t5/first");
    assert.equal(broken.code, 1);
    assert.match(broken.stdout, /^ +1 +\w+\(.*8\) +→ #0 at 0x/m);
    folder.write("a.ts", SOLUTION);
    assert.equal((await run("replay", "lab3", "t5/first")).code, 0);
  });

  it("shows what each call printed, as text", async () => {
    const source = edited(SOLUTION, [
      "  if (pointer === NULL) return;\n",
      `  console.log("\\x1b[2Jfreeing");\n`,
    ]);
    using folder = scratch({ "a.ts": source, "r.json": `\ufeff${reproWith({})}\r\n` });
    const { stdout, code } = await task(["replay", "r.json", "--file", "a.ts"], folder.path);
    assert.equal(code, 0);
    assert.match(stdout, /free\(#0\).*\n +│ \\u001b\[2Jfreeing/);
  });

  it("reports a file that does not load", async () => {
    using folder = scratch({ "a.ts": "export function malloc( {", "r.json": reproWith({}) });
    const { stdout, code } = await task(["replay", "r.json", "--file", "a.ts"], folder.path);
    assert.equal(code, 1);
    assert.match(stdout, /syntax error/);
  });

  it("refuses what is no repro, and says why", async () => {
    const cases: [string, RegExp][] = [
      ["", /not JSON/],
      ["[]", /not a repro/],
      [reproWith({ schema: 2 }), /version 2/],
      [reproWith({ lab: "lab4" }), /for lab4, not lab3/],
      [reproWith({ setup: { options: { strategy: 9 } } }), /strategy/],
      [reproWith({ calls: [{ ...malloc, args: ["8"] }] }), /calls\.0\.args\.0/],
      [reproWith({ calls: [{ ...malloc, name: "calloc" }] }), /Call 1 .* calloc/],
      [reproWith({ calls: [free] }), /no earlier call allocates/],
      [reproWith({ calls: [malloc, free, free] }), /Call 3 .* freed by then/],
    ];
    using folder = scratch();
    for (const [text, cause] of cases) {
      folder.write("r.json", text);
      assertRefused(await task(["replay", "lab3", "r.json"], folder.path), cause);
    }
    assertRefused(
      await task(["replay", "lab3", "t0/best"], folder.path, STATE),
      /No repro is saved/,
    );
    assertRefused(await task(["replay", "gone.json"], folder.path), /no such file/);
  });
});
