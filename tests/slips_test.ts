import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { typeErrors } from "../src/sandbox/type_errors.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { edited, kitText, lineWith } from "./support/cli.ts";
import { heapsOf } from "./support/in_process.ts";

const SOLUTION = kitText("solutions/lab4/allocator.ts");
const MACHINE = 'import { alignment, load, reserve, sbrk, store, store8 } from "heaplab/machine";';

const asSubmission = (source: string) => ({ entry: "a.ts", files: { "a.ts": source } });
const heapOf = async (source: string) => (await heapsOf(source)).open();
const at = (line: number, words: RegExp) => ({ message, details }) => {
  assert.match([message, ...details.notes ?? []].join(" "), words);
  assert.equal(details.frames[0].line, line);
  return true;
};

describe("a syntax error", () => {
  const lines = SOLUTION.split("\n");
  const withLine = (index, ...text) => lines.toSpliced(index, 1, ...text).join("\n");
  const indexesOf = (pattern) => [...lines.keys()].filter((index) => pattern.test(lines[index]));

  it("is at the line where a closing brace is missing", async () => {
    const closers = indexesOf(/^ *}$/);
    assert.ok(closers.length > 10);
    for (const index of closers) {
      await assert.rejects(heapOf(withLine(index)), at(index + 1, /a } is missing/));
    }
  });

  it("is at the line where an opening brace is missing", async () => {
    for (const index of indexesOf(/^ *(export )?(function|if|for).* {$/)) {
      const source = withLine(index, lines[index].slice(0, -1));
      await assert.rejects(heapOf(source), at(index + 1, /a { is missing/));
    }
  });

  it("is at a closing brace too many", async () => {
    const [index] = indexesOf(/^}$/);
    await assert.rejects(heapOf(withLine(index, "}", "}")), at(index + 2, /closes nothing/));
  });

  it("stays where the parser found it, if the braces match", async () => {
    await assert.rejects(heapOf("function f() {\nconst = 1;\n}"), at(2, /syntax error/));
  });
});

describe("a function that is nearly exported", () => {
  for (
    const [declaration, advice] of [
      ["export default function malloc", /Remove `default`/],
      ["function malloc", /export function malloc/],
      ["export function mm_malloc", /Is it mm_malloc\?/],
    ] as const
  ) {
    it(`is pointed at in: ${declaration}`, async () => {
      const heap = await heapOf(`export function free() {}\n${declaration}() {}`);
      assert.throws(() => heap.allocate(8), at(2, advice));
    });
  }
});

describe("a fault in an accessor", () => {
  it("names its line, and then its caller's", async () => {
    const heap = await heapOf(`${MACHINE} class Block {
      set next(value) { store(this.size, value); }
      get size() { return load(this.at); }
      constructor(at) { this.at = at; this.next = 0; } }
      export const malloc = () => new Block(0);`);
    assert.throws(() => heap.allocate(8), ({ details: { frames } }) => {
      assert.deepEqual(frames.map((frame) => `${frame.line} ${frame.function}`), [
        "3 get size",
        "2 set next",
        "4 Block",
        "5 malloc",
      ]);
      return true;
    });
  });
});

describe("an import", () => {
  for (const specifier of ["./block", "./block.js"]) {
    it(`of ${specifier} is told to write the extension`, async () => {
      await assert.rejects(heapOf(`\nimport "${specifier}";`), at(2, /mean "\.\/block\.ts"/));
    });
  }
});

describe("static data", () => {
  const source = `${MACHINE}
    const HEAD = reserve(4), list = { flag: reserve(1) }, LAST = reserve(8);
    export const word = (offset) => (store(HEAD + offset, 7), load(HEAD + offset));
    export const byte = (offset) => (store8(list.flag + offset, 7), 0);`;

  it("has the names that the source gives it", async () => {
    const program = await loadProgram(asSubmission(source), DEFAULT_LIMITS);
    program.machine.beginTopLevel(100);
    program.instantiate();
    assert.deepEqual(program.variables(), [
      { name: "HEAD", address: 0x8000, size: 4 },
      { name: "flag", address: 0x8008, size: 1 },
      { name: "LAST", address: 0x8010, size: 8 },
    ]);
  });

  it("names the variable that a store went past", async () => {
    const heap = await heapOf(source);
    assert.deepEqual([heap.call("word", 0), heap.call("word", 20), heap.call("byte", 0)], [
      7,
      7,
      0,
    ]);
    assert.throws(() => heap.call("word", 4), at(3, /4 bytes past HEAD/));
    assert.throws(() => heap.call("byte", 1), at(4, /1 byte past flag/));
    assert.throws(() => heap.call("word", 24), at(3, /8 bytes past LAST/));
  });

  it("blames a variable for hidden state, and never an enum", async () => {
    const source = "enum Fit { First }\nexport const enum Mode { On }\nlet head = 0;\nhead++;";
    const { suspects } = await loadProgram(asSubmission(source), DEFAULT_LIMITS);
    assert.deepEqual(suspects, [{ name: "head", location: { file: "a.ts", line: 3 } }]);
  });
});

describe("a misaligned result", () => {
  const malloc = (header) =>
    `${MACHINE} export function malloc() { const b = sbrk(32) + 4; store(b, ${header}); return b; }`;

  it("is asked about if it is the header, and else told to round", async () => {
    const [header, other] = [await heapOf(malloc(17)), await heapOf(malloc(0))];
    assert.throws(() => header.allocate(8), at(1, /address of the header/));
    assert.throws(() => other.allocate(8), at(1, /Round each/));
  });

  it("is judged by the alignment that the allocator is told", async () => {
    const { machine, open } = await heapsOf(
      `${MACHINE} const A = alignment(); export const malloc = () => sbrk(64) + A / 2;`,
    );
    machine.defaultAlignment = 16;
    assert.throws(() => open().allocate(8), /0x10008, which is not a multiple of 16/);
    assert.throws(() => open({ alignment: 32 }).allocate(8), /0x10010, .* multiple of 32/);
  });
});

describe("type errors", () => {
  it("come with their lines, one for each, in every file", async () => {
    const main = edited(SOLUTION, ["(tag & ALLOCATED) === 0", "tag & ALLOCATED === 0"]) +
      'import "./é 2.ts";\nconsole.log((untyped) => untyped);';
    const files = { "a.ts": main, "é 2.ts": '\nexport const n: number = "1";' };
    const errors = await typeErrors({ entry: "a.ts", files });
    assert.deepEqual(errors.map(({ location }) => `${location.file}:${location.line}`).sort(), [
      `a.ts:${lineWith(main, "tag & ALLOCATED === 0")}`,
      "é 2.ts:2",
    ]);
  });
});
