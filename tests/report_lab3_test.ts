import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { parse } from "csv-parse/sync";
import { phasedRun } from "../labs/lab3/experiments/phases.ts";
import type { ReportJson } from "../src/report/formats/json.ts";
import { replayOnSystem } from "../src/timing/system_malloc/replay.ts";
import { edited, kitText, lineWith, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");

/** The reference design's utilization after malloc and after realloc, over seeds 1 to 10. */
const REFERENCE = {
  first: [95.5, 83.4],
  best: [98.9, 87.6],
  worst: [90.3, 74.5],
  quick: [84.3, 79.7],
  system: [99.6, 86.3],
};

const reported = async (source: string, only: string, runs: number) => {
  using folder = scratch({ "allocator.ts": source });
  const flags = ["--only", only, "--runs", String(runs), "--format", "csv", "--json"];
  const ran = await task(["report", "lab3", "--file", "allocator.ts", ...flags], folder.path);
  assert.ok(ran.stdout, ran.stderr);
  const json: ReportJson = JSON.parse(ran.stdout);
  const cell = (row: string, column: string) =>
    json.measurements.find((cell) => cell.row === row && cell.column === column)!;
  return { ...json, code: ran.code, cell };
};

const assertNear = (found: number | null, wanted: number, margin: number) =>
  assert.ok(Math.abs(found! - wanted) <= margin, `${found} is not within ${margin} of ${wanted}`);

const assertReference = (meanOf: (row: string, column: string) => number, margin: number) => {
  for (const [column, [afterMalloc, afterRealloc]] of Object.entries(REFERENCE)) {
    if (column === "system" && Deno.build.os !== "linux") continue;
    assertNear(meanOf("malloc-utilization", column), afterMalloc, margin);
    assertNear(meanOf("realloc-utilization", column), afterRealloc, margin);
  }
};

describe("report lab3", () => {
  it("has the live bytes of the original program for seed 1", async () => {
    const { trace, phaseEnds } = phasedRun(1, 10_000, "free");
    const { phases } = await replayOnSystem(trace, phaseEnds);
    assert.deepEqual(phases.map(({ liveBytes }) => liveBytes), [40_718_936, 58_969_800, 0]);
  });

  it("keeps a ten-run report that is within 0.3 points of the reference", () => {
    const text = kitText("reports/reference/lab3/report.csv");
    const cells = parse(text, { columns: true }) as Record<string, string>[];
    assertReference((row, column) => {
      const cell = cells.find((cell) => cell.row === row && cell.column === column)!;
      assert.equal(cell.sampling, "10 runs, seeds 1 to 10");
      return Number(cell.mean);
    }, 0.3);
  });

  it("measures one run as near to the reference as single seeds lie", async () => {
    const { code, cell } = await reported(SOLUTION, "strategies", 1);
    assert.equal(code, 0);
    assertReference((row, column) => cell(row, column).mean!, 0.75);
    assert.equal(cell("malloc-work", "first").ci95, null);
  });

  it("reports the other strategies when one is missing, with no spread in their work", async () => {
    const source = edited(
      SOLUTION,
      ["return worstFit(units)", "return todo()"],
      ["  store,\n", "  store,\n  todo,\n"],
    );
    const { code, cell, failures } = await reported(source, "noise", 2);
    assert.equal(code, 1);
    assert.deepEqual(
      failures.map(({ trial, seed, location }) => [trial, seed, location?.line]),
      [["noise/worst", 1234567890, lineWith(source, "todo()")]],
    );
    assert.equal(cell("malloc-work", "worst").status, "failed");
    assert.deepEqual([cell("malloc-work", "best").runs, cell("malloc-work", "best").ci95], [2, 0]);
  });

  it("measures the waste that theory predicts, and less where nothing is rounded", async () => {
    const { cell } = await reported(SOLUTION, "quick-waste", 10);
    assertNear(cell("all-lists", "used").mean, 74.94, 1);
    for (const row of ["list-0", "list-7", "all-lists", "worst-case"]) {
      assertNear(cell(row, "wasted").mean, cell(row, "theory-with-header").mean!, 0.5);
    }
    const firstFit = edited(SOLUTION, ['option("strategy")', "1"]);
    assertNear((await reported(firstFit, "quick-waste", 1)).cell("list-7", "used").mean, 99.2, 0.2);
  });

  it("shows linear work for best and worst fit, and constant work for quick fit", async () => {
    const { points } = await reported(SOLUTION, "free-blocks-work", 1);
    const growth = (name: string) => {
      const at = (x: number) => points.find((point) => point.series === name && point.x === x)!.y;
      return at(1024) / at(256);
    };
    assertNear(growth("best fit"), 4, 0.1);
    assertNear(growth("worst fit"), 4, 0.1);
    assert.equal(growth("quick fit"), 1);
  });
});
