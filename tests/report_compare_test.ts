// Reports as a reader meets them: several allocators, labels, sentences, and where the bytes went.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { parse } from "csv-parse/sync";
import { glibcRand, loadAllocator } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import type { ReportJson } from "../src/report/formats/json.ts";
import { overheadsOf, usedBytes } from "../src/report/malloc/heap_shares.ts";
import { installedMallocs } from "../src/timing/system_malloc/replay.ts";
import { findChromium, launchBrowser } from "./browser/browser.ts";
import { edited, kitText, scratch, task } from "./support/cli.ts";
import { assertTypesets, hasPdflatex } from "./support/latex.ts";

const SOLUTION = kitText("solutions/lab4/allocator.ts");
const chromium = findChromium();

const folder = scratch({
  "old.ts": SOLUTION,
  "same.c": kitText("solutions/lab4/mm.c"),
  "new.ts": edited(SOLUTION, ["MIN_GROWTH = 4096", "MIN_GROWTH = 65536"]),
  "broken.ts": edited(SOLUTION, ["  unlink(block);\n  if (whole", "  if (whole"]),
});
after(() => folder[Symbol.dispose]());

const report = (lab: string, only: string, ...flags: string[]) =>
  task(["report", lab, "--only", only, "--out", ".", ...flags], folder.path);
const jsonOf = async (...how: Parameters<typeof report>): Promise<ReportJson> => {
  const { stdout, stderr } = await report(...how, "--json");
  assert.ok(stdout, stderr);
  return JSON.parse(stdout);
};
const comparing = (...files: string[]) =>
  files.flatMap((file) => ["--compare", `${file.split(".")[0]}=${file}`]);

