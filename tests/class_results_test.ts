import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { findLab } from "../mod.ts";
import { openPath } from "../src/classroom/files/disk.ts";
import { findAllocator } from "../src/classroom/find_allocator.ts";
import type { Grade } from "../src/classroom/grade_hand_in.ts";
import { uploadsIn } from "../src/classroom/hand_in.ts";
import { classPage } from "../src/classroom/results/class_page.ts";
import type { ClassResults } from "../src/classroom/results/class_results.ts";
import { classroom50Result } from "../src/classroom/results/classroom50.ts";
import { rowOf, type StudentGrade } from "../src/classroom/student_grade.ts";
import { BUMP, type Files, gradeClass, QUICK, SOLUTION, within } from "./support/classes.ts";
import { kitText, lineWith, scratch, task } from "./support/cli.ts";

const lab4 = await findLab("lab4");
const inTypeScript = { "allocator.ts": kitText("solutions/lab4/allocator.ts") };

/** The text of each cell of the table under a heading. */
const tableUnder = (page: string, heading: string) =>
  page.split(`<h2>${heading}</h2>`)[1].split("</section>")[0].split("<tr>").slice(2).map((row) =>
    [...row.matchAll(/<td.*?>(.*?)<\/td>/gs)].map(([, cell]) => cell.replace(/<.*?>/gs, "").trim())
  );

