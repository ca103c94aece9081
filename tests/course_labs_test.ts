// Labs that a course describes in a YAML file, and the presets.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { findLab, formatRep, InputError, type LabResult, SCORED_TRACES } from "../mod.ts";
import { parseLabFile } from "../src/catalog/lab_file.ts";
import { findLabWith, presetNames } from "../src/catalog/labs.ts";
import { resizes } from "../src/checks/course/manifest.ts";
import { grade } from "../src/grading/grade.ts";
import { maxScoreOf } from "../src/grading/result.ts";
import { kitPath } from "../src/host/paths.ts";
import { MM } from "./support/c.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";
import { inProcessHost } from "./support/grading.ts";
import { run, succeeded } from "./support/shipping.ts";

const rep = (weight: number, ...lines: string[]) =>
  [weight, 4, lines.length, 0, ...lines].join("\n");
const PLAIN = rep(1, "a 0 3000", "a 1 500", "f 0", "a 2 100", "f 1", "f 2");
const RESIZING = rep(1, "a 0 100", "a 1 100", "r 0 2000", "f 0", "f 1");
const BASICS = `version: 1
functions: { init: mm_init, malloc: mm_malloc, free: mm_free, realloc: mm_realloc }
`;

const checkOf = ({ checks }: LabResult, wanted: string) =>
  checks.find(({ name }) => name === wanted)!;
const withStatus = ({ checks }: LabResult, wanted: string) =>
  checks.filter(({ status }) => status === wanted).map(({ name }) => name);

/** Grades C in this process, by a preset or by the text of a lab's file, on these traces. */
const gradedBy = async (yaml: string, source: string, traces: Record<string, string>) => {
  const inFolder = Object.entries(traces).map(([name, text]) => [`traces/${name}`, text]);
  using folder = scratch({ "mine.yaml": yaml, ...Object.fromEntries(inFolder) });
  const name = yaml.includes("\n") ? join(folder.path, "mine.yaml") : yaml;
  const lab = await findLabWith(name, { traces: join(folder.path, "traces") });
  const submission = { entry: lab.file!, files: { [lab.file!]: source } };
  return await grade(inProcessHost(lab), lab, submission, { repros: false });
};

describe("docs/your-own-lab.md", () => {
  it("leads from a YAML file to a graded class and a Gradescope package", async () => {
    const page = kitText("docs/your-own-lab.md");
    const blocks = (kind: string) =>
      [...page.matchAll(new RegExp("```" + kind + "\n(.*?)```", "gs"))].map(([, text]) => text);
    const [yaml] = blocks("yaml");
    const careless = edited(MM, ["  if (pointer == NULL) return;\n", ""]);
    using folder = scratch({
      "malloclab.yaml": yaml,
      "reference.c": MM,
      "traces/random.rep": formatRep(SCORED_TRACES[1].make(1)),
      "traces/resizing.rep": RESIZING,
      "export/one/mm.c": MM,
      "export/two/mm.c": careless,
    });
    const [calibrate, ...commands] = blocks("sh").join("").trim().split("\n")
      .map((line) => () => task(line.split(" ").slice(2), folder.path));

    const ramps = succeeded(await calibrate()).split("score:\n")[1];
    folder.write("malloclab.yaml", yaml.replace(/^ {2}utilization: .*\n {2}work: .*\n/m, ramps));
    const outputs: string[] = [];
    for (const command of commands) outputs.push((await command()).stdout);
    assert.match(outputs[0], /Score: 100\/100/);
    assert.match(outputs[1], /Score: 20\/20/);
    const scoreOf = (name: string) =>
      JSON.parse(folder.read(`results/students/${name}.json`)).score;
    assert.deepEqual([scoreOf("one"), scoreOf("two")], [100, 95]);

    const root = join(folder.path, "autograder");
    folder.write("autograder/submission/mm.c", careless);
    folder.write("autograder/results/.keep", "");
    succeeded(await run(folder.path, ["unzip", "-q", "malloclab.zip", "-d", `${root}/source`]));
    cpSync(join(root, "source/run_autograder"), join(root, "run_autograder"));
    succeeded(await run(root, [join(root, "run_autograder")], { AUTOGRADER: root }));
    assert.equal(JSON.parse(folder.read("autograder/results/results.json")).score, 95);
  });
});

