import assert from "node:assert/strict";
import { describe, it } from "node:test";
import type { LabManifest } from "../mod.ts";
import { openHeap } from "../src/scenario/session.ts";
import { DEFAULT_LIMITS as limits } from "../src/languages/limits.ts";
import { loadProgram } from "../src/sandbox/load.ts";

const lab: LabManifest = {
  title: "counting",
  functions: ["count"],
  roles: { allocate: "count", release: "count" },
  checks: [],
};

const programOf = (source: string, others = {}) =>
  loadProgram({
    entry: "a.ts",
    files: { "a.ts": source, "b.ts": "let n = 0; export const next = () => ++n;", ...others },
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
  "a generator's prototype": `function* walk() {} ${
    counting(bump("Object.getPrototypeOf(walk())"))
  }`,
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

  it("has its own options and zeroed static data", async () => {
    const program = await programOf(`import { load, option, reserve, store } from "heaplab/machine";
      const STEP = Math.max(option("step"), 1), FIRST = reserve(4), TOTAL = reserve(4);
      ${counting("(store(TOTAL, load(TOTAL) + STEP), load(TOTAL))")}`);
    const counts = [3, 5, 3].map((step) =>
      openHeap({ program, lab, limits, options: { step } }).call("count")
    );
    assert.deepEqual(counts, [3, 5, 3]);
  });
});

const heapOf = async (source: string, others = {}) =>
  openHeap({ program: await programOf(source, others), lab, limits, options: {} });

/** Each gives 7, as it does when Deno loads it. */
const MODULES = {
  "a renamed export": ["const f = () => 7; export { f as count };"],
  "a default export": [`import f from "./c.ts"; ${counting("f()")}`, "export default () => 7"],
  "a default function without a name": [
    `import f from "./c.ts"; ${counting("f()")}`,
    "export default function () { return 7 }\n[1].length",
  ],
  "a default value in brackets": [
    `import n from "./c.ts"; ${counting("n")}`,
    "export default (7);",
  ],
  "a namespace": [
    `import * as c from "./c.ts"; ${counting("c.x + c.y")}`,
    "export const { x, z: [y = 4] } = { x: 3, z: [] };",
  ],
  "export *": ['export * from "./c.ts";', counting("7")],
  "export from": ['export { f as count } from "./c.ts";', "export const f = () => 7;"],
  "a variable that changes": [
    `import { n, set } from "./c.ts"; ${counting("(set(), n)")}`,
    "export let n = 0; export const set = () => { n = 7 };",
  ],
  "files that import each other": [
    `import { f } from "./c.ts"; export const N = 7; ${counting("f()")}`,
    'import { N } from "./a.ts"; export const f = () => N;',
  ],
  "an import below its use": [
    `const n = m; ${counting("n")} import { m } from "./c.ts"`,
    "export const m = 7",
  ],
  "a type imported as a value": [
    'import { Block } from "heaplab/machine"; export const count = (b?: Block) => 7',
  ],
  "a hashbang and import.meta": [`#!/bin/deno\nif (import.meta.main) throw 1; ${counting("7")}`],
  "what a script takes for a comment": [`let n = 1; const m = 0 <!--n ? 7 : 0; ${counting("m")}`],
  "empty and derived constructors": [
    `class A { constructor() {} } class B extends A { constructor() {super(); for (;this.n !== 7;) this.n = 7} }
    ${counting("new B().n")}`,
  ],
  "loops and arrows that end together": [
    "let f; for (const n of [7]) f = () => () => Number(n)\nexport const count = () => f()()",
  ],
};

describe("a submission's modules", () => {
  for (const [name, [source, other = ""]] of Object.entries(MODULES)) {
    it(`may have ${name}`, async () => {
      assert.equal((await heapOf(source, { "c.ts": other })).call("count"), 7);
    });
  }

  it("keep their lines below a long import", async () => {
    const heap = await heapOf(
      `import {\n  load,\n} from "heaplab/machine";\n${counting("load(0)")}`,
    );
    assert.throws(() => heap.call("count"), ({ details }) => details.frames[0].line === 4);
  });

  it("name the line of an import that nothing exports", async () => {
    await assert.rejects(heapOf(`\nimport { brk } from "heaplab/machine"; ${counting("brk()")}`), {
      message: '"heaplab/machine" has no export named brk',
      details: { frames: [{ file: "a.ts", line: 2 }] },
    });
  });
});
