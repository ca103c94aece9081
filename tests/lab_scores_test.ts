// What labs 1 to 3 give for the slips that real students make, and for shortcuts.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { edited, kitText } from "./support/cli.ts";
import { gradeHere } from "./support/grading.ts";

type Edit = [from: string, to: string];

const scored = async (lab: string, ...edits: Edit[]) => {
  const source = edited(kitText(`solutions/${lab}/allocator.ts`), ...edits);
  const { score, checks } = await gradeHere(lab, source);
  return {
    score,
    lost: checks.filter((check) => check.status !== "passed").map(({ name }) => name),
  };
};

const inEachFit = (...names: string[]) =>
  ["first", "best", "worst", "quick"].flatMap((fit) => names.map((name) => `${name}/${fit}`));

// The catalogue of bugs has more of these.
const SLIPS: [lab: string, slip: string, Edit, lost: string[]][] = [
  ["lab1", "NULL", ["  if (pointer === NULL) return 0;\n", ""], ["free-result"]],
  ["lab1", "size 0", ["!isOpen() || size <= 0", "!isOpen()"], ["bad-alloc"]],
  ["lab1", "memFree's result", ["(below);\n  return 0;", "(below);"], ["free-result"]],
  ["lab1", "memInit's result", ["arena);\n  return 0;", "arena);\n  return 1;"], ["init"]],
  ["lab1", "an inverted dump", ["!isAllocated(block)", "isAllocated(block)"], [
    "dump",
    "dump-freed",
    "crowded",
  ]],
  ["lab2", "size 0", ["  if (size <= 0) return NULL;\n", ""], ["unusual"]],
  ["lab3", "size 0", ["(size === 0) return NULL", "(size === 0) size = 1"], inEachFit("t3", "t5")],
  [
    "lab3",
    "realloc from NULL",
    ["  if (pointer === NULL) return malloc(size);\n", ""],
    inEachFit("t5"),
  ],
  ["lab3", "a worst fit that stops at an exact one", [
    "    if (size > largest) {",
    "    if (size === units) return previous;\n    if (size > largest) {",
  ], ["worst-over-exact"]],
];

describe("a slip", () => {
  for (const [lab, slip, edit, lost] of SLIPS) {
    it(`with ${slip} in ${lab} costs ${lost.join(", ")} alone`, async () => {
      const result = await scored(lab, edit);
      assert.deepEqual(result.lost, lost);
      assert.ok(result.score >= 90, `${result.score}`);
    });
  }

  const STRAY_READS: Record<string, Edit> = {
    lab1: ["  setSize(arena, bytes);", "  setSize(arena, bytes);\n  load(arena + bytes);"],
    lab2: ["  addTo(PAGES, pages);", "  addTo(PAGES, pages);\n  load(block + pages * PAGE_SIZE);"],
    lab3: [
      "  setUnits(block, bytes / UNIT);",
      "  setUnits(block, bytes / UNIT);\n  load(block + bytes);",
    ],
  };
  for (const [lab, edit] of Object.entries(STRAY_READS)) {
    it(`that hardware forgives costs clean-accesses alone in ${lab}`, async () => {
      assert.deepEqual(await scored(lab, edit), { score: 96, lost: ["clean-accesses"] });
    });
  }

  const ONE_DIRECTION: [string, Edit][] = [
    ["lab1", ["  coalesceWithNext(block);\n", ""]],
    ["lab1", ["  coalesceWithNext(below);\n", ""]],
    ["lab2", ["  coalesceWithNext(block);\n", ""]],
    ["lab2", ["coalesceWithNext(below) ? beforeBelow : below", "below"]],
    ["lab3", ["  coalesceWithNext(block);\n", ""]],
  ];
  for (const [lab, edit] of ONE_DIRECTION) {
    it(`that drops ${edit[0].match(/\w+\(\w+\)/)} in ${lab} leaves over half`, async () => {
      const { score } = await scored(lab, edit);
      assert.ok(score > 50 && score <= 90, `${score}`);
    });
  }

  it("that leaves realloc out costs the checks that resize", async () => {
    const { lost } = await scored("lab3", ["export function realloc", "function realloc"]);
    assert.deepEqual(
      new Set(lost),
      new Set([...inEachFit("t5", "t1"), "realloc-leaks", "realloc-failure"]),
    );
  });
});

const always = (variable: string): string =>
  `if (load(${variable}) !== NULL) return load(${variable});`;
const ONLY: Edit = ["// Fields", "const ONLY = reserve(4);"];

const SHORTCUTS: [lab: string, shortcut: string, most: number, Edit[]][] = [
  ["lab1", "never frees", 35, [[
    "  const below = freeBlockBelow(block);",
    "  if (block) return setNext(block, NULL), 0;\n  const below = NULL;",
  ]]],
  ["lab2", "never frees", 35, [["if (pointer !== NULL) insert(blockOf(pointer));", ""]]],
  ["lab3", "never frees", 30, [[
    "  if (pointer === NULL) return;\n",
    "  if (pointer >= 0) return;\n",
  ]]],
  ["lab1", "hands out one block again and again", 15, [
    ONLY,
    ["  const needed = HEADER", `  ${always("ONLY")}\n  const needed = HEADER`],
    ["  markAllocated(block);", "  markAllocated(block);\n  store(ONLY, payloadOf(block));"],
    ["  const below = freeBlockBelow(block);", "  if (block) return 0;\n  const below = NULL;"],
  ]],
  ["lab2", "hands out one block again and again", 15, [
    ONLY,
    [
      "  const units = unitsFor(size);",
      "  if (load(ONLY) === NULL) store(ONLY, sbrk(65536));\n  if (size) return size > 60000 ? NULL : load(ONLY) + UNIT;\n  const units = 0;",
    ],
    ["if (pointer !== NULL) insert(blockOf(pointer));", ""],
  ]],
  ["lab3", "hands out one block again and again", 15, [
    ONLY,
    [
      "  const units = unitsFor(size);",
      "  if (load(ONLY) === NULL) store(ONLY, sbrk(16384));\n  if (size) return size > 16000 ? NULL : load(ONLY) + UNIT;\n  const units = 0;",
    ],
    ["  if (pointer === NULL) return;\n", "  if (pointer >= 0) return;\n"],
  ]],
  ["lab3", "has first fit alone", 45, [['option("strategy")', "1"]]],
  ["lab3", "has first fit alone, and never coalesces", 35, [['option("strategy")', "1"], [
    "endOf(block) !== next",
    "true",
  ]]],
];

describe("a shortcut", () => {
  for (const [lab, shortcut, most, edits] of SHORTCUTS) {
    it(`that ${shortcut} gets at most ${most} in ${lab}`, async () => {
      const { score } = await scored(lab, ...edits);
      assert.ok(score > 0 && score <= most, `${score}`);
    });
  }
});