describe("a preset", () => {
  it("is worth 100 points at every milestone", async () => {
    assert.deepEqual(presetNames(), ["cmu2015", "cmu2019", "cs107", "csapp", "psu473"]);
    const milestones = ["cmu2019@checkpoint", "psu473@checkpoint", "cs107@implicit"];
    for (const name of [...presetNames(), ...milestones]) {
      assert.equal(maxScoreOf(await findLab(name), "c"), 100, name);
    }
  });

  it("warns at its line of what the course allows, and says that traces stand in", async () => {
    const source = edited(MM, ["  if (pointer == NULL) return;\n", ""]);
    using folder = scratch({ "mm.c": source });
    const { code, stdout } = await task(["lab", "csapp"], folder.path);
    assert.equal(code, 0);
    assert.match(
      stdout,
      new RegExp(
        `mm_free\\(NULL\\).*mm\\.c:${lineWith(source, "return size_in(block->header)")}`,
        "s",
      ),
    );
    assert.match(stdout, /seeded traces stand in/);
    const utilization = Number(/^total +([\d.]+)%/m.exec(stdout)![1]);
    assert.ok(
      Math.abs(Number(/Score: ([\d.]+)\/100/.exec(stdout)![1]) - 40 - 0.6 * utilization) < 0.05,
    );
  });

  it("holds a file to its heap, and gives nothing for a trace that is not valid", async () => {
    const neverFrees = edited(MM, ["  release(block, size_of(block));\n", ""]);
    const rounds = Array.from({ length: 30 }, () => ["a 0 1000000", "f 0"]).flat();
    const result = await gradedBy("csapp", neverFrees, {
      "a.rep": PLAIN,
      "b.rep": rep(1, ...rounds),
    });
    assert.deepEqual([result.score, withStatus(result, "failed")], [0, ["trace/b"]]);
    assert.equal(checkOf(result, "trace/b").kind, "null");
  });

  it("gives CS107's allocator a segment, and measures the span", async () => {
    const bump = `#include <stdbool.h>
      #include <string.h>
      static char *top, *end;
      bool myinit(void *start, size_t size) { top = start; end = top + size; return true; }
      void *mymalloc(size_t size) {
        if (size > (size_t)(end - top)) return NULL;
        top += (size + 7) & ~7ul;
        return top - ((size + 7) & ~7ul);
      }
      void myfree(void *block) {}
      void *myrealloc(void *old, size_t size) { return NULL; }
      bool validate_heap(void) { return true; }`;
    const script = "# Peak 200, span 104 + 100.\na 0 100\na 1 100\nf 0\n";
    const result = await gradedBy("cs107", bump, { "two.script": script });
    assert.equal(checkOf(result, "trace/two").metrics.utilization, 100 * 200 / 204);
    assert.equal(result.score, 100);
  });

  it("only warns of too many globals", async () => {
    const source = `${MM}\nchar table[200];`;
    const result = await gradedBy("psu473", source, {
      "a.rep": PLAIN,
    });
    const { status, location } = checkOf(result, "globals");
    assert.deepEqual([status, location?.line], ["warning", lineWith(source, "char table")]);
  });
});

