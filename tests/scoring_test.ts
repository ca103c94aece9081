import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { type Check, expect, Fault, findLab, type Lab, type LabResult } from "../mod.ts";
import { mallocChecks, standardChecks } from "../mod.ts";
import { grade } from "../src/grading/grade.ts";
import { failuresByCause, maxScoreOf } from "../src/grading/result.ts";
import { kitPath } from "../src/host/paths.ts";
import type { FaultReason } from "../src/machine/fault.ts";
import { labOf, withRules } from "../src/manifest/rules.ts";
import type { Host } from "../src/scenario/task.ts";
import { gradedTogether, MM } from "./support/c.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";
import { gradeHere, inProcessHost } from "./support/grading.ts";
import { copyKit } from "./support/shipping.ts";

const LAB4 = await findLab("lab4");
const SOLUTION = kitText("solutions/lab4/allocator.ts");
const RESIZING_TRACES = ["growing", "bash-loop", "perl-hash", "sqlite-index"]
  .map((name) => `trace/${name}`);

const lost = ({ checks }: LabResult) =>
  checks.filter(({ score, maxScore }) => score < maxScore).map(({ name }) => name);
const checkOf = ({ checks }: LabResult, wanted: string) =>
  checks.find(({ name }) => name === wanted)!;
const labWith = (checks: Check[]): Lab => labOf({ ...LAB4, checks }, "mine", LAB4.url);

describe("the order of checks", () => {
  const check = (name: string, passes: boolean, more: Partial<Check> = {}): Check => ({
    ...{ name, group: "all", points: 1, about: name, hints: [] },
    run: () => expect(passes, `${name} broke`),
    ...more,
  });
  const lab = labWith([
    check("first", true),
    check("base", false),
    check("later", true, { after: ["base", "not-in-this-lab"] }),
    check("likewise", false, { after: ["later"] }),
    check("apart", false),
    check("gated", true, { needs: ["base"] }),
    check("twice-gated", true, { needs: ["gated"] }),
  ]);

  it("takes points for `needs` and none for `after`, which only folds failures", async () => {
    const result = await gradeHere(lab, SOLUTION);
    assert.deepEqual(result.checks.map(({ status, follows }) => [status, follows]), [
      ["passed", undefined],
      ["failed", undefined],
      ["passed", undefined],
      ["failed", "base"],
      ["failed", undefined],
      ["skipped", "base"],
      ["skipped", "base"],
    ]);
    const groups = failuresByCause(result).map((group) => group.map(({ name }) => name));
    assert.deepEqual(groups, [["base", "likewise"], ["apart"]]);
  });

  it("gives the same result whichever check runs first, and tells of that one early", async () => {
    const heard: string[] = [];
    const result = await gradeHere(lab, SOLUTION, {
      first: "apart",
      onFirst: ({ name }) => heard.push(`first: ${name}`),
      onProgress: (_done, _total, { name }) => heard.push(name),
    });
    assert.deepEqual(heard.slice(0, 3), ["first", "apart", "first: apart"]);
    assert.deepEqual(result, await gradeHere(lab, SOLUTION));
  });

  it("lets a lab borrow a shared check without those that it builds on", async () => {
    const borrowed = labWith(
      mallocChecks.group("mine", [[standardChecks.firstBlock, 1], [mallocChecks.freeWork, 2]]),
    );
    assert.equal((await gradeHere(borrowed, SOLUTION)).score, 3);
  });
});

