import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { TextWriter, Uint8ArrayReader, ZipReader } from "@zip.js/zip.js";
import { parse } from "csv-parse/sync";
import { parseMoment } from "../src/classroom/moment.ts";
import type { StudentGrade } from "../src/classroom/student_grade.ts";
import { finalGrade, type StudentRule, type Term } from "../src/classroom/term.ts";
import { kitPath } from "../src/host/paths.ts";
import { BUMP, gradeClass, gradesIn, QUICK, SOLUTION, textsIn, within } from "./support/classes.ts";
import { assertRefused, scratch, task } from "./support/cli.ts";

const underLab3 = (rules: object) => JSON.stringify({ version: 1, labs: { lab3: rules } });

const unzipped = async (path: string) => {
  const zip = new ZipReader(new Uint8ArrayReader(Deno.readFileSync(path)), {
    useWebWorkers: false,
  });
  const files: Record<string, string> = {};
  for (const entry of await zip.getEntries()) {
    if (!entry.directory) files[entry.filename] = await entry.getData(new TextWriter());
  }
  return files;
};

describe("the term's rules", () => {
  const term: Term = {
    due: "2027-03-01 23:59",
    late: { percentPerDay: 10, graceMinutes: 15, maxPercent: 30 },
  };
  const final = (provenance: object, rule?: StudentRule) =>
    finalGrade({ score: 80, maxScore: 100, provenance } as StudentGrade, term, rule);
  const at = (time: string) => ({ time: parseMoment(time) });

  it("take a share of the earned score for each started day, after a grace and up to a cap", () => {
    const times = [
      "01 23:59:59",
      "02 00:14:59",
      "02 00:15:00",
      "02 23:59:59",
      "03 00:00:00",
      "09 12:00",
    ];
    assert.deepEqual(times.map((time) => final(at(`2027-03-${time}`)).score), [
      80,
      80,
      72,
      72,
      64,
      56,
    ]);
  });

  it("follow a student's own deadline, days, score and adjustment", () => {
    const late = at("2027-03-03 12:00");
    const rules = [{ due: "2027-03-02" }, { due: "2027-03-03" }, { daysLate: 0 }, { score: 50 }, {
      adjustment: 2.5,
    }, { adjustment: -99 }];
    assert.deepEqual(rules.map((rule) => final(late, rule).score), [72, 80, 80, 50, 66.5, 0]);
    const twoDays = { isLate: true, delay: 2 * 86_400_000 };
    assert.deepEqual([final(twoDays).score, final(twoDays, { due: "2027-03-02" }).score], [64, 72]);
  });

  it("say so where the export does not say how late, and can be applied again", () => {
    const { score, doubts } = final({ isLate: true });
    assert.deepEqual([score, doubts], [80, [
      "the export does not say how late, so nothing was taken off",
    ]]);
    const once = final({ isLate: true }, { daysLate: 1 });
    assert.deepEqual([once.score, finalGrade(once, term, { daysLate: 1 }).score], [72, 72]);
  });
});

