import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { InputError } from "../src/base/input_error.ts";
import type { ExportFormat } from "../src/classroom/platforms/attempt.ts";
import { Gradebook } from "../src/classroom/gradebook/gradebook.ts";
import type { Row } from "../src/classroom/student_grade.ts";
import { BUMP, gradeClass, SOLUTION } from "./support/classes.ts";
import { assertRefused, scratch, task } from "./support/cli.ts";

const canvas = (ann = "", bob = "3.00") =>
  `Student,ID,SIS User ID,SIS Login ID,Section,Lab 31 (54),Lab 3: fits (55),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,10.00,25.00,(read only)
"Ålpha, Ann",101,007,ann@example.edu,"A",9.50,${ann},95.00
"Beta, Bob",102,008,bob,"",EX,${bob},
"Gamma, Cy",103,009,cy,A,1.00,2.00,12.00
`;

const moodle = (ann = "", bob = "") =>
  `\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Last modified (grade)"\r
"Participant 11","Ann Ålpha",ann@example.edu,"Submitted for grading",${ann},"50,00",-\r
"Participant 12","Bob Beta",bob@example.edu,"Submitted for grading - 2 hours late",${bob},"50,00",-\r
`;

const row = (student: string, id: string, score: number | null, maxScore = 100) =>
  ({ student, id, slug: student + id, score, maxScore, file: "allocator.ts" }) as Row;
const CLASS = [row("alphaann", "101", 100), row("betabob", "102", 50)];

const filled = (
  book: string | Uint8Array,
  rows = CLASS,
  from: ExportFormat = "Canvas",
  column?: string,
) => {
  using folder = scratch();
  const gradebook = new Gradebook(folder.write("book.csv", book), {
    lab: "lab3",
    maxScore: 100,
    column,
  });
  const lines = gradebook.match(rows.map((row) => ({
    ...row,
    provenance: { platform: from, uploaders: [{ id: row.id }], aliases: row.id.split(" ") },
  })));
  for (const row of rows) for (const line of lines.get(row.slug) ?? []) gradebook.enter(line, row);
  return { ...gradebook.finish(), warnings: gradebook.notes, changes: gradebook.changes };
};

