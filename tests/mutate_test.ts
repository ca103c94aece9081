import assert from "node:assert/strict";
import { stripTypeScriptTypes } from "node:module";
import { describe, it } from "node:test";
import { parse } from "acorn";
import { labNames } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { readAccepted } from "../tools/mutate/accepted.ts";
import { mutantsOf } from "../tools/mutate/mutants.ts";
import { assertRefused, kitText, scratch, task } from "./support/cli.ts";

const keysOf = (source: string) => mutantsOf(source).map(({ key }) => key);
const SURVIVOR = "freeBlockBelow: next < block → next <= block";
const KILLED = "freeBlockBelow: next < block → next >= block";

const withList = async (list: unknown) => {
  using folder = scratch({ "lab1.json": JSON.stringify(list) });
  const flags = ["--only", "next < block →", "--survivors", ".", "--jobs", "1"];
  return await task(["mutate", "lab1", ...flags], folder.path);
};
const listOf = (...mutants: string[]) => ({ schema: 1, survivors: [{ reason: "Why.", mutants }] });

describe("mutate", () => {
  it("flips, drops and shifts, under keys that outlast a shift of lines", () => {
    const source = "function f(a: number): void {\n  if (a < 4) return;\n  store(a + b, a + b);\n}";
    assert.deepEqual(keysOf(source), [
      "f: drop if (a < 4) return",
      "f: a < 4 → a <= 4",
      "f: a < 4 → a >= 4",
      "f: a < 4 → a < 5",
      "f: a < 4 → a < 3",
      "f: drop store(a + b, a + b)",
      "f: a + b → a - b",
      "f: a + b → a - b (2)",
    ]);
    assert.deepEqual(keysOf(`// Moved.\n\n${source}`), keysOf(source));
  });

  for (const lab of labNames()) {
    it(`makes only valid mutants of ${lab}, the listed survivors among them`, () => {
      const solution = kitText(`solutions/${lab}/allocator.ts`);
      const mutants = mutantsOf(solution);
      for (const { key, source } of mutants) {
        assert.notEqual(source, solution, key);
        parse(stripTypeScriptTypes(source), { ecmaVersion: "latest", sourceType: "module" });
      }
      const accepted = readAccepted(kitPath("tools", "mutate", "survivors", `${lab}.json`));
      assert.deepEqual([...accepted.difference(new Set(mutants.map(({ key }) => key)))], []);
    });
  }

  it("passes when every survivor is listed", async () => {
    const { code, stdout } = await withList(listOf(SURVIVOR));
    assert.deepEqual([code, stdout], [
      0,
      "lab1: 3 mutants, 2 killed, 1 explained, 0 unexplained\n",
    ]);
  });

  it("fails on a survivor that is not listed", async () => {
    const { code, stdout } = await withList(listOf());
    assert.equal(code, 1);
    assert.match(stdout, new RegExp(`survives at line \\d+: ${SURVIVOR}`));
  });

  it("fails on a listed mutant that is killed or gone", async () => {
    const { code, stdout } = await withList(listOf(SURVIVOR, KILLED, `old${SURVIVOR}`));
    assert.equal(code, 1);
    assert.match(stdout, new RegExp(`but killed: ${KILLED}\n.*but gone: old${SURVIVOR}`));
  });

  it("refuses a list of another version", async () => {
    assertRefused(
      await withList({ ...listOf(), schema: 2 }),
      /lab1.json is not a list of survivors/,
    );
  });
});
