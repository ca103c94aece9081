import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { SCORED_TRACES } from "../mod.ts";
import { assertStepsAddUp } from "./support/assignment.ts";
import { graded, kitText, task } from "./support/cli.ts";
import { reportedMeans } from "./support/malloc_labs.ts";
import { itPassesSoundSpecimens } from "./support/specimens.ts";

const SOLUTION = kitText("solutions/lab4/allocator.ts");
const withoutSeconds = (value: unknown) =>
  JSON.stringify(value, (key, value) => /seconds$/i.test(key) ? undefined : value);

describe("lab4", () => {
  it("gives the solution 100, and the same figures every time", async () => {
    const first = await graded("lab4", SOLUTION);
    assert.deepEqual([first.score, first.maxScore, first.code], [100, 100, 0]);
    const second = await graded("lab4", SOLUTION);
    assert.equal(withoutSeconds(second.checks), withoutSeconds(first.checks));

    const { metrics } = first.check("performance");
    const total = (figure: string) =>
      SCORED_TRACES.reduce((sum, { name }) => sum + metrics[`${name}/${figure}`], 0);
    assert.equal(metrics.utilization, total("utilization") / SCORED_TRACES.length);
    assert.equal(metrics.accessesPerOperation, total("accesses") / total("operations"));
  });

  it("gives the stubs 0, and asks for init first", async () => {
    const { code, stdout } = await task(["lab4"]);
    assert.equal(code, 1);
    assert.match(stdout, /Score: 0\/100/);
    assert.match(stdout, /write init at labs.lab4.allocator.ts/);
  });

  it("shows the classic table, the points and the classic index", async () => {
    const { stdout } = await task(["lab4", "--solution", "--only", "performance"]);
    assert.match(stdout, /^trace +valid +util +ops +secs +Kops +work\/op$/m);
    for (const { name } of SCORED_TRACES) assert.match(stdout, new RegExp(`^${name} +yes `, "m"));
    assert.match(stdout, /^total +7\d\.\d% .*\npoints +14\.00 +16\.00\nclassic index: \d\d\.\d$/m);
  });

  it("fails an implicit list on malloc-work alone, and gives it far fewer points", async () => {
    const result = await graded("lab4", kitText("solutions/lab4/implicit.ts"));
    assert.deepEqual(result.failed.map(({ name }) => name), ["malloc-work"]);
    const { status, score, metrics } = result.check("performance");
    assert.equal(status, "passed");
    assert.ok(score < 20, `${score}`);
    const halvings = Math.log2(256 / metrics.accessesPerOperation);
    assert.ok(Math.abs(score - (14 + 16 * halvings / Math.log2(256 / 40))) <= 0.005);
  });

  it("reports the work that it grades, beside an implicit list's", async () => {
    const means = await reportedMeans("lab4", "work");
    const { metrics } = (await graded("lab4", SOLUTION, "--only", "performance")).check(
      "performance",
    );
    assert.equal(means["total/yours"], metrics.accessesPerOperation);
    assert.ok(means["total/implicit"] > 5 * means["total/yours"]);
  });

  it("has an assignment whose steps add up", () => assertStepsAddUp("lab4"));

  itPassesSoundSpecimens("lab4");
});
