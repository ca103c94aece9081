import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { findLab, InputError } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { assignmentOf } from "../src/classroom/assignment.ts";
import { parseCourse, publicCourse, readCourse } from "../src/classroom/course.ts";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { BUMP, gradeClass, SOLUTION, textsIn, tgzOf } from "./support/classes.ts";
import { assertRefused, kitText, scratch, task } from "./support/cli.ts";

const EXAMPLE = kitText("docs/examples/course.yaml");
const lab3 = await findLab("lab3");
const underLab3 = (text: string) => `version: 1\nlabs:\n  lab3:\n    ${text}`;
const assignment = async (text: string) => assignmentOf(lab3, await parseCourse(text, "c.yaml"));

describe("the course file", () => {
  it("sets points, options, limits, deadline and seed, and flags win over it", async () => {
    const course = await readCourse(kitPath("docs/examples/course.yaml"));
    const { seed, options, limits, checks, due } = assignmentOf(lab3, course);
    assert.deepEqual([seed, options.minGrowth, limits.checkSeconds], [2718281828, 512, 240]);
    assert.equal(due!.clock - due!.offset!, Date.parse("2027-03-02T04:59:59Z"));
    assert.equal(checks.find(({ name }) => name === "huge")!.points, 0);
    const quick = checks.filter(({ group }) => group === "quick fit");
    assert.equal(quick.reduce((sum, { points }) => sum + Math.round(points * 100), 0), 3000);
    const flagged = assignmentOf(lab3, course, { seed: 5, options: { minGrowth: 7 } });
    assert.deepEqual([flagged.seed, flagged.options.minGrowth], [5, 7]);
  });

  it("reads the same as JSON, in UTF-16, and with other line ends", async () => {
    const course = await parseCourse(EXAMPLE, "c");
    const forms = [
      JSON.stringify(course, null, "\t"),
      Buffer.from(`\ufeff${EXAMPLE.replaceAll("\n", "\r\n")}`, "utf16le"),
      EXAMPLE.replaceAll("\n", "\r"),
    ];
    using folder = scratch();
    for (const form of forms) assert.deepEqual(await readCourse(folder.write("c", form)), course);
  });

  it("takes every limit that the sandbox has", async () => {
    const limits = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, 777]));
    assert.deepEqual((await assignment(JSON.stringify({ version: 1, limits }))).limits, limits);
  });

  it("gives a group's other checks what its named checks leave", async () => {
    const { checks } = await assignment(underLab3("points: { robustness: 10, huge: 10 }"));
    const earning = checks.filter(({ group, points }) => group === "robustness" && points > 0);
    assert.deepEqual(earning.map(({ name, points }) => [name, points]), [["huge", 10]]);
  });

  it("tells a check from a group of the same name, and keeps staff's rules out of a package", async () => {
    const lab5 = await findLab("lab5");
    const checks = lab5.checks.slice(0, 2).map((check) => ({
      ...check,
      group: "first-block",
      points: 1,
    }));
    const pointsUnder = (key: string) =>
      assignmentOf({ ...lab5, checks }, { version: 1, labs: { lab5: { points: { [key]: 8 } } } })
        .checks.map(({ points }) => points);
    assert.deepEqual(["first-block", "check:first-block", "group:first-block"].map(pointsUnder), [
      [8, 1],
      [8, 1],
      [4, 4],
    ]);

    const rules =
      "hidden: [stress]\n    late: { percentPerDay: 1 }\n    students: { 7: { note: ill } }";
    const packed = publicCourse(
      await parseCourse(`${underLab3(rules)}\n  lab4: { seed: 9 }\nseed: 5`, "c"),
      "lab3",
    );
    assert.deepEqual(packed, {
      version: 1,
      labs: { lab3: { seed: 5, hidden: ["stress"], limits: {}, defines: {} } },
    });
    assert.deepEqual(assignmentOf(lab3, packed).hidden, ["stress"]);
  });

  it("names the line, the field and the fix, and never the seed", async () => {
    const cases: [string, RegExp][] = [
      ["", /version is missing; add "version: 1"/],
      ["version: 2", /^c.yaml:1: version must be the number 1/],
      ["- 1", /the file must hold fields out of version, seed, limits, bits/],
      ["version: 1\nsed: 987654", /^c.yaml:2: sed is not a known field; use version, seed/],
      ["version: 1\nseed: '987654'", /^c.yaml:2: seed must be a whole number/],
      ["version: 1\nseed: 987654\nseed: 987654", /^c.yaml:3: .*duplicate key/],
      ["{ version: 1, seed:987654 }", /seed:… is not a known field/],
      ["version: 1\nseed: [987654", /not valid YAML/],
      ["version: 1\nseed: *987654", /alias/],
      ["version: 1\nlimits: { callWork: 0.5 }", /limits.callWork must be a whole number above 0/],
      ["version: 1\nlabs: { lab9: }", /labs.lab9 is not a lab; use lab1/],
      ["version: 1\nlabs: { __proto__: {} }", /labs must hold labs by name/],
      [underLab3("due: 2027-02-30"), /^c.yaml:4: labs.lab3.due must be a date/],
      [underLab3("options: { fit: 1 }"), /options.fit .*strategy, quickLists/],
      [underLab3("options: { quickLists: 13 }"), /from 1 to 12/],
      [
        underLab3("late: { maxPercent: 5 }"),
        /^c.yaml:4: .*percentPerDay is missing; add "percentPerDay: 10"/,
      ],
      [underLab3("late: { percentPerDay: 10% }"), /^c.yaml:4: .*without a percent sign/],
      [
        underLab3("students:\n      007: { score: full }"),
        /^c.yaml:5: labs.lab3.students.007.score must be/,
      ],
      [
        underLab3("students: { 7: { extension: 2 } }"),
        /not a known field; use due, daysLate, score/,
      ],
      ["version: 1\nbits: 16", /^c.yaml:2: bits must be 32 or 64/],
      [underLab3("align: 12"), /^c.yaml:4: .*power of two/],
      [underLab3("defines: [2B]"), /^c.yaml:4: .*such as \{ NDEBUG: 1/],
      [underLab3("hidden: stress"), /hidden must be a list/],
      [underLab3("hidden:\n      - stress\n      - strss"), /^c.yaml:6: .*Name a group of lab3/],
      [underLab3("only: nothing"), /only .*No check/],
      [underLab3("points: { hug: 1 }"), /points.hug .*first fit, robustness/],
      [underLab3("points:\n      huge: 2,5"), /^c.yaml:5: .*such as 2.5/],
      [
        underLab3("points: { robustness: 1, huge: 2 }"),
        /has 1 points, but its named checks have 2/,
      ],
      [underLab3("only: huge\n    points: { huge: 0 }"), /worth 0 points/],
    ];
    for (const [text, expected] of cases) {
      await assert.rejects(assignment(text), (error: Error) => {
        assert.ok(error instanceof InputError, error);
        assert.match(error.message, expected);
        assert.doesNotMatch(error.message, /987654|\n/);
        return true;
      }, text);
    }
  });

  it("gives an assignment or a clear error, however it is garbled", async () => {
    const scrap = fc.oneof(
      fc.constantFrom(
        ..."\n\t :-#[]{}&*!|>'\"?%,",
        "\n---\n",
        "null",
        ".nan",
        ".inf",
        "-1",
        "1e99",
      ),
      fc.constantFrom("!!binary ", "!!set ", "&a ", "*a", "<<: ", "__proto__", "[".repeat(3000)),
      fc.string({ unit: "binary", maxLength: 3 }),
    );
    const edits = fc.array(fc.tuple(fc.nat(EXAMPLE.length), fc.nat(12), scrap), { maxLength: 3 });
    const bare = EXAMPLE.replace(/ *#.*/g, "");
    await fc.assert(
      fc.asyncProperty(edits, async (edits) => {
        const text = edits.reduce(
          (text, [at, cut, put]) =>
            text.slice(0, at % bare.length) + put + text.slice(at % bare.length + cut),
          bare,
        );
        await assignment(text).then(
          ({ maxScore }) => assert.ok(maxScore > 0 && Number.isFinite(maxScore)),
          (error) => assert.ok(error instanceof InputError, error),
        );
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it("sets bits, defines and alignment for a class, and flags win over it", async () => {
    const guard = "#if !defined(NDEBUG) || LEVEL != 2 || __SIZEOF_POINTER__ != 8\n#error\n#endif\n";
    using folder = scratch({
      "class/ann.c": guard + kitText("solutions/lab3/malloc.c"),
      "class/bob.ts": BUMP.replaceAll("16", "8"),
      "course.yaml": `${
        underLab3("defines: { LEVEL: 2 }\n    align: 16")
      }\nbits: 64\ndefines: [NDEBUG, LEVEL=1]`,
    });
    const scores = async (...flags: string[]) =>
      (await gradeClass(folder, "class", "--course", "course.yaml", ...flags)).rows.map((
        { score },
      ) => score);
    assert.deepEqual(await scores(), ["4", "0"]);
    assert.deepEqual(await scores("--bits", "32", "--align", "8"), ["0", "2"]);
  });

  it("takes a preset or a lab's file with its traces, and shows warnings without secrets", async () => {
    const source = kitText("solutions/lab4/mm.c");
    using folder = scratch({
      "class/ann/mm.c": source.replace(
        /void mm_free\(void \*(\w+)\) \{/,
        "$& if (!$1) *(int *)7654320 = 1;",
      ),
      "class/ann/mm-naive.c": `${source} int naive;`,
      "class/ann/handout.tgz": await tgzOf({ "mm.c": "void *mm_malloc(size_t n) { return 0; }" }),
      "class/bob/allocator.ts": SOLUTION,
      "mine.yaml": kitText("presets/csapp.yaml").replace(/^traces:\n( {2}.*\n)+/m, ""),
      "traces/short.rep": "20000\n2\n4\n1\na 0 4000\na 1 40\nf 0\nf 1\n",
      "course.yaml": "version: 1\nlabs:\n  csapp: { due: 2027-03-01 }\n" +
        "  mine.yaml: { seed: 77, students: { ann: { adjustment: -1 } } }",
    });
    const grade = async (...flags: string[]) => {
      const args = [
        "grade",
        "mine.yaml",
        "class",
        "--course",
        "course.yaml",
        "--json",
        "--out",
        "out",
      ];
      const { code, stdout, stderr } = await task([...args, ...flags], folder.path);
      assert.equal(code, 0, stderr);
      return JSON.parse(stdout);
    };
    const { students: [ann, bob] } = await grade("--traces", "traces");
    assert.deepEqual([ann.status, ann.notes, bob.notes], ["graded", [
      "took mm.c, not handout.tgz/mm.c",
    ], [
      "no mm.c; found allocator.ts",
    ]]);
    assert.ok(ann.rawScore > 40 && Math.abs(ann.rawScore - ann.score - 1) < 0.001);
    const text = folder.read("out/students/ann.txt");
    assert.match(text, /cost no points:\n\n! null-and-zero .*mm.c:\d+/s);
    assert.doesNotMatch(text, /74cbb0/i);

    folder.write("traces/short.rep", "20000\n1\n2\n1\na 0 8\nf 0\n");
    const again = await grade("--traces", "traces");
    assert.ok(again.ran === 1 && again.students[0].rawScore < ann.rawScore);
  });

  it("decides the scores of a class, and stops the command if it is wrong", async () => {
    using folder = scratch({
      "class/ann.ts": SOLUTION,
      "class/bob.ts": BUMP,
      "class/course.yaml": underLab3("points: { t3/first: 1.5, t2/first: 7 }"),
      "bad.yaml": "version: 1\npoints: 3",
    });
    const { rows } = await gradeClass(folder, "class", "--course", "class/course.yaml");
    assert.deepEqual(rows.map((row) => `${row.score}/${row.max_score}`), ["8.5/8.5", "1.5/8.5"]);
    const ran = await task(["grade", "lab3", "class", "--course", "bad.yaml"], folder.path);
    assertRefused(ran, /bad.yaml:2: points is not a known field/);
  });

  it("keeps a secret seed, and what an allocator says of its workloads, out of every file", async () => {
    // Each builds its marker as it runs, so that the quoted source does not hold it.
    const spy = (action: string) =>
      BUMP.replace(
        "if (size === 0)",
        `const said = "SAW" + "IT" + size; ${action}; if (size === 0)`,
      );
    using folder = scratch({
      "class/prints.ts": spy("console.log(said)"),
      "class/throws.ts": spy("throw new Error(said)"),
      "class/returns.ts": spy("return said"),
      "class/names.ts": spy("({ [said]() { throw new Error(); } })[said]()"),
      "class/calls.ts": spy(
        "const f = () => { throw new Error(); }; ({ [said]() { f(); } })[said]()",
      ),
      "class/counts.ts": spy("return 8 * 7654321"),
      "course.yaml": "version: 1\nseed: 2718281828",
    });
    const everything = async (...flags: string[]) => {
      const { stdout, stderr } = await gradeClass(folder, "class", "--classroom50", ...flags);
      return { ...textsIn(join(folder.path, "out")), stdout, stderr } as Record<string, string>;
    };
    const secret = await everything("--course", "course.yaml", "--json");
    for (const [name, text] of Object.entries(secret)) {
      assert.doesNotMatch(text, /2718281828|SAWIT|61,?234,?568|3a65d88/i, name);
    }
    assert.match(secret["students/throws.html"], /allocator.ts:3.*secret seed/s);
    const open = await everything();
    for (const student of ["prints", "throws", "returns", "names", "calls"]) {
      assert.match(open[`students/${student}.json`], /SAWIT/);
    }
    assert.match(open["students/counts.json"], /61234568|3a65d88/i);
  });

  it("keeps a malformed row of heapBlocks out too, and warns that seed 0 is no secret", async () => {
    const source = kitText("solutions/lab4/allocator.ts")
      .replace(/function\* heapBlocks.*/, `$& yield { address: "SAW" + "IT" };`);
    using folder = scratch({ "class/ann.ts": source });
    const feedback = async (seed: string) => {
      const flags = ["--only", "heap-walk", "--seed", seed, "--out", seed];
      const { stderr } = await task(["grade", "lab4", "class", ...flags], folder.path);
      return stderr + Object.values(textsIn(join(folder.path, seed))).join();
    };
    assert.match(await feedback("1"), /SAWIT/);
    const secret = await feedback("0");
    assert.match(
      secret,
      /^warning: seed 0 is no secret.*heapBlocks\(\) gave a result of the wrong/s,
    );
    assert.doesNotMatch(secret, /SAWIT/);
  });
});