describe("report --compare", () => {
  let json: ReportJson;
  const total = (allocator: string, column = "payload") =>
    json.measurements.find((cell) =>
      cell.row === "total" && cell.column === column && cell.allocator === allocator
    )!;

  before(async () => {
    json = await jsonOf("lab4", "bytes", "--runs", "2", ...comparing("old.ts", "same.c", "new.ts"));
  });

  it("pairs the runs by seed, so that one design in two languages differs by nothing", () => {
    assert.ok(total("same").ci95! > 0.1);
    assert.deepEqual([total("same").difference, total("same").differenceCi95], [0, 0]);
    assert.equal(total("old").difference, undefined);
  });

  it("gives the difference and its interval, as single runs do", async () => {
    const flags = ["--runs", "1", "--seed", "2", "--format", "csv", "--out", "one"];
    const { measurements } = await jsonOf(
      "lab4",
      "bytes",
      ...flags,
      "--file",
      "old.ts",
      ...comparing("new.ts"),
    );
    const [yours, second] = measurements.filter(({ row, column }) =>
      row === "total" && column === "payload"
    );
    assert.deepEqual([yours.allocator, second.allocator, second.differenceCi95], [
      "yours",
      "new",
      null,
    ]);
    // Of two samples, the interval is 12.706 times the distance of either from their mean.
    const { difference, differenceCi95 } = total("new");
    assert.ok(difference! < -1);
    assert.ok(
      Math.abs(differenceCi95! - 12.7062 * Math.abs(second.difference! - difference!)) < 1e-3,
    );
  });

  it("shows every allocator in each format, under a plot and a sentence", () => {
    const markdown = folder.read("bytes.md");
    assert.match(
      markdown,
      /## Where the bytes went\n\n\*\*Share of the heap is [\d.]+ ± [\d.]+ percentage points \w+ for new than for old .*\n\n!\[.*\(bytes\.svg\)/,
    );
    assert.match(markdown, /\| All traces: same − old \| 0\.0 \|/);
    for (const file of ["bytes.html", "bytes.tex", "bytes.svg"]) {
      assert.match(folder.read(file), /All traces: new/);
    }
    const rows = parse(folder.read("bytes.csv"), { columns: true }) as Record<string, string>[];
    const { row, column, rowLabel, columnLabel, allocator } = rows.at(-1)!;
    assert.deepEqual([row, column, rowLabel, columnLabel, allocator], [
      "total",
      "free",
      "All traces",
      "Free space (%)",
      "new",
    ]);
  });

  it(
    "writes LaTeX that pdflatex sets",
    { skip: !hasPdflatex },
    () => assertTypesets(folder.path, "bytes.tex"),
  );

  it("writes a page that passes axe-core, light and dark", { skip: !chromium }, async () => {
    const browser = launchBrowser(chromium!);
    try {
      await browser.open(join(folder.path, "bytes.html"));
      for (const scheme of ["light", "dark"] as const) {
        await browser.scheme(scheme);
        assert.deepEqual(await browser.violations(), []);
      }
    } finally {
      await browser.close();
    }
  });

  it("takes a preset, and says whose traces it used", async () => {
    const flags = [
      "--runs",
      "1",
      "--format",
      "csv",
      "--file",
      "same.c",
      "--compare",
      "again=same.c",
    ];
    const { code, stdout, stderr } = await report("csapp", "traces", ...flags);
    assert.equal(code, 0, stderr);
    assert.match(stdout, /Utilization is the same as for yours everywhere/);
    assert.match(stdout.replace(/\s+/g, " "), /the kit's own traces, not those that your course/);
  });

  it("puts them side by side, and shows the line of the one that fails", async () => {
    const flags = ["--runs", "1", "--format", "csv", ...comparing("old.ts", "broken.ts")];
    const { code, stdout } = await report("lab4", "work", ...flags);
    assert.equal(code, 1);
    assert.match(
      stdout,
      /Trace \(figures in accesses\/op\) +old +broken +broken − old +Implicit list\n/,
    );
    assert.match(stdout, /All traces +[\d.]+ +failed \[1\] +– +[\d.]+\n/);
    assert.match(stdout, /^ +broken\.ts:\d+/m);
  });
});

describe("a report's sections", () => {
  it("keep native times apart, and add the other mallocs that are installed", async () => {
    const others = await installedMallocs();
    const { stdout } = await report(
      "lab3",
      "noise",
      "--solution",
      "--runs",
      "1",
      "--format",
      "csv",
    );
    const [machine, native] = stdout.split("Native code, with no checks.");
    assert.match(machine, /First fit +Best fit +Worst fit +Quick fit\n +Time to allocate \(s\)/);
    assert.match(
      native,
      new RegExp(`${["System malloc", ...others].join(" +")}\\n +Time to allocate`),
    );
    const rows = parse(folder.read("noise.csv"), { columns: true }) as Record<string, string>[];
    assert.deepEqual(
      rows.filter(({ row }) => row === "malloc-seconds").map(({ column }) => column),
      ["first", "best", "worst", "quick", "system", ...others],
    );
  });

  it("say in a sentence what the figures say", async () => {
    const { measurements } = await jsonOf(
      "lab4",
      "traces",
      "--solution",
      "--runs",
      "1",
      "--format",
      "md",
    );
    const sorted = measurements.filter(({ column }) => column === "utilization").sort((a, b) =>
      a.mean! - b.mean!
    );
    const [low, high] = [sorted[0], sorted.at(-1)!].map(({ mean, row }) =>
      `${mean!.toFixed(1)}% (${row})`
    );
    assert.ok(folder.read("traces.md").includes(`**Utilization ranges from ${low} to ${high}.**`));
  });

  it("join lab 1's six tables, which keep their names", () => {
    const headings = kitText("reports/reference/lab1/report.md").match(
      /\| Best fit \| Worst fit \|/g,
    );
    const rows = parse(kitText("reports/reference/lab1/report.csv"), { columns: true }) as Record<
      string,
      string
    >[];
    assert.deepEqual([headings?.length, new Set(rows.map(({ table }) => table)).size], [1, 6]);
  });
});

describe("where the bytes went", () => {
  const designs = {
    "solutions/lab4/allocator.ts": 8,
    "tests/specimens/lab4/sound_no_footers.ts": 4,
  };
  for (const [path, tags] of Object.entries(designs)) {
    it(`agrees with the blocks that ${path} reports`, async () => {
      const heaps = await Promise.all(
        [0, 1, 2].map(() => loadAllocator("lab4", { file: kitPath(path) })),
      );
      const overheads = overheadsOf(() => heaps.pop()!);
      assert.deepEqual(overheads, { tags, smallestBlock: 16, granule: 8 });

      const [heap] = heaps;
      const rand = glibcRand(1);
      const blocks = Array.from({ length: 2000 }, () => heap.allocate(1 + rand() % 100));
      for (const block of blocks) if (rand() % 3 === 0) heap.release(block);
      const { payload, headers, padding } = usedBytes(heap, overheads);
      const inUse = heap.walk("heapBlocks").filter(({ free }) => !free).reduce(
        (sum, { size }) => sum + size,
        0,
      );
      // The highest block has no next one to measure up to.
      assert.equal(headers, tags * (heap.live.size - 1));
      assert.ok(
        Math.abs(payload + headers + padding - inUse) < 0.002 * inUse,
        `${padding} of ${inUse}`,
      );
    });
  }
});
