import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { assertStepsAddUp } from "./support/assignment.ts";
import { graded, kitText, task } from "./support/cli.ts";
import { reportedMeans } from "./support/malloc_labs.ts";
import { itPassesSoundSpecimens } from "./support/specimens.ts";

const SOLUTION = kitText("solutions/lab5/allocator.ts");

describe("lab5", () => {
  it("gives the solution 100, under the greatest seed too", async () => {
    const { score, maxScore, code } = await graded("lab5", SOLUTION, "--seed", "4294967295");
    assert.deepEqual([score, maxScore, code], [100, 100, 0]);
  });

  it("gives the stubs 0", async () => {
    const { code, stdout } = await task(["lab5"]);
    assert.equal(code, 1);
    assert.match(stdout, /Score: 0\/100/);
  });

  it("fails lab 4's solution on all that is new, and gives it fewer performance points", async () => {
    const result = await graded("lab5", kitText("solutions/lab4/allocator.ts"));
    assert.deepEqual(
      result.failed.map(({ name }) => name),
      ["small-holes", "realloc-shrink", "realloc-neighbour", "realloc-end"],
    );
    const { score, metrics } = result.check("performance");
    assert.ok(score < 27, `${score}`);
    assert.ok(Math.abs(score - (12 + 18 * (metrics.utilization - 62) / (86 - 62))) <= 0.005);
  });

  it("reports a ladder that ends with the champion", async () => {
    const means = await reportedMeans("lab5", "ladder");
    const [explicit, yours, champion] = ["explicit", "yours", "champion"].map((name) =>
      means[`${name}/utilization`]
    );
    assert.ok(explicit < yours && yours < champion, `${explicit}, ${yours}, ${champion}`);
    assert.ok(means["implicit/work"] > 5 * means["explicit/work"]);
  });

  it("has an assignment whose steps add up", () => assertStepsAddUp("lab5"));

  itPassesSoundSpecimens("lab5");
});