describe("a slip in lab 4", () => {
  const slips: [string, [string, string], string[], number][] = [
    ["free(NULL)", ["  if (pointer === NULL) return;\n", ""], ["t3"], 97],
    ["size 0", ["  if (size === 0) return NULL;\n", ""], ["t3", "t5"], 95],
    ["-1", ["  if (fresh === -1) return NULL;\n", ""], [
      "init-failure",
      "huge",
      "exhaustion",
      "realloc-failure",
    ], 95],
  ];
  for (const [what, edit, names, score] of slips) {
    it(`with ${what} costs ${names.join(", ")} alone`, async () => {
      const result = await gradeHere(LAB4, edited(SOLUTION, edit));
      assert.deepEqual([lost(result), result.score], [names, score]);
    });
  }

  it("that leaves out realloc costs what resizes, and says why performance is short", async () => {
    const result = await gradeHere(
      LAB4,
      edited(SOLUTION, ["export function realloc", "function x"]),
    );
    assert.deepEqual(lost(result), [
      ...["realloc-copy", "t5", "realloc-leaks", "realloc-failure", "stress", "stress-walks"],
      ...RESIZING_TRACES,
      "performance",
    ]);
    assert.equal(failuresByCause(result).length, 1);
    const { message, metrics } = checkOf(result, "performance");
    assert.match(message, /^4 of 9 traces earned nothing .*\(growing, bash-loop, perl-hash, sql/);
    assert.equal(metrics.workPoints.toFixed(2), "8.89");
  });

  it("that never splits still earns the points for coalescing", async () => {
    const source = edited(SOLUTION, ["whole - size < MIN_BLOCK", "true"]);
    assert.deepEqual(lost(await gradeHere(LAB4, source, { only: "^(split|merge-)" })), ["split"]);
  });

  it("that forgets a back link fails a coalescing check", async () => {
    const source = edited(SOLUTION, ["  if (head !== NULL) setPrevious(head, block);\n", ""]);
    assert.ok(lost(await gradeHere(LAB4, source, { only: "merge-" })).includes("merge-next"));
  });
});

describe("a forgiven access", () => {
  const STRAY = "  load(block + size + WORD);\n";
  const source = edited(SOLUTION, ["  return release(", `${STRAY}  return release(`]);

  it("costs clean-accesses alone, at its line and with a repro", async () => {
    const result = await gradeHere(LAB4, source, { repros: true });
    assert.deepEqual([lost(result), result.score], [["clean-accesses"], 97]);
    const { location, repro } = checkOf(result, "clean-accesses");
    assert.deepEqual([location?.line, repro], [lineWith(source, STRAY), ["init()"]]);
  });

  it("leads the screen, though another check fails before it", async () => {
    const both = edited(source, ["  if (pointer === NULL) return;\n", ""]);
    const result = await gradeHere(LAB4, both, { only: "^(t3|clean-accesses)$" });
    assert.deepEqual(failuresByCause(result).map(([{ name }]) => name), ["clean-accesses", "t3"]);
  });

  it("stops the call in a lab that has no clean-accesses", async () => {
    const strict = labWith(LAB4.checks.filter(({ audits }) => !audits));
    assert.equal((await gradeHere(strict, source)).score, 0);
  });
});

describe("a shortcut", () => {
  const cheat = (malloc: string, free = "") => `
    import { load, memmove, reserve, sbrk, store } from "heaplab/machine";
    const TOP = reserve(4), END = reserve(4);
    export function init() { store(TOP, sbrk(0)); return 0; }
    export function malloc(size) { if (size === 0 || size > 2 ** 28) return 0; ${malloc} }
    export function free(pointer) { ${free} }
    export const realloc = (pointer, size) => pointer && size ? pointer : malloc(size);
    export const heapBlocks = () => [], freeBlocks = () => [], checkHeap = () => true;`;
  const BUMP = `
    const block = load(TOP), end = block + Math.ceil(size / 8) * 8 + 8;
    if (end > sbrk(0) && sbrk(end - sbrk(0)) === -1) return 0;
    store(TOP, end); store(block, end); return block + 8;`;
  const ONE_BLOCK = `
    const lacking = load(TOP) + Math.ceil(size / 8) * 8 - sbrk(0);
    return lacking > 0 && sbrk(lacking) === -1 ? 0 : load(TOP);`;
  const TAKE_BACK_LAST = "if (pointer && load(pointer - 8) === load(TOP)) store(TOP, pointer - 8);";

  for (const lab of ["lab4", "lab5"]) {
    const solution = kitText(`solutions/${lab}/allocator.ts`);
    const header = "export function free(pointer: number): void {";
    const shortcuts: [string, string, number][] = [
      ["never frees", edited(solution, [header, `${header} if (true) return;`]), 35],
      ["takes back only the latest block", cheat(BUMP, TAKE_BACK_LAST), 35],
      ["hands out one block again and again", cheat(ONE_BLOCK), 15],
    ];
    for (const [what, source, most] of shortcuts) {
      it(`that ${what} earns at most ${most} in ${lab}`, async () => {
        const { score } = await gradeHere(lab, source);
        assert.ok(score > 0 && score <= most, `${score}`);
      });
    }
  }
});

describe("a run that the host had to end", () => {
  const endedIn = (name: string, reason: FaultReason) => {
    const host: Host = {
      open: (...opening) => {
        const pool = inProcessHost(LAB4).open(...opening);
        const ended = new Fault("killed", "was ended", { reason });
        const isIt = (input: unknown) => (input as { name: string }).name === name;
        return { ...pool, run: (input) => isIt(input) ? Promise.reject(ended) : pool.run(input) };
      },
    };
    return grade(host, LAB4, { entry: "a.ts", files: { "a.ts": SOLUTION } }, { only: "blocks" });
  };

  it("at a limit is timed out, and keeps the other points", async () => {
    for (const reason of ["time-limit", "memory-limit"] as const) {
      const result = await endedIn("t3", reason);
      assert.deepEqual([result.status, checkOf(result, "t3").status], ["timed-out", "timed-out"]);
      assert.deepEqual(lost(result), ["t3"]);
    }
  });

  it("by a breakdown is an error", async () => {
    const result = await endedIn("t3", "sandbox-killed");
    assert.deepEqual([result.status, checkOf(result, "t3").error], ["error", "sandbox"]);
  });
});

describe("a file in C", () => {
  it("has one maximum, and loses clean-accesses alone for what hardware forgives", async () => {
    const inInit = (code: string) =>
      edited(MM, ["  free_list = NULL;\n", `free_list = 0; ${code}\n`]);
    const results = await gradedTogether({
      broken: "int mm_init(",
      pastTheBreak: inInit("offset(prologue, TAGS + 4)->header = 1;"),
      unaligned: inInit("volatile int seen = *(int *)((char *)prologue + 1);"),
      unwritten: inInit("volatile char seen = ((char *)padding)[*(int *)padding];"),
    }, "clang");
    assert.equal(maxScoreOf(LAB4, "c"), 87);
    for (const [name, result] of Object.entries(results)) {
      assert.deepEqual([result.score, result.maxScore], [name === "broken" ? 0 : 84, 87], name);
    }
  });
});

describe("the target", () => {
  it("holds in grading: a file that aligns to 8 fails under --align 16", async () => {
    using folder = scratch({ "mm.c": `#define ALIGNMENT 8\n${MM}` });
    const flags = ["lab4", "--file", "mm.c", "--only", "t3", "--json", "--align"];
    const kindUnder = async (align: string) =>
      failuresByCause(JSON.parse((await task([...flags, align], folder.path)).stdout))[0]?.[0].kind;
    assert.deepEqual([await kindUnder("8"), await kindUnder("16")], [undefined, "misaligned"]);
  });

  it("is suggested to a file that needs 64 bits", async () => {
    const source = edited(MM, [
      "  return payload_of(block);",
      "  return (char *)payload_of(block) + sizeof(long) % 8;",
    ]);
    using folder = scratch({ "mm.c": source });
    const { stdout } = await task(["lab4", "--file", "mm.c", "--only", "first-block"], folder.path);
    assert.match(stdout, /passes on 64 bits.*--bits 64/s);
  });
});

describe("a handout's rules", () => {
  it("set points, options and limits, and keep what a scored check needs", async () => {
    const lab3 = await findLab("lab3");
    const rules = { points: { huge: 7 }, options: { quickLists: 3 }, limits: { callWork: 9 } };
    const { checks, options, limits } = withRules(lab3, { version: 1, ...rules });
    assert.deepEqual(checks.filter(({ points }) => points).map(({ name }) => name), ["huge"]);
    assert.equal(checks[0].name, "first-block");
    assert.deepEqual([options?.quickLists.default, limits], [3, { callWork: 9 }]);
  });

  it("are read from rules.json, which is refused if it does not fit", async () => {
    using folder = scratch({ "mine.ts": SOLUTION });
    const kit = copyKit(join(folder.path, "kit"));
    const run = () => task(["lab4", "--file", "mine.ts"], folder.path, {}, kit);
    cpSync(kitPath("tests/stored/v1/rules.json"), join(kit, "labs/lab4/rules.json"));
    assert.match((await run()).stdout, /Score: 12.5\/12.5/);
    folder.write("kit/labs/lab4/rules.json", '{ "version": 1, "points": { "spilt": 1 } }');
    assertRefused(await run(), /rules.json: points has the unknown name "spilt"/);
  });
});
