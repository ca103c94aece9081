import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { findLab } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const STUBS = kitText("labs/lab3/allocator.ts");
const STATE = { HEAPLAB_STATE: "state" };

/** A student's copy of the kit, with no git and no solutions. */
const studentKit = () => {
  const folder = scratch();
  for (const name of ["deno.json", "deno.lock", "mod.ts", "src", "labs", "traces"]) {
    cpSync(kitPath(name), join(folder.path, name), { recursive: true });
  }
  const run = (...args: string[]) => task(args, folder.path, { HEAPLAB_STATE: "" }, folder.path);
  return { ...folder, run };
};

describe("hint", () => {
  it("climbs one rung at a time, for each check apart, and stays at the top", async () => {
    using folder = scratch();
    const { hints } = (await findLab("lab3")).checks.find(({ name }) => name === "huge")!;
    const ask = async (check: string) =>
      JSON.parse((await task(["hint", "lab3", check, "--json"], folder.path, STATE)).stdout).hints;
    for (let rung = 1; rung <= hints.length + 1; rung++) {
      assert.deepEqual(await ask("huge"), hints.slice(0, rung));
    }
    assert.equal((await ask("stress")).length, 1);
  });

  it("picks the first check that fails", async () => {
    using folder = scratch({ "a.ts": edited(SOLUTION, ["  if (pointer === NULL) return;\n", ""]) });
    const { stdout, code } = await task(["hint", "lab3", "--file", "a.ts"], folder.path, STATE);
    assert.equal(code, 0);
    assert.match(stdout, /^lab3: t3\/first\n[^]*1\/3 [^]*deno task hint lab3 t3\/first/);
  });

  it("shows the error of a file that does not load, and spends no hint on it", async () => {
    using folder = scratch({ "a.ts": "let (" });
    const { stdout } = await task(["hint", "lab3", "--file", "a.ts"], folder.path, STATE);
    assert.match(stdout, /does not load[^]*syntax error/);
    assert.throws(() => folder.read("state/hints.json"));
  });

  it("starts again from a damaged state, and shows all hints where none can be kept", async () => {
    using folder = scratch({ "state/hints.json": "{", "blocked": "" });
    const damaged = await task(["hint", "lab3", "huge"], folder.path, STATE);
    assert.match(damaged.stderr, /damaged/);
    assert.deepEqual(JSON.parse(folder.read("state/hints.json")).rungs, { "lab3 huge": 1 });
    const blocked = await task(["hint", "lab3", "huge"], folder.path, { HEAPLAB_STATE: "blocked" });
    assert.match(blocked.stdout, /3\/3/);
  });

  it("refuses an unknown check", async () => {
    assertRefused(await task(["hint", "lab3", "nonesuch"]), /No check of lab3 matches/);
  });
});

describe("reset", () => {
  it("puts stubs of the right language into another file", async () => {
    using folder = scratch();
    await task(["reset", "lab4", "--file", "mine.c"], folder.path);
    assert.equal(folder.read("mine.c"), kitText("labs/lab4/mm.c"));
  });

  it("works without git, and never overwrites an earlier copy", async () => {
    using kit = studentKit();
    const file = "labs/lab3/allocator.ts";
    for (const work of ["first try", "second try"]) {
      kit.write(file, work);
      assert.match((await kit.run("reset", "lab3")).stdout, /kept in labs.lab3.allocator.saved-/);
      assert.equal(kit.read(file), STUBS);
    }
    assert.match((await kit.run("reset", "lab3")).stdout, /already/);
    Deno.removeSync(join(kit.path, file));
    await kit.run("reset", "lab3");
    assert.equal(kit.read(file), STUBS);
    assert.equal(kit.read("labs/lab3/allocator.saved-1.ts"), "first try");
    assert.equal(kit.read("labs/lab3/allocator.saved-2.ts"), "second try");
    assert.throws(() => kit.read("labs/lab3/allocator.saved-3.ts"));
  });
});

describe("list", () => {
  it("shows each lab's state, and points at the one that is under way", async () => {
    using kit = studentKit();
    assert.match((await kit.run("list")).stdout, /Next: read labs.lab1.README.md/);

    kit.write("labs/lab1/allocator.ts", kitText("solutions/lab1/allocator.ts"));
    kit.write(
      "labs/lab3/allocator.ts",
      edited(SOLUTION, ["  if (pointer === NULL) return;\n", ""]),
    );
    kit.write("labs/lab4/allocator.ts", new Uint8Array(1 << 20));
    const { stdout, code } = await kit.run("list", "--json");
    const { labs, next } = JSON.parse(stdout);
    assert.deepEqual(
      labs.slice(0, 4).map(({ status }: { status: string }) => status),
      ["done", "not started", "in progress", "unreadable"],
    );
    assert.deepEqual([code, next, labs[0].score, labs[2].nextCheck], [0, "lab3", 100, "t3/first"]);

    await kit.run("lab3");
    assert.equal(JSON.parse(kit.read(".heaplab/repros/lab3/t3-first.json")).schema, 1);
  });
});