describe("a course's traces", () => {
  const SCORE =
    "score: { valid: 10, utilization: { points: 60 }, work: { points: 30, full: 2 } }\n";

  it("count by their weights, and earn points in proportion to speed", async () => {
    const traces = { "a.rep": PLAIN, "b.rep": RESIZING, "c.rep": PLAIN.replace(/^1/, "0") };
    const listed = "traces: { a.rep: utilization, b.rep: speed, c.rep: header }";
    const result = await gradedBy(BASICS + SCORE + listed, MM, traces);
    const [a, b] = [checkOf(result, "trace/a").metrics, checkOf(result, "trace/b").metrics];
    const expected = 10 + 0.6 * a.utilization + 30 * 2 / (b.accesses / b.operations);
    assert.ok(Math.abs(result.score - expected) < 0.006, `${result.score}, not ${expected}`);
    assert.equal(result.maxScore, 100);
  });

  it("cost nothing where they need an optional function, or more than the heap", async () => {
    const source = edited(MM, ["void *mm_realloc(", "void *unused("]);
    const traces = { "a.rep": PLAIN, "b.rep": RESIZING, "c.rep": rep(1, "a 0 9000000") };
    const yaml = `${BASICS}optional: [realloc]\nheap: 1 MiB\nscore: { valid: 10 }`;
    const result = await gradedBy(yaml, source, traces);
    assert.deepEqual([result.score, withStatus(result, "warning")], [10, []]);
    assert.match(result.notes![0], /more than the heap holds: c\.rep/);
  });

  it("have stand-ins that resize only where the lab has realloc", async () => {
    using folder = scratch({ "a.yaml": BASICS.replace(", realloc: mm_realloc", "") + SCORE });
    const { checks } = await findLab(join(folder.path, "a.yaml"));
    assert.deepEqual(
      checks.filter(({ group }) => group === "traces").map(({ name }) => name),
      SCORED_TRACES.filter(({ make }) => !resizes(make(1))).map(({ name }) => `trace/${name}`),
    );
  });
});

describe("the checks of calloc and of a heap checker", () => {
  const CALLOC = `void *mm_calloc(size_t count, size_t size) {
    if (size && count > (size_t)-1 / size) return NULL;
    void *block = mm_malloc(count * size);
    if (block) memset(block, 0, count * size);
    return block;
  }`;
  const checker = (type: string, bad: string, good: string) =>
    `${type} check(int line) {
    char *end = (char *)mem_heap_hi() + 1 - sizeof(Tag);
    for (char *at = (char *)mem_heap_lo() + 12; at < end; at += size_of((Block *)at)) {
      if (size_of((Block *)at) < 16 || size_of((Block *)at) > end - at) { ${bad}; }
    }
    ${good};
  }`;
  const BOOL = checker("bool", "return false", "return true");
  const cases: [string, string, string, string[]][] = [
    ["sound ones on 64 bits", "bits: 64", CALLOC + BOOL, []],
    [
      "no zeros, and a checker that is always content",
      "",
      CALLOC.replace("if (block) memset", "if (0) memset") + checker("bool", "break", "return 1"),
      ["calloc-zeroes", "checker-notices"],
    ],
    ...[32, 64].map((bits): [string, string, string, string[]] => [
      `no test for overflow on ${bits} bits, and a checker that is never content`,
      `bits: ${bits}`,
      CALLOC.replace("size &&", "0 &&") + checker("bool", "return false", "return false"),
      ["calloc-overflow", "checker-accepts"],
    ]),
    [
      "a checker that prints",
      "checkerAccepts: silently",
      CALLOC + checker("void", 'puts("bad"); return', ""),
      [],
    ],
    [
      "a checker that asserts",
      "checkerAccepts: nonzero",
      CALLOC + checker("int", "assert(0)", "return 1"),
      [],
    ],
  ];
  for (const [what, field, code, failed] of cases) {
    it(`judge ${what}`, async () => {
      const yaml = BASICS.replace(" }", ", calloc: mm_calloc, checker: check }") + field +
        "\nchecks: { calloc-zeroes: 1, calloc-overflow: 1, checker-accepts: 1, checker-notices: 1 }";
      const headers = ["assert", "stdbool", "stdio"].map((name) => `#include <${name}.h>\n`).join(
        "",
      );
      const result = await gradedBy(yaml, headers + MM + code, { "a.rep": PLAIN });
      assert.deepEqual(withStatus(result, "failed"), failed);
    });
  }
});

describe("a lab in TypeScript", () => {
  const yaml = `version: 1
file: mine.ts
functions: { init: init, malloc: malloc, free: free, checker: checkHeap }
score: { utilization: { points: 7, full: 1 } }
checks: { heap-walk: 1, checker-accepts: 1, checker-notices: 1 }`;
  const solution = kitText("solutions/lab4/allocator.ts");

  it("takes the checks of heapBlocks, and pays nothing for state that is hidden", async () => {
    assert.equal((await gradedBy(yaml, solution, { "a.rep": PLAIN })).score, 10);
    const counting = edited(solution, [
      "  const needed = blockSizeFor(size);",
      "  const needed = blockSizeFor(size + 8 * (calls++ % 7));",
    ]);
    const result = await gradedBy(yaml, `let calls = 0;\n${counting}`, { "a.rep": PLAIN });
    assert.deepEqual([result.score, withStatus(result, "failed")], [3, ["state-in-memory"]]);
  });
});

