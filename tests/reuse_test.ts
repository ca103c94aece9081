import assert from "node:assert/strict";
import { describe, it } from "node:test";
import type { LabManifest } from "../mod.ts";
import { openHeap } from "../src/scenario/session.ts";
import { DEFAULT_LIMITS as limits } from "../src/languages/limits.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { kitText } from "./support/cli.ts";

const lab: LabManifest = {
  title: "counting",
  functions: ["count"],
  roles: { allocate: "count", release: "count" },
  checks: [],
};

const programOf = (source: string) =>
  loadProgram({
    entry: "a.ts",
    files: { "a.ts": source, "b.ts": "let n = 0; export const next = () => ++n;" },
  }, limits);

const counting = (value: string) => `export function count() { return ${value}; }`;
const bump = (holder: string) => `(${holder}.n = (${holder}.n ?? 0) + 1)`;

/** Each counts its calls, outside simulated memory. */
const HIDING_PLACES = {
  "a variable": `let n = 0; ${counting("++n")}`,
  "an array": `const all = []; ${counting("all.push(0)")}`,
  "a closure": `const next = ((n) => () => ++n)(0); ${counting("next()")}`,
  "a helper's result": `const make = () => []; const all = make(); ${counting("all.push(0)")}`,
  "a regular expression": `const re = /./g; ${counting("(re.test('abcd'), re.lastIndex)")}`,
  "a class": `class Box {} ${counting(bump("Box"))}`,
  "a function": counting(bump("count")),
  "an alias of a function": `const box = count; ${counting(bump("box"))}`,
  "a shorthand property": counting(bump("({ count }).count")),
  "a function's own name": `export const count = function self() { return ${bump("self")}; };`,
  "a function that is replaced": `function n() {} ${counting("([n] = [(+n || 0) + 1])[0]")}`,
  "import.meta": counting(bump("import.meta")),
  "another file": `import { next } from "./b.ts"; ${counting("next()")}`,
  "a false Math": `const Math = Array; const all = Math.of(); ${counting("all.push(0)")}`,
};

describe("a fresh heap", () => {
  for (const [place, source] of Object.entries(HIDING_PLACES)) {
    it(`forgets what the last one kept in ${place}`, async () => {
      const session = { program: await programOf(source), lab, limits, options: {} };
      const twoCalls = (heap = openHeap(session)) => [heap.call("count"), heap.call("count")];
      assert.deepEqual([twoCalls(), twoCalls()], [[1, 2], [1, 2]]);
    });
  }

  it("has nowhere to keep a count behind a generator", async () => {
    const source = `function* walk() {} ${counting(bump("Object.getPrototypeOf(walk())"))}`;
    const heap = openHeap({ program: await programOf(source), lab, limits, options: {} });
    assert.throws(() => heap.call("count"), /frozen object/);
  });

  it("has its own options and zeroed static data, though the file is not loaded again", async () => {
    const program = await programOf(`import { load, option, reserve, store } from "heaplab/machine";
      const STEP = Math.max(option("step"), 1), FIRST = reserve(4), TOTAL = reserve(4);
      ${counting("(store(TOTAL, load(TOTAL) + STEP), load(TOTAL))")}`);
    assert.ok(program.reinstate);
    const counts = [3, 5, 3].map((step) =>
      openHeap({ program, lab, limits, options: { step } }).call("count")
    );
    assert.deepEqual(counts, [3, 5, 3]);
  });

  it("loads a file again if it prints as it loads, or recurses", async () => {
    for (const start of ["const done = console.log(1);", "const down = (n) => n && down(n - 1);"]) {
      assert.equal((await programOf(`${start} ${counting("1")}`)).reinstate, undefined);
    }
  });

  it("loads none of the solutions again", async () => {
    for (const number of [1, 2, 3, 4, 5]) {
      assert.ok((await programOf(kitText(`solutions/lab${number}/allocator.ts`))).reinstate);
    }
  });
});
