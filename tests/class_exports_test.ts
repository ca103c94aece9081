import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { InputError } from "../src/base/input_error.ts";
import { readRoster } from "../src/classroom/platforms/roster.ts";
import { Tree } from "../src/classroom/files/archive.ts";
import { BUMP, gradeClass, SOLUTION, STUB, tgzOf, within, zipOf } from "./support/classes.ts";
import { scratch } from "./support/cli.ts";

/** The roster of an archive of empty files. */
const rosterOf = async (paths: string[]) => {
  const tree = new Tree("export.zip");
  for (const path of paths) tree.add(path, { size: 0, copyTo: () => Promise.resolve() });
  using resources = new DisposableStack();
  return await readRoster(tree, ["allocator.ts"], resources);
};
const peopleIn = async (paths: string[]) => {
  const { platform, handIns } = await rosterOf(paths);
  return [platform, ...handIns.map(({ student, id }) => `${student}#${id}`)];
};

describe("grade, on an export", () => {
  it("reads Canvas: ids, lateness, and the last upload of each file", async () => {
    const split = `export * from "./parts.ts";`;
    using folder = scratch({
      "submissions.zip": await zipOf({
        "alphaann_101_9001_allocator.ts": SOLUTION,
        "betabob_LATE_102_9002_allocator-1.ts": BUMP,
        "gammacy_103_999_allocator.ts": SOLUTION,
        "gammacy_103_9010_allocator-1.ts": BUMP,
        "deltadi_104_9004_allocator-2.ts": split,
        "deltadi_104_9005_parts.ts": BUMP,
        "deltadi_104_9006_parts-1.ts": SOLUTION,
        "epsiloned_105_text.html": "<p>see my e-mail</p>",
      }),
    });
    const { brief, text, stdout } = await gradeClass(folder, "submissions.zip");
    assert.equal(text.split("\n")[0], "student,id,score,max_score,status,first fit");
    assert.deepEqual(brief, [
      ["alphaann", "101", "4", "graded"],
      ["betabob", "102", "2", "graded; late"],
      ["deltadi", "104", "4", "graded: took parts-1.ts, not parts.ts; last of 2 attempts"],
      ["epsiloned", "105", "0", brief[3][3]],
      ["gammacy", "103", "2", "graded: took allocator-1.ts, not allocator.ts; last of 2 attempts"],
    ]);
    assert.match(brief[3][3], /^missing: no allocator.ts.*found epsiloned_105_text.html/);
    assert.match(stdout, /5 hand-ins from Canvas/);
  });

  it("reads Moodle, with names in any script, with or without the UTF-8 flag", async () => {
    const files = {
      "Zoë Ålpha_11_assignsubmission_file_/allocator.ts": SOLUTION,
      "Zoë Ålpha_11_assignsubmission_onlinetext_/onlinetext.html": "hello",
      "Beta, Bob_12_assignsubmission_file/allocator.ts": BUMP,
      "学生 三_13_assignsubmission_file_allocator.ts": SOLUTION,
    };
    using folder = scratch({
      "flag.zip": await zipOf(files),
      "bare.zip": await zipOf(files, { useUnicodeFileNames: false }),
      ...within("unpacked", files),
    });
    for (const path of ["flag.zip", "bare.zip", "unpacked"]) {
      assert.deepEqual((await gradeClass(folder, path)).brief, [
        ["Beta, Bob", "12", "2", "graded"],
        ["Zoë Ålpha", "11", "4", "graded"],
        ["学生 三", "13", "4", "graded"],
      ]);
    }
  });

  it("reads a name in code page 437", async () => {
    const encodeText = (text: string) =>
      Uint8Array.from(text, (letter) => letter === "é" ? 0x82 : letter.charCodeAt(0));
    using folder = scratch({
      "old.zip": await zipOf({ "René.ts": STUB }, { useUnicodeFileNames: false, encodeText }),
    });
    assert.equal((await gradeClass(folder, "old.zip")).rows[0].student, "René");
  });

  it("reads Blackboard: the last attempt, the receipt's name, and the deadline", async () => {
    using folder = scratch({
      "gradebook.zip": await zipOf({
        "Lab_3_a_one_attempt_2027-03-01-10-00-00_allocator.ts": SOLUTION,
        "Lab_3_a_one_attempt_2027-03-02-01-04-30_allocator.ts": BUMP,
        "Lab_3_a_one_attempt_2027-03-02-01-04-30.txt": "Name: Ann Alpha (a_one)\r\nAssignment: 3",
        "Lab_3_b_two_attempt_2027-03-01-23-59-59_lab.zip": await zipOf({
          "allocator.ts": SOLUTION,
        }),
        "Lab_3_c3_attempt_2027-03-01-09-00-00.txt": "Name: Cy Gamma (c3)\n",
      }),
    });
    const { brief } = await gradeClass(folder, "gradebook.zip", "--due", "2027-03-01 23:59");
    assert.deepEqual(brief.slice(0, 2), [
      ["Ann Alpha", "a_one", "2", "graded; late by 1 h 5 min; last of 2 attempts"],
      ["b_two", "b_two", "4", "graded"],
    ]);
    assert.match(brief[2].join(), /^Cy Gamma,c3,0,missing: .*it is empty$/);
  });

  it("reads Gradescope: groups, history, time zones, and entries without a folder", async () => {
    const metadata = `---
submission_71:
  :submitters:
  - :name: Ann Alpha
    :sid: '007'
    :email: ann@example.edu
  - :name: "B\\xF6b: Beta"
    :sid:
    :email: bob@example.edu
  :created_at: 2027-03-02 05:30:00.123456000 Z
  :results:
    output: |
      :submitters:
      - :name: Forged
  :history:
  - :submitters:
    - :name: Ann Alpha
    :created_at: 2027-02-27 05:30:00.000000000 Z
submission_72:
  :submitters:
  - :name: Cy Gamma
    :sid: 33
  :created_at: 2027-03-01 20:00:00.000000000 -08:00
  :history: []
`;
    using folder = scratch({
      "export.zip": await zipOf(within("assignment_5_export", {
        "submission_metadata.yml": metadata,
        "submission_71/allocator.ts": SOLUTION,
        "submission_73/allocator.ts": BUMP,
      })),
    });
    const { brief } = await gradeClass(folder, "export.zip", "--due", "2027-03-01T23:59-05:00");
    assert.deepEqual(brief, [
      ["Ann Alpha", "007", "4", "graded; late by 31 min; last of 2 attempts"],
      ["Böb: Beta", "bob@example.edu", "4", "graded; late by 31 min; last of 2 attempts"],
      ["Cy Gamma", "33", "0", brief[2][3]],
      ["submission_73", "73", "2", "graded"],
    ]);
    assert.match(brief[2][3], /^missing: .*it is empty$/);
  });

  it("reads a folder, a clone, an archive or a file per student, packed or not", async () => {
    const files = {
      "ann/allocator.ts": SOLUTION,
      "bob/.git/allocator.ts": BUMP,
      "bob/labs/lab3/allocator.ts": SOLUTION,
      "cy.tar.gz": await tgzOf({ "./allocator.ts": SOLUTION }),
      "di.ts": SOLUTION,
      "di.pdf": "%PDF-1.7",
      "README.md": "The hand-ins of lab 3",
    };
    using folder = scratch({
      ...within("class", files),
      "class.tgz": await tgzOf(within("class", files)),
    });
    for (const path of ["class", "class.tgz"]) {
      const { rows } = await gradeClass(folder, path);
      assert.deepEqual(rows.map((row) => row.student + row.score), ["ann4", "bob4", "cy4", "di4"]);
    }
    Deno.mkdirSync(join(folder.path, "class", "ed"));
    assert.match((await gradeClass(folder, "class")).of("ed").status, /^missing/);
  });
});