describe("a mistake in a lab's file", () => {
  const mistakes: [string, RegExp][] = [
    ["aligment: 16", /:4: aligment is not a known field; use .*alignment/],
    ["bits: 48", /:4: bits must be 32 or 64/],
    ["heap: 4 GiB", /:4: heap must be a size from 128 KiB to 256 MiB/],
    ["memory: segment\nutilization: heap", /:5: utilization must be span/],
    ["optional: [calloc]", /:4: optional has calloc; name that under functions/],
    ["checks:\n  spilt: 2", /:5: checks.spilt is not a check for this lab; use .*split/],
    ["checks:\n  calloc-zeroes: 2", /:5: checks.calloc-zeroes needs calloc/],
    ["optional: [realloc]\nchecks: { t5: 2 }", /:5: checks.t5 can earn no points/],
    ["traces:\n  a.rep: 2", /:5: traces.a.rep must be both, utilization, speed, none or header/],
    [
      "milestones:\n  one:\n    score:\n      work: { points: 1 }",
      /:7: .*work.full is missing; add/,
    ],
    [
      "milestones:\n  one:\n    score:\n      work: { points: 1, none: 5, full: 9 }",
      /:7: milestones.one.score.work must have `none` above `full`/,
    ],
    ["\tbits: 64", /:4: not valid YAML/],
  ];
  for (const [lines, cause] of mistakes) {
    it(`gets its line and its fix: ${JSON.stringify(lines)}`, () => {
      assert.throws(() => parseLabFile(`${BASICS}score: { valid: 1 }\n${lines}`, "a.yaml"), cause);
    });
  }

  it("is never a crash, whatever is cut from a preset or put into it", () => {
    const text = kitText("presets/cmu2019.yaml").replace(/^ *#.*\n/gm, "");
    const odd = [
      "",
      "[]",
      "{}",
      "-1",
      "~",
      "*a",
      "&a",
      "1e999",
      ".nan",
      "__proto__",
      "[[1]]",
      "? x",
    ];
    const words = [...text.matchAll(/[\w.-]+/g)];
    fc.assert(
      fc.property(fc.constantFrom(...words), fc.constantFrom(...odd), ({ 0: word, index }, put) => {
        try {
          parseLabFile(text.slice(0, index) + put + text.slice(index + word.length), "a.yaml");
        } catch (error) {
          assert.ok(error instanceof InputError, String(error));
          assert.doesNotMatch(error.message, /undefined|Invalid/);
        }
      }),
      { numRuns: 400, seed: 1 },
    );
  });

  it("is refused by the command line, as is a wrong name", async () => {
    using folder = scratch({
      "a.yaml": `${BASICS}score: { valid: 1 }\ntraces:\n  lost.rep: both`,
      "b.yaml": BASICS.replace("version: 1", "version: 2"),
      "traces/a.rep": PLAIN,
    });
    const refused = async (words: string, cause: RegExp) =>
      assertRefused(await task(["lab", ...words.split(" ")], folder.path), cause);
    await refused("a.yaml --traces traces", /a.yaml:5: traces.lost.rep is not in/);
    await refused("b.yaml", /b.yaml:1: version must be the number 1/);
    await refused("cmu2019@final", /no milestone "final"; it has checkpoint/);
    await refused("csap", /Unknown lab "csap".*presets .*csapp/);
    await refused("lab4 --traces traces", /lab4 has its own traces/);
  });
});

describe("a lab's file of version 1", () => {
  it("still opens, with all that it said", async () => {
    const lab = await findLab(kitPath("tests/stored/v1/lab.yaml@checkpoint"));
    assert.deepEqual([lab.bits, lab.heap?.limit, maxScoreOf(lab, "c")], [64, 20 * 2 ** 20, 20]);
  });
});
