import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { describe, it } from "node:test";
import { isFile } from "../src/host/paths.ts";
import {
  BUMP,
  type Files,
  gradeClass,
  SOLUTION,
  STUB,
  textsIn,
  tgzOf,
  within,
  zipOf,
} from "./support/classes.ts";
import { assertRefused, scratch, task } from "./support/cli.ts";

const classOf = (handIns: Record<string, Files>) =>
  Object.assign({}, ...Object.entries(handIns).map(([name, files]) => within(name, files)));

const kitWith = (mine: string): Files => ({
  ...Object.fromEntries([1, 2, 4, 5].map((n) => [`labs/lab${n}/allocator.ts`, `${BUMP}//${n}`])),
  "labs/lab3/allocator.ts": mine,
  "labs/lab3/lab.ts": "export default {};",
  "solutions/lab3/allocator.ts": `${SOLUTION}// the kit's own`,
});

/** A zip whose central directory claims `size` bytes for its first entry. */
const claiming = async (size: number, files: Files) => {
  const zip = Buffer.from(await zipOf(files));
  zip.writeUInt32LE(size, zip.indexOf("PK\x01\x02") + 24);
  return zip;
};

describe("grade, on what students hand in", () => {
  it("gives every untidy hand-in the score of a clean one", async () => {
    const ascii = SOLUTION.replace(/[^\0-~]/gu, "?");
    const clean = { "allocator.ts": SOLUTION };
    const handIns = {
      clean,
      zipInZip: { "outer.zip": await zipOf({ "lab/inner.ZIP": await zipOf(clean) }) },
      tarNamedZip: { "lab.zip": await tgzOf(clean) },
      enclosed: within("Lab 3 final/src", clean),
      underAnotherLabsName: within("lab2", clean),
      mac: { ...clean, "._allocator.ts": "\0\x05", "__MACOSX/allocator.ts": "\0\x05" },
      backslashes: { "w.zip": await zipOf({ "labs\\lab3\\allocator.ts": SOLUTION }) },
      wholeKit: { "lab4-and-all.zip": await zipOf(within("heaplab", kitWith(SOLUTION))) },
      capitals: { "Allocator.TS": SOLUTION },
      secondCopy: { "allocator (1).ts": SOLUTION },
      copyBesideStub: {
        "allocator.ts": STUB.replaceAll("\n", "\r\n"),
        "allocator (1).ts": SOLUTION,
      },
      equalCopies: { ...clean, "allocator - Copy.ts": SOLUTION },
      notepad: { "allocator.ts.txt": SOLUTION },
      renamed: { "mine.ts": SOLUTION, "test.ts": "console.log(malloc(1));" },
      workBesideStub: { "allocator.ts": STUB, "final.ts": SOLUTION },
      workInKit: { ...kitWith(STUB), "labs/lab3/mine.ts": SOLUTION },
      besideOldStub: {
        "allocator.ts": "export function malloc(n) { return todo(); }",
        "b.ts": SOLUTION,
      },
      besideBackup: { ...clean, "allocator - Copy.ts": BUMP, "old/allocator.ts": BUMP },
      besideDraft: { ...clean, "draft.ts": BUMP },
      canvasNames: {
        "allocator-3f2a9c1e-7b44-4d0a-9a51-0c6e8d2b71fa.ts": `export * from "./my.parts.ts";`,
        "my-1.parts.ts": SOLUTION,
      },
      bareZip: { "lab3": await zipOf(clean), "Makefile": "all:" },
      bom: { "allocator.ts": `\ufeff${SOLUTION}` },
      utf16: { "allocator.ts": Buffer.from(`\ufeff${SOLUTION}`, "utf16le") },
      latin1: { "allocator.ts": Buffer.from(`// café\n${ascii}`, "latin1") },
      crlf: { "allocator.ts": SOLUTION.replaceAll("\n", "\r\n") },
      twoFiles: { "allocator.ts": `export * from "./parts.ts";`, "Parts.ts": SOLUTION },
      besideDamage: { ...clean, "report.zip": "PK\x03\x04 cut short" },
    };
    using folder = scratch({ "class.zip": await zipOf(classOf(handIns)) });
    const { rows, stdout } = await gradeClass(folder, "class.zip");
    const listed = [...stdout.matchAll(/^ {2}(\w+) +graded: took/gm)].map(([, student]) => student);
    assert.deepEqual(listed, [
      "besideBackup",
      "besideDraft",
      "besideOldStub",
      "copyBesideStub",
      "workBesideStub",
      "workInKit",
    ]);
    assert.deepEqual(
      Object.fromEntries(rows.map(({ student, score }) => [student, score])),
      Object.fromEntries(Object.keys(handIns).map((student) => [student, "4"])),
    );
  });

  it("takes neither a backup nor a stub for a later attempt on Canvas", async () => {
    using folder = scratch(within("class", {
      "ann_1_11_allocator.ts": SOLUTION,
      "ann_1_12_allocator copy.ts": BUMP,
      "bob_2_21_allocator.ts": SOLUTION,
      "bob_2_22_allocator-1.ts": STUB,
    }));
    const { brief, stdout } = await gradeClass(folder, "class");
    assert.deepEqual(brief[0], [
      "ann",
      "1",
      "4",
      "graded: took allocator.ts, not allocator copy.ts",
    ]);
    assert.equal(brief[1][2], "4");
    assert.match(stdout, /To look at \(2\)/);
  });

  it("says why a row has no points, at no cost to the others", async () => {
    const clean = { "allocator.ts": SOLUTION };
    const flipped = await zipOf(clean, { level: 0 });
    flipped[200] ^= 1;
    let nested = await zipOf(clean);
    for (let depth = 0; depth < 4; depth++) nested = await zipOf({ "again.zip": nested });
    const cases: Record<string, [Files, RegExp]> = {
      empty: [{ "allocator.ts": "" }, /^broken: missing export/],
      pdf: [{ "report.pdf": "%PDF-1.7" }, /^missing: no allocator.ts.*; found report.pdf$/],
      pdfInDisguise: [{ "allocator.ts": "%PDF-1.7" }, /^broken: .*PDF/],
      two: [
        { ...clean, "allocator (1).ts": BUMP },
        /^ambiguous: .*allocator \(1\).ts, allocator.ts/,
      ],
      untouchedKit: [kitWith(STUB), /^graded$/],
      endless: [{ "allocator.ts": BUMP.replace("if (size === 0)", "for (;;);") }, /^graded$/],
      cutShort: [{ "a.zip": (await zipOf(clean)).slice(0, 900) }, /^unreadable: a.zip is damaged/],
      xz: [{ "a.tar.xz": Buffer.from("\xfd7zXZ\0", "latin1") }, /^unreadable: .*an xz archive/],
      bzip2: [{ "allocator.ts": STUB, "a": "BZh9" }, /^unreadable: a is a bzip2 archive/],
      cutShortTar: [{ "a.tgz": (await tgzOf(clean)).subarray(0, 900) }, /a.tgz is damaged/],
      flipped: [{ "a.zip": flipped }, /^unreadable: a.zip\/allocator.ts is damaged/],
      encrypted: [{ "a.zip": await zipOf(clean, { password: "x" }) }, /allocator.ts is encrypted/],
      nested: [{ "a.zip": nested }, /over the limit of 4 archives/],
      deep: [within("a/".repeat(40) + "a", clean), /over the limit of 40 folders/],
      bomb: [{ "a.zip": await claiming(2 ** 31, { "x.bin": "x", ...clean }) }, /limit of 512 MiB/],
      liar: [{ "a.zip": await claiming(10, clean) }, /^unreadable: a.zip\/allocator.ts is /],
      huge: [{ "allocator.ts": SOLUTION + " ".repeat(2 ** 19) }, /512 KiB limit/],
    };
    const handIns = Object.entries(cases).map(([student, [files]]) => [student, files]);
    using folder = scratch(within("class", classOf({ clean, ...Object.fromEntries(handIns) })));
    const { of, rows, stdout } = await gradeClass(folder, "class");
    assert.equal(rows.length, handIns.length + 1);
    assert.equal(of("clean").score, "4");
    for (const [student, [, why]] of Object.entries(cases)) {
      assert.deepEqual([student, of(student).score, of(student).max_score], [student, "0", "4"]);
      assert.match(of(student).status, why);
    }
    assert.match(stdout, /two +ambiguous/);
  });

  it("follows no link, and no entry that climbs out of its folder", async () => {
    using folder = scratch({ "secret/allocator.ts": SOLUTION, "class/ann.ts": STUB });
    const target = join(folder.path, "secret", "allocator.ts");
    const link = { unixMode: 0o120777 };
    const climbing = { "../../escaped.ts": SOLUTION, "a/../../allocator.ts": SOLUTION };
    folder.write("class/zipLink.zip", await zipOf({ "allocator.ts": target }, link));
    folder.write("class/tarLink.tgz", await tgzOf({}, { "allocator.ts": target }));
    folder.write("class/zipClimb.zip", await zipOf(climbing));
    folder.write("class/tarClimb.tgz", await tgzOf({ ...climbing, [target]: SOLUTION }));
    Deno.symlinkSync(target, join(folder.path, "class", "fileLink.ts"));
    Deno.symlinkSync(join(folder.path, "secret"), join(folder.path, "class", "folderLink"));
    const { rows } = await gradeClass(folder, "class");
    assert.equal(rows.length, 7);
    for (const { status } of rows.slice(1)) assert.match(status, /^unreadable: .*not followed/);

    folder.write(
      "export.zip",
      await zipOf({ "ann/allocator.ts": STUB, "bob/../ann/allocator.ts": SOLUTION, ...climbing }),
    );
    const { of, stderr } = await gradeClass(folder, "export.zip");
    assert.deepEqual([of("ann").status, of("ann").score], ["graded", "0"]);
    assert.match(of("bob").status, /points outside its folder/);
    assert.match(stderr, /escaped.ts points outside/);
    assert.ok(
      !isFile(join(folder.path, "escaped.ts")) && !isFile(join(folder.path, "../escaped.ts")),
    );
  });

  it("keeps names and output as text, and gives namesakes their own files", async () => {
    const markup = `<img src=x onerror=alert(1)>`;
    const noisy = BUMP.replace(
      "if (size === 0)",
      `console.log("${markup}]]>\\x1b[2J\\0"); throw "${markup}\\x1b[2J"; if (size === 0)`,
    );
    const names = ["=1+1", "@SUM(A1)", " -2", "a;=3", markup, "\x1b[2Jx", "Ann", "ANN", "NUL"];
    using folder = scratch({
      "class.zip": await zipOf({
        ...Object.fromEntries(names.map((name) => [`${name}/allocator.ts`, noisy])),
        "\x1b[2Jy/\x1b[2J.pdf": "",
      }),
    });
    const { rows, stdout } = await gradeClass(folder, "class.zip");
    assert.equal(rows.length, names.length + 1);
    for (const cell of rows.flatMap(Object.values)) assert.doesNotMatch(cell, /(^|;)\s*[=+@-]/);
    const texts = textsIn(join(folder.path, "out"));
    const pages = Object.keys(texts).filter((name) => /^students.*html$/.test(name));
    assert.equal(new Set(pages.map((name) => name.toLowerCase())).size, rows.length);
    for (const [name, text] of Object.entries({ ...texts, stdout })) {
      assert.ok(!text.includes("\x1b") && !text.includes("\0"), name);
      if (/\.(html|xml)$/.test(name)) assert.ok(!/<img|]]>/.test(text), name);
    }
    const links = [...texts["index.html"].matchAll(/href="(students[^"]+)"/g)];
    assert.deepEqual(new Set(links.map(([, href]) => decodeURIComponent(href))), new Set(pages));
    const page = texts[pages.find((name) => name.includes("img"))!];
    assert.match(page, /<h1><bdi>&#60;img src=x/);
    assert.match(page, /It printed:.*<pre>&#60;img src=x/s);
  });

  it("refuses an export that it cannot read, in one line", async () => {
    using folder = scratch({
      "damaged.zip": "<html>Please log in</html>",
      "empty.zip": await zipOf({}),
      "class/ann.ts": STUB,
    });
    const grade = (...args: string[]) => task(["grade", "lab3", ...args], folder.path);
    assertRefused(await grade("damaged.zip"), /damaged.zip is damaged/);
    assertRefused(await grade("empty.zip"), /holds no hand-ins/);
    assertRefused(await grade("absent"), /absent: no such file or folder/);
    assertRefused(await grade("class", "--shard", "0/2"), /I from 1 to N/);
    assertRefused(await grade("class", "--out", "class"), /--out must not be/);
    assertRefused(await grade("class", "--out", "damaged.zip"), /Cannot write/);
    folder.write(
      "vast.zip",
      await zipOf({ a: "", b: "", c: "", d: "", e: "" }).then((bytes) => {
        const zip = Buffer.from(bytes);
        for (let at = 0; (at = zip.indexOf("PK\x01\x02", at + 1)) > 0;) {
          zip.writeUInt32LE(4e9, at + 24);
        }
        return zip;
      }),
    );
    assertRefused(await grade("vast.zip"), /over the limit of 16,384 MiB/);
  });
});