describe("a student's results", () => {
  it("show the line, the shortest calls, and a file that replays them", async () => {
    const source = BUMP.replace("{ sbrk }", "{ sbrk, store }")
      .replace("free() {}", "free(pointer: number) {\n  if (pointer) store(pointer + 1, 0);\n}");
    using folder = scratch(within("class", { "ann/allocator.ts": source, "bob.pdf": "" }));
    await gradeClass(folder, "class", "--seed", "99");
    const page = folder.read("out/students/ann.html");
    const place = `allocator.ts:${lineWith(source, "pointer + 1")}`;
    for (
      const text of [page, folder.read("out/students/ann.txt"), folder.read("out/junit/ann.xml")]
    ) {
      assert.ok(text.includes(place) && text.includes("store(pointer + 1, 0)"), text);
      assert.match(text, /Shortest failing sequence:.*malloc\(\d+\).*free\(#0\)/s);
    }
    folder.write("calls.json", decodeURIComponent(/href="data:.*?,(.*?)"/.exec(page)![1]));
    const args = ["replay", "lab3", "calls.json", "--file", "class/ann/allocator.ts"];
    const replayed = await task(args, folder.path);
    assert.ok(replayed.code === 1 && replayed.stdout.includes(place), replayed.stderr);

    assert.match(folder.read("out/junit/ann.xml"), /tests="3" failures="2" errors="0"/);
    assert.match(folder.read("out/junit/bob.xml"), /name="hand-in".*<failure message="missing: /);
  });

  it("say why each point was lost, in text as on the page", async () => {
    using folder = scratch({ "class/ann.ts": inTypeScript["allocator.ts"] });
    await task(["grade", "lab5", "class", "--out", "out"], folder.path);
    const { checks }: Grade = JSON.parse(folder.read("out/students/ann.json"));
    const losses = checks.filter(({ score, maxScore }) => score < maxScore);
    assert.ok(losses.some(({ status }) => status === "passed"));
    const page = folder.read("out/students/ann.html")
      .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
    for (const text of [page, folder.read("out/students/ann.txt")]) {
      for (const { name, score, maxScore, message } of losses) {
        for (const part of [name, `-${Number((maxScore - score).toFixed(2))}`, message]) {
          assert.ok(text.includes(part));
        }
      }
    }
  });

  it("come for Classroom 50 from one repository, with its runner's names", async () => {
    using folder = scratch({
      "labs/lab3/allocator.ts": BUMP,
      "solutions/lab3/allocator.ts": SOLUTION,
    });
    const env = { CLASSROOM: "os", ASSIGNMENT: "fits", OWNER: "ann", SUBMISSION_TAG: "submit/x" };
    const args = ["grade", "lab3", ".", "--single", "--classroom50", "--out", "out", ...QUICK];
    assert.equal((await task(args, folder.path, env)).code, 0);
    const { datetime, tests, ...result } = JSON.parse(folder.read("out/classroom50/hand-in.json"));
    assert.deepEqual(result, {
      schema: "classroom50/result/v1",
      classroom: "os",
      assignment: "fits",
      assignment_type: "individual",
      owner: "ann",
      submission: "submit/x",
      commit: "unknown",
      release: "unknown",
      review: "unknown",
      score: 2,
      "max-score": 4,
    });
    assert.match(datetime, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
    assert.deepEqual(tests.map(({ passed }: { passed: boolean }) => passed), [true, true, false]);
  });

  it("have whole points for Classroom 50 that add up, whatever the course's points", () => {
    const check = fc.tuple(fc.nat(900), fc.constantFrom(0, 0.37, 1))
      .map(([cents, share]) => ({
        maxScore: cents / 100,
        score: share * cents / 100,
        message: "",
      }));
    const sum = (items: Record<string, unknown>[], key: string) =>
      items.reduce((total, item) => total + (item[key] as number), 0);
    fc.assert(
      fc.property(fc.array(check, { minLength: 1 }), (checks) => {
        const [score, maxScore] = [sum(checks, "score"), sum(checks, "maxScore")];
        const grade = { score, maxScore, checks, file: "allocator.ts" } as unknown as Grade;
        const result = classroom50Result(grade, () => undefined)!;
        const tests = result.tests as Record<string, number>[];
        assert.deepEqual(
          [sum(tests, "score"), sum(tests, "max-score")],
          [Math.round(score), Math.round(maxScore)],
        );
        for (const { score, "max-score": most } of tests) {
          assert.ok(Number.isInteger(score) && score >= 0 && score <= most);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("a hand-in in C", () => {
  const stubs = {
    "allocator.ts": kitText("labs/lab4/allocator.ts"),
    "mm.c": kitText("labs/lab4/mm.c"),
  };
  const inC = { "mm.c": kitText("solutions/lab4/mm.c") };

  it("is ambiguous only beside a TypeScript file that was worked on", async () => {
    const found = async (files: Files) => {
      using folder = scratch(files);
      const finding = await findAllocator(lab4, uploadsIn(openPath(folder.path)));
      return finding.status === "found" ? finding.file : finding.status;
    };
    assert.equal(await found({ ...stubs, ...inC }), "mm.c");
    assert.equal(await found({ ...stubs, ...inTypeScript }), "allocator.ts");
    assert.equal(await found({ "MM (1).C": inC["mm.c"] }), "MM (1).C");
    assert.equal(await found({ ...inC, ...inTypeScript }), "ambiguous");
  });

  it("has one maximum whatever fails, and Classroom 50 passes a perfect one", async () => {
    const walking = lab4.checks.find(({ uses }) => uses?.includes("heapBlocks"))!.name;
    using folder = scratch({ "class/ann.c": inC["mm.c"], "class/bob.c": "int mm_init(void) {" });
    const flags = ["--only", `^(first-block|${walking})$`, "--classroom50", "--out", "out"];
    const { stdout } = await task(["grade", "lab4", "class", "--json", ...flags], folder.path);
    const { maxScore, students: [ann, bob] } = JSON.parse(stdout);
    assert.ok(ann.score === ann.maxScore && ann.maxScore < maxScore);
    assert.deepEqual([bob.status, bob.score, bob.maxScore], ["broken", 0, ann.maxScore]);
    assert.match(ann.notes[0], new RegExp(`^left out for this language: .*${walking}`));
    const { tests } = JSON.parse(folder.read("out/classroom50/ann.json"));
    assert.ok(tests.every(({ passed }: { passed: boolean }) => passed));
  });
});

describe("the class page", () => {
  const row = (student: string, score: number | null, maxScore: number, ...checks: object[]) =>
    rowOf(
      {
        student,
        slug: student,
        id: "",
        status: "graded",
        notes: [],
        score,
        maxScore,
        checks,
      } as unknown as StudentGrade,
    );
  const performance = (score: number, utilization: number, accessesPerOperation: number) => (
    {
      name: "performance",
      status: "passed",
      score,
      maxScore: 20,
      metrics: { utilization, accessesPerOperation },
    }
  );
  const failing = (name: string) => ({ name, status: "failed" });
  const pageOf = (...students: ReturnType<typeof row>[]) =>
    classPage(
      { maxScore: 100, checks: { a: "A", b: "B", c: "C" }, students } as unknown as ClassResults,
    );

  it("shows the distribution and the checks most failed, of those who have a score", () => {
    const page = pageOf(
      row("ann", 80, 80),
      row("bob", 90, 100, failing("b")),
      row("cy", 9.5, 100, failing("a"), failing("b")),
      row("di", null, 100),
    );
    const bars = [...page.matchAll(/<li>\s*(\d+)/g)].map(([, count]) => Number(count));
    assert.deepEqual(bars, [1, 0, 0, 0, 0, 0, 0, 0, 0, 2]);
    assert.match(page, /mean<\/dt>\s*<dd>66.5.*median<\/dt>\s*<dd>90.0/s);
    assert.deepEqual(tableUnder(page, "Checks most failed"), [["b", "B", "2", ""], [
      "a",
      "A",
      "1",
      "",
    ]]);
    assert.doesNotMatch(page, /Leaderboard/);
  });

  it("ranks by performance points, then utilization, then work", () => {
    const page = pageOf(
      row("ann", 1, 100, performance(10, 99, 900)),
      row("bob", 1, 100, performance(20, 80, 30)),
      row("cy", 1, 100, performance(20, 80, 20)),
      row("di", 1, 100, performance(20, 80, 30)),
      row("ed", 1, 100, performance(20, 81, 90)),
      row("flo", 1, 100, { ...performance(0, 100, 1), status: "failed" }),
    );
    const ranks = tableUnder(page, "Leaderboard").map(([rank, name]) => rank + name);
    assert.deepEqual(ranks, ["1ed", "2cy", "3bob", "3di", "5ann"]);
  });
});
