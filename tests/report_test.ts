import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { parse } from "csv-parse/sync";
import { DOMParser } from "@xmldom/xmldom";
import { kitPath } from "../src/host/paths.ts";
import { printableLine } from "../src/base/text.ts";
import type { ReportJson } from "../src/report/formats/json.ts";
import { AWKWARD } from "./specimens/report/experiments.ts";
import { assertTypesets, hasPdflatex } from "./support/latex.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const SPECIMEN = kitText("tests/specimens/report/experiments.ts");

const rowOf = ({ measurements }: ReportJson, row: string) =>
  measurements.find((cell) => cell.row === row)!;

describe("report, on experiments with known figures", () => {
  let kit: ReturnType<typeof scratch>;
  let json: ReportJson;
  const report = (...flags: string[]) => task(["report", "lab3", ...flags], kit.path, {}, kit.path);
  const written = (name: string) => kit.read(join("reports", "lab3", name));
  const listed = (folder: string) =>
    [...Deno.readDirSync(join(kit.path, folder))].map(({ name }) => name).sort();

  before(async () => {
    kit = scratch({ "private/my file.ts": SOLUTION });
    for (const part of ["deno.json", "deno.lock", "mod.ts", "src", "traces", "labs", "solutions"]) {
      cpSync(kitPath(part), join(kit.path, part), { recursive: true });
    }
    kit.write("labs/lab3/experiments.ts", SPECIMEN);
    const file = join(kit.path, "private", "my file.ts");
    const sets = ["--set", "minGrowth=512", "--set", "strategy=3"];
    const ran = await report("--file", file, "--runs", "5", "--seed", "11", "--json", ...sets);
    assert.equal(ran.code, 0, ran.stderr);
    assert.match(ran.stderr, /--set strategy has no effect where an experiment sets it/);
    json = JSON.parse(ran.stdout);
  });
  after(() => kit[Symbol.dispose]());

  it("gives run k the seed + k - 1, and Student's t interval", () => {
    const { table, column, mean, ci95, runs } = rowOf(json, "seed");
    assert.deepEqual([json.schema, table, column, mean, runs], [1, "known", "value", 13, 5]);
    // t is 2.776445 at four degrees of freedom, and the variance of 11 to 15 is 2.5.
    assert.ok(Math.abs(ci95! - 2.776445 * Math.sqrt(2.5 / 5)) < 1e-5);
  });

  it("obeys a trial's seed, most runs and options, and --set for the rest", () => {
    const means = ["fixed", "capped", "strategy", "heap"].map((row) => rowOf(json, row).mean);
    assert.deepEqual(means, [77, 11.5, 2, 512 * 16]);
    assert.equal(rowOf(json, "fixed").ci95, 0);
  });

  it("says why a cell has no figure, without failing", () => {
    const { mean, status, reason } = rowOf(json, "absent");
    assert.deepEqual([mean, status, reason], [null, "absent", "this kit has no solutions/none.ts"]);
    assert.equal(rowOf(json, "unmeasured").status, "unmeasurable");
    assert.equal(rowOf(json, "empty"), undefined);
    assert.match(written("report.md"), /\| absent \| absent \[1\] \|[^]*\[1\] absent: this kit/);
  });

  it("plots means, and the first run's curve", () => {
    assert.deepEqual(json.points.map(({ x, y }) => [x, y]), [[1, 11], [10, 0], [100, 33], [2, 13]]);
    const svg = new DOMParser().parseFromString(written("curve.svg"), "image/svg+xml");
    // A log axis cannot show the point at 0.
    // Each mark has a title, and so has the plot.
    assert.equal(svg.getElementsByTagName("title").length, 1 + 3);
    assert.doesNotMatch(written("curve.svg"), /NaN|Infinity/);
  });

  it("says in every file how it was made, and names no folder or host", () => {
    const files = listed("reports/lab3");
    assert.deepEqual(files, [
      "curve.svg",
      "report-points.csv",
      "report.csv",
      "report.html",
      "report.md",
      "report.tex",
    ]);
    for (const file of files) {
      const text = written(file).replaceAll("-{}", "-");
      assert.match(text, /deno task report lab3 --file .*my file\.ts.* --runs 5 --seed 11/, file);
      assert.match(text, /seeds 11 to 15/, file);
      assert.match(text, /\d+ cores?, [\d.]+ GiB/, file);
      assert.doesNotMatch(text, /private|heaplab é/, file);
      assert.ok(!text.split(/[\s,]/).includes(hostname()), file);
    }
  });

  it("keeps text as text in the page and the plot, which load nothing", () => {
    const shown = AWKWARD.replace("\u001b", "\ufffd");
    const page = new DOMParser().parseFromString(written("report.html"), "text/html");
    assert.equal(page.getElementsByTagName("h2")[1].textContent, shown);
    const loads = (node) => /^(script|link|img)$/.test(node.tagName) || node.hasAttribute("src");
    assert.equal([...page.getElementsByTagName("*")].filter(loads).length, 0);
    assert.equal(page.getElementsByTagName("svg").length, 1);
    assert.ok(!written("curve.svg").includes("<script"));
    assert.ok(!written("curve.svg").includes("\u001b"));
  });

  it("writes no formula into CSV, and leaves negative numbers alone", () => {
    const rows = parse(written("report.csv"), { columns: true }) as Record<string, string>[];
    assert.equal(rows.at(-1)!.row, `'${printableLine(AWKWARD)}`);
    assert.equal(rows.find(({ row }) => row === "negative")!.mean, "-13");
  });

  it("escapes Markdown and LaTeX", () => {
    assert.ok(
      written("report.md").includes(
        String.raw`| =1+1 \<script\>x\</script\> \& 50% a\_b\|c \$x\$ \#{y} \\relax [z\](u) é`,
      ),
    );
    assert.ok(!written("report.md").includes("\u001b"));
    const latex = written("report.tex");
    assert.ok(latex.includes(String.raw`\& 50\% a\_b\textbar{}c \$x\$ \#\{y\} \textbackslash{}re`));
    assert.ok(latex.includes(String.raw`seed & 13.00 $\pm$ 1.96 \\`));
    assert.match(latex, /^[\n -~é]*$/);
    assert.ok(latex.includes("é (U+96EA)"));
    assert.match(latex, /\\toprule[^]*\\midrule[^]*\\bottomrule/);
  });

  it("writes LaTeX that pdflatex sets", { skip: !hasPdflatex }, () => {
    assertTypesets(join(kit.path, "reports", "lab3"), "report.tex");
  });

  it("writes only the table and formats asked for, and gives one run no interval", async () => {
    const flags = ["--only", "known", "--format", "csv,tex", "--out", "one", "--runs", "1"];
    const { code, stdout } = await report("--solution", ...flags);
    assert.equal(code, 0);
    assert.deepEqual(listed("one"), ["known.csv", "known.tex"]);
    assert.match(stdout, /^ {2}seed +1\.00$/m);
    assert.ok(!stdout.includes("\u001b"));
  });

  it("reports the rest when the allocator fails, and draws an empty plot", async () => {
    const { code, stdout } = await report("--out", "stubs", "--runs", "3", "--format", "html");
    assert.equal(code, 1);
    assert.match(stdout, /^ {2}seed +failed \[1\]$/m);
    assert.match(stdout, /^ {2}rival +2\.00 ± 2\.48$/m);
    assert.match(
      stdout,
      /\[1\] seeds, capped: malloc is not written yet \(allocator\.ts:\d+, seed 1/,
    );
    assert.match(kit.read("stubs/report.html"), /Nothing to plot/);
  });

  it("refuses malformed experiments in one line", async () => {
    const faults: [string, string, RegExp][] = [
      ['name: "fixed"', 'name: "seeds"', /Two trials are named "seeds"/],
      ['name: "curve"', 'name: "../curve"', /named "\.\.\/curve"/],
      ["strategy: 2", "strategy: 9", /strategy must be a whole number from 1 to 4/],
      ['name: "known",', 'name: "known", plot: "none",', /the plot "none", which is not one/],
      ["export default", "export const all =", /must export, as its default/],
    ];
    for (const [from, to, cause] of faults) {
      kit.write("labs/lab3/experiments.ts", edited(SPECIMEN, [from, to]));
      assertRefused(await report(), cause);
    }
    Deno.removeSync(join(kit.path, "labs/lab3/experiments.ts"));
    Deno.removeSync(join(kit.path, "labs/lab3/experiments"), { recursive: true });
    assertRefused(await report(), /has nothing to report/);
  });
});

describe("report, on bad usage", () => {
  const cases: [string[], RegExp][] = [
    [["lab9"], /Unknown lab "lab9"/],
    [["lab3", "--only", "nope"], /Unknown table or plot "nope"; lab3 has strategies, noise/],
    [["lab3", "--format", "md,pdf"], /"pdf" is none of md, csv, tex, html/],
    [["lab3", "--compare", "old.ts"], /a short name, an equals sign and a path/],
    [["lab3", "--compare", "a=x.ts", "--compare", "a=y.ts"], /The name "a" is taken/],
    [["lab3", "--solution", "--compare", "a=none.ts"], /none\.ts/],
    [["lab3", "--solution", "--compare", "solution=taken"], /first allocator's name/],
    [["lab3", "--runs", "0"], /from 1 to 1000/],
    [["lab3", "--seed", "4294967295"], /10 runs from seed 4294967295/],
    [["lab3", "--out", "taken"], /Cannot write into the folder taken/],
  ];
  for (const [args, cause] of cases) {
    it(`refuses ${args.join(" ")} before it measures`, async () => {
      using folder = scratch({ taken: "a file" });
      assertRefused(await task(["report", ...args], folder.path), cause);
      assert.equal([...Deno.readDirSync(folder.path)].length, 1);
    });
  }
});
