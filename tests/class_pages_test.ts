import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";
import { edited, kitText, scratch, task } from "./support/cli.ts";
import { findChromium, launchBrowser } from "./browser/browser.ts";

const chromium = findChromium();
const SOLUTION = kitText("solutions/lab4/allocator.ts");

it("a class's pages meet WCAG 2.1 AA, and feedback fits a phone", { skip: !chromium }, async () => {
  using folder = scratch({
    "class/alphaann_1_11_allocator.ts": SOLUTION,
    "class/betabob_LATE_2_21_allocator.ts": edited(SOLUTION, [
      "export function free(pointer: number): void {",
      "export function free(pointer: number): void {\n  console.log(pointer); store(3, 0);",
    ]),
    "class/gammacy_3_31_report.pdf": "",
    "book.csv": "Student,ID,Section,Lab 4 (5)\nPoints Possible,,,25\n" +
      '"Alpha, Ann",1,A,3\n"Beta-Wolfeschlegelsteinhausenbergerdorff, Bob",2,A,\n"Gamma, Cy",3,A,9\n',
    "course.yaml": "version: 1\nlabs: { lab4: { late: { percentPerDay: 10 }, " +
      "students: { 2: { daysLate: 2, note: See me. } } } }",
  });
  const flags = ["--gradebook", "book.csv", "--course", "course.yaml", "--out", "out"];
  const { code, stderr } = await task(["grade", "lab4", "class", ...flags], folder.path);
  assert.equal(code, 0, stderr);

  const browser = launchBrowser(chromium!);
  try {
    for (const page of ["index", "similar", "students/alphaann-1", "students/betabob-2"]) {
      await browser.open(join(folder.path, "out", `${page}.html`));
      await browser.evaluate(`document.querySelectorAll("details").forEach((d) => d.open = true)`);
      for (const [scheme, width] of [["light", 1200], ["dark", 360]] as const) {
        await browser.scheme(scheme);
        await browser.resize(width, 800);
        assert.deepEqual(await browser.violations(), [], `${page}, ${scheme}`);
        const shown = await browser.evaluate("document.documentElement.scrollWidth");
        assert.ok(Number(shown) <= width, `${page} is ${shown} pixels wide`);
      }
    }
    assert.deepEqual(await browser.incidents(), []);
  } finally {
    await browser.close();
  }
});