describe("--gradebook", () => {
  it("fills in Canvas's column, scaled to its points, and changes no other byte", async () => {
    using folder = scratch({
      "class/alphaann_101_1_allocator.ts": SOLUTION,
      "class/betabob_102_2_allocator.ts": BUMP,
      "class/deltadi_104_3_allocator.ts": BUMP,
      "book.csv": canvas(),
    });
    const { stderr } = await gradeClass(folder, "class", "--gradebook", "book.csv");
    assert.equal(folder.read("out/gradebook.csv"), canvas("25", "12.5"));
    assert.equal(folder.read("book.csv"), canvas());
    assert.match(stderr, /no single row of the gradebook fits deltadi/);
    assert.match(stderr, /no hand-in for 1 row .*Gamma, Cy/);
    const args = ["grade", "lab3", "class", "--out", "out", "--gradebook", "out/gradebook.csv"];
    assertRefused(await task(args, folder.path), /would replace/);
  });

  it("fills in Moodle's worksheet, and learns from it who was late", async () => {
    using folder = scratch({
      "class/Ann Ålpha_11_assignsubmission_file/allocator.ts": SOLUTION,
      "class/Bob Beta_12_assignsubmission_file/allocator.ts": BUMP,
      "book.csv": moodle(),
    });
    const { of } = await gradeClass(folder, "class", "--gradebook", "book.csv");
    assert.equal(folder.read("out/gradebook.csv"), moodle("50", "25"));
    assert.deepEqual([of("Ann Ålpha").status, of("Bob Beta").status], [
      "graded",
      "graded; late by 2 h",
    ]);
    assert.equal(JSON.parse(folder.read("out/students/Bob-Beta-12.json")).late, true);
  });

  it("reads what a spreadsheet saved", () => {
    const split = (text: string, delimiter: string) => text.replace(/,(?! )/g, delimiter);
    const german = (text: string) => split(text, ";").replace(/(?<=\d)\.(?=\d)/g, ",");
    const expected = `\ufeff${canvas("25", "12.5")}`;
    assert.equal(filled(`\ufeff${canvas()}`).text, expected);
    assert.equal(filled(Buffer.from(canvas(), "latin1")).text, expected);
    assert.match(filled(Buffer.from(canvas(), "latin1")).warnings[0], /read as Windows-1252/);
    assert.doesNotMatch(filled(expected).warnings.join(), /1252/);
    assert.equal(filled(Buffer.from(`\ufeff${split(canvas(), "\t")}`, "utf16le")).text, expected);
    assert.equal(filled(german(canvas())).text, german(canvas("25", "12.5")));
    assert.equal(
      filled(`sep=;\n${german(canvas())}`).text,
      `sep=;\n${german(canvas("25", "12.5"))}`,
    );
  });

  it("scales a result that left checks out, and keeps the cells that are not its to fill", () => {
    const rows = [row("a", "101", 40, 80), row("b", "102", null)];
    assert.equal(filled(canvas(), rows).text, canvas("12.5"));
    const relabelled = (text: string) => text.replace("Points Possible", "Punkte");
    assert.equal(filled(relabelled(canvas())).text, relabelled(canvas("25", "12.5")));
    const { text, warnings } = filled(canvas("", "EX"));
    assert.equal(text, canvas("25", "EX"));
    assert.match(warnings[0], /Beta, Bob is excused/);
  });

  it("matches hand-ins from elsewhere by number, login or name, and never by chance", () => {
    const both = canvas("25", "12.5");
    assert.equal(
      filled(canvas(), [row("x", "007", 100), row("y", "BOB", 50)], "Gradescope").text,
      both,
    );
    assert.equal(
      filled(canvas(), [row("ann", "", 100), row("Bob_Beta", "", 50)], "plain").text,
      both,
    );
    const doubtful = [row("ann", "", 100), row("bob", "", 1), row("Bob Beta", "", 2)];
    assert.equal(filled(canvas(), doubtful, "plain").text, canvas("25"));
    assert.throws(
      () => filled(canvas(), [row("x", "101", 9)], "Moodle"),
      /no row that surely fits/,
    );
  });

  it("gives a Moodle group's grade to its members, not to the participant with its number", () => {
    const book = (a: string) =>
      `Identifier,Group,Grade,Last modified (grade)\nParticipant 1,Red,${a},-\n` +
      `Participant 2,Red,${a},-\nParticipant 3,Blue,,-\n`;
    assert.equal(filled(book(""), [row("Red", "3", 70)], "Moodle").text, book("70"));
  });

  it("never matches a namesake whose address or number is another, or two rows at once", () => {
    const ann = row("Ann Ålpha", "007", 100);
    for (const id of ["bob@elsewhere.edu 123", "008 cy"]) {
      assert.equal(
        filled(canvas(), [ann, row("Bob Beta", id, 50)], "Gradescope").text,
        canvas("25"),
      );
    }
    const byEmail = [row("A", "123 ANN@example.edu", 100)];
    assert.equal(filled(canvas(), byEmail, "Gradescope").text, canvas("25"));
  });

  it("matches clones by the login after the name that they share", () => {
    const clones = [
      row("lab-3-ann", "", 100),
      row("lab-3-bob", "", 50),
      row("lab-3-not-cy", "", 1),
    ];
    assert.equal(filled(canvas(), clones, "plain").text, canvas("25", "12.5"));
  });

  it("writes decimals as the platform reads them, and reads a spreadsheet's exponent", () => {
    const rows = [row("Ann Ålpha", "11", 3.4)];
    const semicolons = (text: string) => text.replace(/,(?!00)/g, ";");
    assert.equal(filled(moodle(), rows, "Moodle").text, moodle("1.7"));
    assert.equal(filled(semicolons(moodle()), rows, "Moodle").text, semicolons(moodle("1.7")));
    const quoted = (text: string) => text.replace(/(\d+)\.(\d\d)\b/g, '"$1,$2"');
    assert.equal(filled(quoted(canvas("", ""))).text, quoted(canvas("25", "12.5")));
    const short = (text: string) => text.replace("25.00", "1.250E+01");
    assert.equal(filled(short(canvas())).text, short(canvas("12.5", "6.25")));
  });

  it("fills in a worksheet in another language, but for its locked rows", () => {
    const book = (a: string) =>
      "Identifiant,Nom complet,Numéro d'identification,Statut,Groupe,Note,Note maximale," +
      "La note ne peut pas être modifiée,Dernière modification (travail remis),Dernière modification (note)\n" +
      `Participant1,Ann,77,Remis,Mardi 10:00,${a},"20,00",Oui,-,-\n` +
      `Participant2,Bob,78,Remis,Mardi 10:00,"3,00","20,00",Non,-,-\n`;
    const { text, warnings } = filled(book(""), [row("Mardi 1000", "2", 62.5)], "Moodle");
    assert.equal(text, book("12.5"));
    assert.match(warnings[0], /Bob is locked in the gradebook; the mark 3,00 was kept/);
  });

  it("lists each mark that changes, and replaces none for want of an allocator", async () => {
    using folder = scratch({
      "class/alphaann_101_1_report.pdf": "",
      "class/betabob_102_2_allocator.ts": BUMP,
      "book.csv": canvas("20.00"),
    });
    const { stderr } = await gradeClass(folder, "class", "--gradebook", "book.csv");
    assert.equal(folder.read("out/gradebook.csv"), canvas("20.00", "12.5"));
    assert.match(stderr, /Ann has the status missing; the mark 20.00 was kept/);
    assert.match(stderr, /Beta, Bob changes from 3.00 to 12.5/);
    assert.equal(folder.read("out/changes.csv"), 'student,id,old,new\n"Beta, Bob",102,3.00,12.5\n');
    assert.doesNotMatch(folder.read("out/feedback.zip"), /alphaann/);
    assert.match(folder.read("out/feedback.zip"), /betabob_102_2_/);
    assert.deepEqual(filled(canvas("25.00", "12.50")).changes, []);
  });

  it("is never written, by whatever path it is reached", async () => {
    using folder = scratch({ "class/alphaann_101_1_a.pdf": "", "out/gradebook.csv": canvas() });
    Deno.symlinkSync(`${folder.path}/out`, `${folder.path}/link`);
    Deno.symlinkSync(`${folder.path}/out/gradebook.csv`, `${folder.path}/soft.csv`);
    Deno.linkSync(`${folder.path}/out/gradebook.csv`, `${folder.path}/hard.csv`);
    for (
      const [out, book] of [["link", "out/gradebook.csv"], ["out", "soft.csv"], ["out", "hard.csv"]]
    ) {
      const args = ["grade", "lab3", "class", "--out", out, "--gradebook", book];
      assertRefused(await task(args, folder.path), /would replace/);
    }
    assert.equal(folder.read("out/gradebook.csv"), canvas());
  });

  it("says that anonymous ids are in no gradebook, even one that looks like a user's", async () => {
    using folder = scratch({ "class/anon_101_1_a.pdf": "", "book.csv": canvas() });
    const ran = await task(["grade", "lab3", "class", "--gradebook", "book.csv"], folder.path);
    assertRefused(ran, /anonymous ids, which are in no gradebook.*turn anonymous grading off/);
  });

  it("gives rows with sound points and times, or a clear error, however it is garbled", () => {
    const german =
      "ID,Name,Status,Gruppe,Bewertung,Bestwertung,Änderbar,Geändert (Abgabe),Geändert (Note)\n" +
      'Teilnehmer/in11,Ann,Abgegeben,Rot,,"10,00",Ja,"Montag, 1. März 2027, 21:00",-\n';
    const scrap = fc.oneof(
      fc.constantFrom(
        ...',;"\n\t()0-',
        "1E+99",
        "9".repeat(400),
        " - 99999999999999 days late",
        "31. Februar",
      ),
      fc.string({ unit: "binary", maxLength: 3 }),
    );
    const edits = fc.array(fc.tuple(fc.nat(500), fc.nat(12), scrap), { maxLength: 4 });
    using folder = scratch();
    const property = fc.property(
      fc.constantFrom(canvas(), moodle(), german),
      edits,
      (book, edits) => {
        const text = edits.reduce(
          (text, [at, cut, put]) =>
            text.slice(0, at % book.length) + put + text.slice(at % book.length + cut),
          book,
        );
        try {
          const gradebook = new Gradebook(folder.write("book.csv", text), {
            lab: "lab3",
            maxScore: 100,
          });
          for (const line of gradebook.layout.lines) {
            assert.ok(
              line.points > 0 && Number.isFinite(line.points + (line.lateness?.time?.clock ?? 0)),
            );
            gradebook.enter(line, CLASS[0], "comment");
          }
          gradebook.finish();
        } catch (error) {
          assert.ok(error instanceof InputError, error as Error);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it("asks which column is meant, and says what is wrong with a file", () => {
    const twice = canvas().replace("Lab 31", "Lab 3 report");
    assert.throws(() => filled(twice), /several columns.*--column.*"Lab 3 report \(54\)"/);
    assert.equal(
      filled(twice, CLASS, "Canvas", "lab 3: FITS").content,
      '2 grades in "Lab 3: fits (55)"',
    );
    assert.throws(() => filled(canvas().replace("Lab 3:", "Malloc:")), /no column for lab3/);
    assert.throws(() => filled(canvas().replace("25.00", "1.000")), /"1.000" points/);
    assert.throws(() => filled("Name,Score\nann,3\n"), /neither a Canvas gradebook/);
    assert.throws(() => filled("PK\x03\x04"), /is a workbook/);
    assert.throws(() => filled(`${canvas()}"Delta`), /is damaged/);
    assert.throws(() => filled(moodle().replace("Last modified", "Changed")), /Moodle needs/);
  });
});
