import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { assertStepsAddUp } from "./support/assignment.ts";
import { edited, graded, kitText, lineWith, task } from "./support/cli.ts";
import { itPassesSoundSpecimens } from "./support/specimens.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");

describe("lab3", () => {
  it("gives the solution 100, the reference figures, and the same JSON every time", async () => {
    const first = await graded("lab3", SOLUTION);
    assert.deepEqual([first.score, first.maxScore, first.code], [100, 100, 0]);
    for (const strategy of ["first", "best", "worst", "quick"]) {
      const pages = strategy === "quick" ? 6 : 4;
      assert.equal(first.check(`t2/${strategy}`).metrics.heapBytes, pages * 4096);
      const { smallRatio, heapBytes } = first.check(`t4/${strategy}`).metrics;
      assert.deepEqual([smallRatio, heapBytes], [2, 0x450000]);
    }
    assert.deepEqual((await graded("lab3", SOLUTION)).checks, first.checks);
  });

  it("gives the stubs 0, and says on one screen what to write first", async () => {
    const { code, stdout } = await task(["lab3"]);
    const line = lineWith(kitText("labs/lab3/allocator.ts"), "return todo()");
    assert.equal(code, 1);
    assert.match(stdout, /Score: 0\/100/);
    assert.match(stdout, new RegExp(`write malloc at labs.lab3.allocator.ts:${line}\\b`));
    assert.ok(stdout.trimEnd().split("\n").length <= 24, stdout);
  });

  itPassesSoundSpecimens("lab3");

  it("has an assignment whose steps follow the checks", () => assertStepsAddUp("lab3"));

  it("runs the prerequisites of --only, unscored", async () => {
    const { checks, score, maxScore } = await graded("lab3", SOLUTION, "--only", "t2/best");
    assert.deepEqual(
      checks.map(({ name, maxScore }) => [name, maxScore]),
      [["first-block", 0], ["choice/best", 0], ["t2/best", 1]],
    );
    assert.deepEqual([score, maxScore], [1, 1]);
  });

  it("points state-in-memory at the variable that holds state", async () => {
    const source = edited(
      SOLUTION,
      ["// Fields", "const sizes = new Map<number, number>();"],
      ["load(block + WORD)", "sizes.get(block) ?? 0"],
      ["store(block + WORD, units)", "void sizes.set(block, units)"],
    );
    const { failed: [failure, ...others] } = await graded(
      "lab3",
      source,
      "--only",
      "state-in-memory",
    );
    assert.deepEqual([failure.name, others], ["state-in-memory", []]);
    assert.match(failure.message, /module-level variable sizes/);
    assert.equal(failure.location?.line, lineWith(source, "const sizes"));
    assert.match(failure.notes!.join(" "), /reserve\(4\)/);
  });
});
