import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { assertStepsAddUp } from "./support/assignment.ts";
import { edited, graded, kitText } from "./support/cli.ts";
import { gradeHere } from "./support/grading.ts";
import { itPassesSoundSpecimens } from "./support/specimens.ts";

const SOLUTION = kitText("solutions/lab1/allocator.ts");

describe("lab1", () => {
  it("gives the solution 100 and the stubs 0", async () => {
    const { score, maxScore } = await graded("lab1", SOLUTION);
    assert.deepEqual([score, maxScore], [100, 100]);
    const stubs = await graded("lab1", kitText("labs/lab1/allocator.ts"));
    assert.deepEqual([stubs.score, stubs.failed[0].message], [0, "memInit is not written yet"]);
  });

  it("names the bad pointer after which memError was wrong", async () => {
    const source = edited(SOLUTION, ["fail(E_BAD_POINTER, -1)", "-1"]);
    const { checks } = await gradeHere("lab1", source, { only: "bad-pointer" });
    assert.equal(
      checks.at(-1)!.message,
      "after memFree of #1 + 8 (inside a live payload), memError() returned E_NO_SPACE, not " +
        "E_BAD_POINTER (5)",
    );
  });

  itPassesSoundSpecimens("lab1");

  it("has an assignment whose steps follow the checks", () => assertStepsAddUp("lab1"));
});