describe("a term in Moodle", () => {
  const book = (comment: string) =>
    "Identifier,Full name,Status,Group,Grade,Maximum Grade,Last modified (submission),Last modified (grade),Feedback comments\n" +
    `Participant 1,Ann Alpha,Submitted - 2 days late,Red,,20.00,"Wednesday, 3 March 2027, 9:00 PM",-,${comment}\n` +
    `Participant 2,Bob Beta,Submitted - 2 days late,Red,,20.00,"Wednesday, 3 March 2027, 9:00 PM",-,\n` +
    `Participant 3,Cy Gamma,Submitted,Blue,,20.00,"Monday, 1 March 2027, 9:00 PM",-,\n` +
    `Participant 4,Di Delta,No submission,Green,,20.00,-,-,\n`;
  const rules = { due: "2027-03-01", late: { percentPerDay: 10 } };
  const students = { 2: { due: "2027-03-03", note: "ill <b>" }, 4: { score: 3 }, 99: { score: 1 } };
  const files = {
    "class/Red_3_assignsubmission_file/allocator.ts": SOLUTION,
    "class/Blue_1_assignsubmission_file/allocator.ts": BUMP,
    "book.csv": book("Well argued."),
    "course.yaml": underLab3({ ...rules, students }),
  };
  const cells = (text: string) =>
    (parse(text, { columns: true }) as Record<string, string>[])
      .map((row) => [row.Grade, row["Feedback comments"]]);

  it("reaches grades, comments and feedback, and a change costs no run", async () => {
    using folder = scratch(files);
    const flags = ["--course", "course.yaml", "--gradebook", "book.csv"];
    const { of, stderr } = await gradeClass(folder, "class", ...flags);
    assert.deepEqual([of("Red").score, of("Red").raw_score, of("Blue").score], ["3.2", "4", "2"]);
    assert.match(stderr, /students.99 in the course file fits nobody/);
    const filled = cells(folder.read("out/gradebook.csv"));
    assert.deepEqual(filled.map(([grade]) => grade), ["16", "20", "10", "15"]);
    assert.match(filled[0][1], /^Well argued. lab3: 16\/20 .*20% for 2 days late/);
    assert.match(filled[1][1], /^lab3: 20\/20 .*Note from staff: ill &#60;b/);
    assert.match(filled[2][1], /t2\/first \(-2\)/);
    const zip = await unzipped(join(folder.path, "out/feedback.zip"));
    const page = zip["Red_3_assignsubmission_file/feedback.html"];
    assert.match(page, /16\/20.*The checks gave 4\/4.*Late penalty: -0.8/s);
    assert.doesNotMatch(page, /Note from staff/);

    folder.write("book.csv", folder.read("out/gradebook.csv"));
    folder.write("course.yaml", underLab3({ ...rules, late: { percentPerDay: 5 } }));
    const again = await gradeClass(folder, "class", ...flags);
    assert.match(again.stdout, /0 run, 2 unchanged/);
    const [[grade, comment]] = cells(folder.read("out/gradebook.csv"));
    assert.equal(grade, "18");
    assert.match(comment, /^Well argued. lab3: 18\/20 /);
    assert.doesNotMatch(comment, /16\/20/);
  });

  it("is the same when shards are merged with the worksheet", async () => {
    using folder = scratch(files);
    for (const part of [1, 2]) {
      const flags = ["--course", "course.yaml", "--shard", `${part}/2`, "--out", `parts/${part}`];
      await task(["grade", "lab3", "class", ...flags, ...QUICK], folder.path);
    }
    const merged = await task(
      ["merge", "parts", "--gradebook", "book.csv", "--out", "out"],
      folder.path,
    );
    assert.equal(merged.code, 0, merged.stderr);
    assert.deepEqual(cells(folder.read("out/gradebook.csv")).map(([grade]) => grade), [
      "16",
      "20",
      "10",
      "15",
    ]);
  });
});

describe("a term in Canvas", () => {
  const files = {
    "class/alphaann_1_11_allocator.ts": SOLUTION,
    "class/team_3_2_21_allocator.ts": BUMP,
    "class/studenttest_9_91_allocator.ts": `${SOLUTION}//`,
    "late/gammacy_LATE_7_31_allocator.ts": SOLUTION,
    "late/alphaann_1_12_report.pdf": "",
    "book.csv": "Student,ID,SIS User ID,Section,Lab 3 (5)\nPoints Possible,,,,10\n" +
      '"Alpha, Ann",1,007,A,\n"Beta, Bob",2,008,A,\n"Gamma, Cy",7,009,A,\n"Student, Test",9,,A,\n',
    "course.yaml": "version: 1\nlabs:\n  lab3:\n    late: { percentPerDay: 10 }\n" +
      "    students:\n      007: { adjustment: -1, note: Style. }\n",
  };
  const flags = ["--course", "course.yaml", "--gradebook", "book.csv"];

  it("names feedback for its upload, and takes a late hand-in into the class", async () => {
    using folder = scratch(files);
    const { stdout } = await gradeClass(folder, "class", ...flags);
    assert.match(stdout, /2 hand-ins from Canvas, and the Test Student.*\nMean 2.5,/);
    const zip = await unzipped(join(folder.path, "out/feedback.zip"));
    assert.deepEqual(Object.keys(zip), [
      "alphaann_1_11_feedback.txt",
      "studenttest_9_91_feedback.txt",
      "team3_2_21_feedback.txt",
    ]);
    assert.match(
      zip["alphaann_1_11_feedback.txt"],
      /Alpha, Ann\nScore: 7.5\/10\n.*staff: -1.*Style./s,
    );

    const added = await gradeClass(folder, "late", "--add", ...flags);
    assert.deepEqual(added.rows.map((row) => `${row.id}:${row.score}`), [
      "1:3",
      "7:4",
      "9:4",
      "2:2",
    ]);
    assert.match(added.stderr, /alphaann keeps the earlier grade/);
    assert.match(
      added.stdout,
      /To look at \(1\):\n +gammacy +graded; late; the export does not say how late/,
    );
    assert.match(folder.read("out/gradebook.csv"), /007,A,7.5\n.*008,A,5\n.*009,A,10\n/);
    assert.equal(folder.read("out/similar.csv"), "first,second,similarity\n1,7,100\n");

    const add = (...more: string[]) =>
      task(["grade", "lab3", "late", "--add", ...QUICK, ...more], folder.path);
    assertRefused(await add("--out", "out", "--seed", "5"), /another seed, options/);
    assertRefused(await add("--out", "nowhere"), /holds no finished class/);
  });

  it("sets aside all that a later run replaces, and compares with that term", async () => {
    using folder = scratch(files);
    await gradeClass(folder, "class", ...flags);
    const first = textsIn(join(folder.path, "out"));
    assert.doesNotMatch((await gradeClass(folder, "class", ...flags)).stderr, /set aside/);
    const { stderr } = await gradeClass(folder, "late", "--earlier", "class");
    assert.match(stderr, /set aside in out.set-aside.1\n.*2 students whom this run lacks.*--add/);
    const aside = textsIn(join(folder.path, "out/set-aside/1"));
    for (const [name, text] of Object.entries(first)) {
      if (!name.startsWith(".cache")) assert.equal(aside[name], text, name);
    }
    assert.equal(gradesIn(join(folder.path, "out")).rows.length, 2);
    assert.match(folder.read("out/similar.csv"), /^7,class\/1,100$/m);
    await gradeClass(folder, "late", "--earlier", "out/set-aside/1");
    assert.match(folder.read("out/similar.csv"), /^7,1\/1,100$/m);
  });

  it("adds to the results that each version of the kit stored", async () => {
    using folder = scratch({ "late/zed_8_81_report.pdf": "" });
    const stored = (path: string) => kitPath("tests/stored", path);
    cpSync(stored("v2/class"), join(folder.path, "out"), { recursive: true });
    const { rows } = await gradeClass(folder, "late", "--add");
    assert.deepEqual(rows.map((row) => [row.id, row.score, row.raw_score].join()), [
      "1,1,2",
      "2,1.8,2",
      "8,0,0",
    ]);
    assert.equal(folder.read("out/similar.csv"), "first,second,similarity\n");
    assert.match(folder.read("out/sources/alphaann-1.json"), /sbrk/);
    assert.match(folder.read("out/students/alphaann-1.txt"), /Alpha, Ann\nScore: 2.5\/10/);

    await task(["merge", stored("v1/shards"), "--out", "old"], folder.path);
    folder.write(
      "course.yaml",
      underLab3({ points: { "t3/first": 1 }, students: { "student-b": { score: 3 } } }),
    );
    const flags = ["--add", "--out", "old", "--course", "course.yaml", ...QUICK];
    assert.equal((await task(["grade", "lab3", "late", ...flags], folder.path)).code, 0);
    assert.deepEqual(gradesIn(join(folder.path, "old")).rows.map(({ score }) => score), [
      "3",
      "3",
      "0",
      "0",
    ]);
  });

  it("refuses an entry that may mean two students", async () => {
    using folder = scratch({
      ...within("class", { "ann_1_1_a.pdf": "", "ann_2_2_a.pdf": "" }),
      "course.yaml": underLab3({ students: { ann: { score: 1 } } }),
    });
    const ran = await task(["grade", "lab3", "class", "--course", "course.yaml"], folder.path);
    assertRefused(ran, /students.ann in the course file fits both/);
  });
});
