// tests/stored/ holds files as each version of a format had them. Add to it, and never edit it.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { kitPath } from "../src/host/paths.ts";
import { gradesIn, SOLUTION } from "./support/classes.ts";
import { edited, kitText, scratch, task } from "./support/cli.ts";

const stored = (name: string) => kitPath("tests/stored/v1", name);

describe("what users stored in version 1", () => {
  it("a course file sets its points, options, selection and secret seed", async () => {
    using folder = scratch({ "class/a/allocator.ts": SOLUTION });
    const flags = ["--course", stored("course.yaml"), "--out", "out"];
    const { code, stderr } = await task(["grade", "lab3", "class", ...flags], folder.path);
    assert.equal(code, 0, stderr);
    const { score, maxScore, options, seed } = JSON.parse(folder.read("out/students/a.json"));
    assert.deepEqual([score, maxScore, options.minGrowth, seed], [9.5, 9.5, 512, undefined]);
  });

  it("the shards of a class merge into the same grades and feedback", async () => {
    using folder = scratch();
    const { code, stderr } = await task(["merge", stored("shards"), "--out", "out"], folder.path);
    assert.equal(code, 0, stderr);
    const { text } = gradesIn(join(folder.path, "out"));
    assert.equal(text.replaceAll("\r", ""), kitText("tests/stored/v1/shards/merged.csv"));
    assert.match(folder.read("out/students/student-b.txt"), /merging\/first.*overlaps/s);
  });

  it("a repro fails with its bug, and passes without", async () => {
    using folder = scratch({
      "a.ts": edited(SOLUTION, ["    setNext(previous, nextOf(block));\n", ""]),
    });
    const replay = (...flags: string[]) =>
      task(["replay", "lab3", stored("repro.json"), ...flags], folder.path);
    assert.match((await replay("--file", "a.ts")).stdout, /overlaps block/);
    assert.equal((await replay("--solution")).code, 0);
  });

  it("a trace has the same operations and peak", async () => {
    const { stdout } = await task(["trace", "lab3", stored("trace.rep"), "--solution", "--json"]);
    const [{ valid, operations, peakBytes }] = JSON.parse(stdout).traces;
    assert.deepEqual([valid, operations, peakBytes], [true, 5, 64]);
  });

  it("the hints go on from the last one shown", async () => {
    using state = scratch();
    cpSync(stored("state"), state.path, { recursive: true });
    const env = { HEAPLAB_STATE: state.path };
    const { stdout } = await task(["hint", "lab3", "huge", "--json"], kitPath(), env);
    assert.equal(JSON.parse(stdout).hints.length, 2);
  });
});
