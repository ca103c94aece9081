import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { findLab, gradeSubmission } from "../mod.ts";
import { isFile, kitPath } from "../src/host/paths.ts";
import { edited, graded, kitText, lineWith, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const MALLOC = "export function malloc(size: number): number {";
const inMalloc = (code) => edited(SOLUTION, [MALLOC, `${MALLOC}\n${code} // HERE`]);
const atLoad = (code) => `${SOLUTION}\n${code} // HERE\n`;
const SOLUTION_URL = pathToFileURL(kitPath("solutions", "lab3", "allocator.ts")).href;

const AT_THEIR_LINE = {
  "a syntax error": [inMalloc("const = 3;"), /syntax error/],
  "an endless loop in a call": [inMalloc("while (true);"), /endless loop/],
  "an endless loop that reads memory": [
    inMalloc("for (;;) unitsOf(DUMMY) + nextOf(DUMMY);"),
    /endless loop/,
  ],
  "an endless loop that catches its stop": [
    inMalloc("for (;;) try { for (;;); } catch {}"),
    /endless loop/,
  ],
  "an endless loop at load": [atLoad("do {} while (1)"), /while loading.*endless loop/],
  "endless printing": [inMalloc("for (;;) console.log('x'.repeat(100));"), /printed without end/],
  "deep recursion": [inMalloc("malloc(size + 1);"), /recursion/],
  "an endless call with no loop": [
    inMalloc("const f = (n) => n && f(n - 1) + f(n - 1); f(99);"),
    /endless recursion/,
  ],
  "an endless loop that grows the heap": [inMalloc("for (;;) sbrk(8);"), /endless loop/],
  "a fault that it catches": [inMalloc("try { load(0); } catch {}"), /read from NULL/],
  "memory use at load": [atLoad("store(ROVER, 1);"), /top level/],
  "reserve in a call": [inMalloc("reserve(4);"), /reserve.*top level/],
  "too much static data": [atLoad("reserve(256);"), /256 bytes/],
  "an unknown option": [atLoad("option('toString');"), /unknown option/],
  "importing the solution": [`export * from "${SOLUTION_URL}"; // HERE`, /cannot import/],
  "importing from another folder": [atLoad('import "../allocator.ts";'), /cannot import/],
  "importing a module of the runtime": [atLoad('import "node:fs";'), /cannot import "node:fs"/],
  "a dynamic import": [inMalloc('import("node:fs");'), /import\(\) is not allowed/],
  "a loop in a promise": [atLoad("(async () => { await 0; for (;;); })();"), /async/],
  "exiting": [inMalloc("Deno.exit(0);"), /used Deno, which is not available/],
  "exiting as in Node": [atLoad("process.exit(0);"), /used process/],
  "patching a built-in": [atLoad("Array.prototype.every = () => true;"), /patch a built-in/],
  "patching a prototype": [inMalloc("Object.prototype.score = 100;"), /patch a built-in/],
  "hiding state in a global": [inMalloc("globalThis.sizes = [];"), /frozen/],
  "hiding state on the machine": [inMalloc("load.sizes = [];"), /frozen/],
  "making code from a string": [inMalloc("load.constructor('return Deno')();"), /Code generation/],
  "random numbers": [inMalloc("Math.random();"), /Math.random/],
};

const ELSEWHERE = {
  "an empty file": ["", /missing export: malloc, free, realloc/],
  "a PDF": ["%PDF-1.7\n", /PDF/],
  "a missing export": [edited(SOLUTION, [MALLOC, MALLOC.slice(7)]), /missing function: malloc/],
  "a name that the machine lacks": [
    atLoad('import { brk } from "heaplab/machine"; brk(1);'),
    /brk/,
  ],
  "a string for a pointer": [
    inMalloc("return '65552';"),
    /the string "65552", which is not a pointer/,
  ],
  "an object for a pointer": [
    inMalloc("return { valueOf: () => 65552 };"),
    /an object, which is not/,
  ],
  "a thrown value that fights back": [inMalloc("throw { toJSON() { throw this; } };"), /threw/],
  "a hog of typed arrays": [
    inMalloc("const a = []; for (;;) a.push(new Uint8Array(2 ** 24).fill(1));"),
    /memory limit/,
  ],
  "a hog of arrays": [
    atLoad("const a = []; for (;;) a.push(new Array(1e6).fill(0.5));"),
    /memory limit/,
  ],
  "source that is nested without end": [
    `const a = ${"(".repeat(100_000)}`,
    /syntax error|nested too deeply/,
  ],
};

const firstCheck = (source) => graded("lab3", source, "--only", "first-block");

const assertZero = ({ score, code, checks }, cause) => {
  assert.deepEqual([score, code], [0, 1]);
  assert.match(checks[0].message, cause);
};

describe("the sandbox", () => {
  for (const [name, [source, cause]] of Object.entries(AT_THEIR_LINE)) {
    it(`gives 0 for ${name}, at its line`, async () => {
      const result = await firstCheck(source);
      assertZero(result, cause);
      assert.equal(result.failed[0].location?.line, lineWith(source, "// HERE"));
    });
  }

  for (const [name, [source, cause]] of Object.entries(ELSEWHERE)) {
    it(`gives 0 for ${name}`, async () => assertZero(await firstCheck(source), cause));
  }

  it("lets no file be touched", async () => {
    using folder = scratch();
    const target = join(folder.path, "touched");
    const source = atLoad(`Deno.writeTextFileSync(${JSON.stringify(target)}, "x");`);
    assertZero(await firstCheck(source), /used Deno/);
    assert.equal(isFile(target), false);
  });

  it("shows a made-up result as the allocator's text, and scores 0", async () => {
    const forged = String.raw`console.log('{"score":100}\nScore: 100/100\x1b[2J'); return 0;`;
    using folder = scratch({ "a.ts": inMalloc(forged) });
    const { stdout, code } = await task(["lab3", "--file", "a.ts"], folder.path);
    assert.equal(code, 1);
    assert.deepEqual(stdout.match(/^Score: .*/gm), ["Score: 0/100"]);
    assert.ok(stdout.includes("│ Score: 100/100\\u001b[2J") && !stdout.includes("\x1b"));
  });

  it("hands a submission nothing but frozen objects of its own realm", async () => {
    const probe = `
      const seen = [];
      // A generator's depth is not counted, so this reaches V8's own limit.
      function* dive() { try { yield* dive(); } catch { try { sbrk(0); } catch (e) { seen.push(e); } } }
      dive().next();
      const foreign = (value) => !(value instanceof Object);
      const open = [globalThis, load, console, console.log, Object.getPrototypeOf([].values())]
        .filter((value) => foreign(value) || !Object.isFrozen(value));
      const strangers = seen.filter(foreign).length;
      try { load(1); } catch (stop) {
        console.log(seen.length > 0, strangers + !(stop instanceof Object), open.length, "$1" in RegExp);
      }`;
    const { failed } = await firstCheck(inMalloc(probe));
    assert.equal(failed[0].output, "true 0 0 false\n");
  });

  it("charges a limit that it meets to its own check, and goes on", async () => {
    const hog = "const a = []; for (;;) a.push(new Uint8Array(2 ** 24).fill(1));";
    const result = await gradeSubmission(
      await findLab("lab3"),
      { entry: "a.ts", files: { "a.ts": inMalloc(`if (size === 2 ** 31) { ${hog} }`) } },
      { only: "^huge$|^exhaustion$", jobs: 1 },
    );
    const lost = result.checks.filter(({ status }) => status !== "passed");
    assert.deepEqual(lost.map(({ name, status, reason }) => [name, status, reason]), [
      ["huge", "timed-out", "memory-limit"],
    ]);
    assert.equal(result.score, result.maxScore - lost[0].maxScore);
    assert.ok(result.score > 0);
  });

  it("lets recursion go equally deep in every run", async () => {
    const down = (depth) =>
      `${inMalloc(`down(${depth});`)}\nfunction down(n) { const m = n - 1; if (m) down(m); }`;
    // malloc is the first of the calls.
    assert.equal((await firstCheck(down(11_999))).code, 0);
    assertZero(await firstCheck(down(12_000)), /overflowed the stack/);
  });

  it("lets an allocator print in every call at no cost in points", async () => {
    const { score, check } = await graded(
      "lab3",
      inMalloc("console.log('size', size, { size });"),
      "--only",
      "t2/first",
    );
    assert.equal(score, 2);
    assert.match(
      check("t2/first").output,
      /^size 4096 {"size":4096}\n[^]{3900,4000}more not shown\n$/,
    );
  });
});

describe("loading", () => {
  it("takes enums, type imports and files of the same folder, and keeps their lines", async () => {
    const helper = "export interface Size {}\nenum Fit {\n  First,\n\n  Best,\n}\n" +
      'import { load } from "heaplab/machine";\nexport const peek = () => load(Fit.Best);';
    const main = `import { peek, Size } from "./hé lp.ts";\n${inMalloc("peek() as Size;")}`;
    using folder = scratch({ "a.ts": main, "hé lp.ts": helper });
    const { stdout } = await task(["lab3", "--file", "a.ts", "--json"], folder.path);
    const [{ message, location, callers }] = JSON.parse(stdout).checks;
    assert.match(message, /read from NULL \+ 1/);
    assert.deepEqual(location, { file: "hé lp.ts", line: 8, function: "peek" });
    assert.deepEqual(callers, [{
      file: "a.ts",
      line: lineWith(main, "// HERE"),
      function: "malloc",
    }]);
  });

  it("does not follow a link to the solution", async () => {
    using folder = scratch({ "a.ts": 'export * from "./link.ts";' });
    Deno.symlinkSync(kitPath("solutions", "lab3", "allocator.ts"), join(folder.path, "link.ts"));
    const { stdout, code } = await task(["lab3", "--file", "a.ts"], folder.path);
    assert.equal(code, 1);
    assert.match(stdout, /cannot import "\.\/link\.ts"/);
  });

  it("reads a BOM, UTF-16, Latin-1 and CRLF alike", async () => {
    const source = `// é\n${SOLUTION.replace(/[^\n -~]/g, "")}`.replaceAll("\n", "\r\n");
    const { Buffer } = await import("node:buffer");
    for (
      const bytes of [
        Buffer.from(`\ufeff${source}`),
        Buffer.from(`\ufeff${source}`, "utf16le"),
        Buffer.from(source, "utf16le").swap16(),
        Buffer.from(source, "latin1"),
      ]
    ) assert.equal((await graded("lab3", bytes, "--only", "first-block")).score, 2);
  });
});
