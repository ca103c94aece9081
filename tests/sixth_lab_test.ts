import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { kitPath } from "../src/host/paths.ts";
import { edited, kitText, lineWith, scratch, task } from "./support/cli.ts";
import { copyKit, succeeded } from "./support/shipping.ts";

const SOLUTION = kitText("docs/examples/lab6_solution.ts");

describe("the sixth lab of docs/library.md", () => {
  it("is proved, graded, explained and handed out with no change to src/", async () => {
    using folder = scratch({ "kit/solutions/lab6/allocator.ts": SOLUTION });
    const kit = copyKit(join(folder.path, "kit"));
    cpSync(kitPath("docs/examples/lab6"), join(kit, "labs/lab6"), { recursive: true });
    const inKit = (...args: string[]) => task(args, folder.path, {}, kit);
    succeeded(await inKit("reset", "lab6"));
    assert.match(succeeded(await inKit("check", "lab6")), /solution 10\/10, stubs 0\/10/);

    const buggy = edited(SOLUTION, ["store(slot, load(HEAD))", "store(slot + 32, load(HEAD))"]);
    folder.write("bug.ts", buggy);
    const { checks } = JSON.parse(
      (await inKit("heaplab", "lab6", "--file", "bug.ts", "--json")).stdout,
    );
    assert.equal(checks[1].location.line, lineWith(buggy, "slot + 32"));
    assert.match(checks[1].repro.at(-1), /^give\(#0\)$/);

    succeeded(await inKit("handout", "students", "--labs", "lab6"));
    folder.write("students/labs/lab6/allocator.ts", SOLUTION);
    const students = join(folder.path, "students");
    assert.match(succeeded(await task(["lab6"], students, {}, students)), /Score: 10\/10/);
  });
});