describe("the names in an export", () => {
  it("may be anonymous, in each of Canvas's ways", async () => {
    assert.deepEqual(
      await peopleIn([
        "LATE_7_70_a.ts",
        "8_80_a.ts",
        "anon_x9Yz2_90_a.ts",
        "LATE_anon_Ab1cd_9_a.ts",
      ]),
      [
        "Canvas",
        "anonymous 7#7",
        "anonymous 8#8",
        "anonymous Ab1cd#Ab1cd",
        "anonymous x9Yz2#x9Yz2",
      ],
    );
  });

  it("do not let a file's name pass for another student or platform", async () => {
    assert.deepEqual(
      await peopleIn([
        "ann_1_10_bob_2_20_allocator.ts",
        "bob_2_11_x_3_assignsubmission_file_allocator.ts",
        "cy_3_12_allocator.ts",
        "stray.ts",
      ]),
      ["Canvas", "ann#1", "bob#2", "cy#3", "stray#"],
    );
  });

  it("are reported where Canvas's may mean two users", async () => {
    assert.deepEqual(
      await peopleIn(["12_501_9001_a.ts", "team_3_502_9002_a.ts", "cy_7_8_a.ts", "cy_7_9_10_b.ts"]),
      ["Canvas", "12#501", "cy#7", "team_3#"],
    );
  });

  it("may be Blackboard's and Brightspace's in any language", async () => {
    const attempts = async (paths: string[]) => {
      const { platform, handIns } = await rosterOf(paths);
      return [
        platform,
        ...handIns.map(({ id, attempts, provenance: { time } }) =>
          `${id} ${attempts} ${new Date(time!.clock).toISOString().slice(5, 16)}`
        ),
      ];
    };
    assert.deepEqual(
      await attempts([
        "Lab 1_sa_poging_2027-03-01-10-00-00_a.ts",
        "Lab 1_sa_poging_2027-03-02-10-00-00_a.ts",
        "Lab 1_sb_尝试_2027-03-01-11-00-00_a.ts",
      ]),
      ["Blackboard", "sa 2 03-02T10:00", "sb 1 03-01T11:00"],
    );
    assert.deepEqual(
      await attempts([
        "index.html",
        "1-50 - A - Mar 2, 2027 1205 AM/a.ts",
        "1-50 - A - Mar 2, 2027 905 PM/a.ts",
        "1-50 - A - Mar 2, 2027 1022 AM/a.ts",
        "2-50 - B-C - D - 1 février 2027 11h30 - my - file.ts",
      ]),
      ["Brightspace", "1 3 03-02T21:05", "2 1 02-01T11:30"],
    );
  });

  it("do not merge students whose files only look like Canvas's", async () => {
    assert.deepEqual(
      await peopleIn(["lab3_2027_3_ann.ts", "lab3_2027_3_bob.ts"]),
      ["plain", "lab3_2027_3_ann#", "lab3_2027_3_bob#"],
    );
  });

  it("keep a class of one apart from an enclosing folder", async () => {
    for (const inside of [["allocator.ts", "notes.md"], ["lab3/allocator.ts", "lab4/x.ts"]]) {
      assert.deepEqual(await peopleIn(inside.map((path) => `ann/${path}`)), ["plain", "ann#"]);
    }
    assert.deepEqual(await peopleIn(["a/b/ann.ts", "a/b/bob.ts"]), ["plain", "ann#", "bob#"]);
  });

  it("give safe, distinct file names or a clear error, whatever they are", async () => {
    const piece = fc.oneof(
      fc.constantFrom(
        "_",
        "_1",
        "_2_",
        "LATE_",
        "anon_",
        "/",
        "\\",
        "..",
        ".",
        "ann",
        "ANN",
        "con",
      ),
      fc.constantFrom("_assignsubmission_file", "_attempt_2027-03-01-10-00-00", ".txt", ".zip"),
      fc.constantFrom("1-2 - ", " - Mar 1, 2027 905 PM", " - 99 May 2027 9999"),
      fc.constantFrom("submission_1", "submission_metadata.yml", "__proto__", "é", "e\u0301", "\n"),
      fc.string({ unit: "binary", maxLength: 3 }),
      fc.constant("𝒜".repeat(90)),
    );
    const path = fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join(""));
    await fc.assert(
      fc.asyncProperty(fc.array(path, { maxLength: 6 }), async (paths) => {
        const roster = await rosterOf(paths).catch((error) => {
          assert.ok(error instanceof InputError, error);
        });
        const slugs = roster?.handIns.map(({ slug }) => slug) ?? [];
        assert.equal(new Set(slugs.map((s) => s.normalize().toLowerCase())).size, slugs.length);
        for (const slug of slugs) {
          assert.match(slug, /^(?!con$)[\p{L}\p{M}\p{N}_-]+$/iu);
          assert.ok(new TextEncoder().encode(slug).length <= 220);
        }
        for (const handIn of roster?.handIns ?? []) handIn.uploads();
      }),
      { seed: 1, numRuns: 1500 },
    );
  });
});
