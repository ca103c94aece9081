import assert from "node:assert/strict";
import { describe, it } from "node:test";
import type { Failure } from "../mod.ts";
import { failuresByCause } from "../src/grading/result.ts";
import { type Bug, linesShown, sourceOf } from "./bugs/bug.ts";
import lab1 from "./bugs/lab1.ts";
import lab2 from "./bugs/lab2.ts";
import lab3 from "./bugs/lab3.ts";
import lab4 from "./bugs/lab4.ts";
import lab5 from "./bugs/lab5.ts";
import { graded, lineWith } from "./support/cli.ts";
import { gradeHere } from "./support/grading.ts";

const CATALOGUES: Record<string, Bug[]> = { lab1, lab2, lab3, lab4, lab5 };

// An endless loop is met in check after check. No sound call comes near this limit.
const SOON_ENDLESS = { callWork: 200_000 };

const assertPointsAt = (
  bug: Bug,
  source: string,
  failure?: { name: string } & Partial<Failure>,
) => {
  assert.ok(failure, "every check passed");
  assert.equal(failure.name, bug.check, failure.message);
  assert.match(failure.message!, bug.message);

  const named = Object.entries(linesShown(failure)).flatMap(([field, lines]) => {
    const text = bug[field as "at" | "calledFrom" | "writtenAt"];
    return text === undefined ? [] : [{ field, lines, line: lineWith(source, text) }];
  });
  assert.equal(named.length > 0, failure.location !== undefined, "a line that is shown is tested");
  for (const { field, lines, line } of named) {
    assert.ok(lines.includes(line), `${field} is ${lines.join(" or ")}, not ${line}`);
  }

  const { step, repro } = failure;
  assert.equal(repro !== undefined, step !== undefined, "a failure in a call has a repro");
  assert.equal((repro?.length ?? 0) >= 10, bug.hasLongRepro ?? false, repro?.join(" "));
};

for (const [lab, bugs] of Object.entries(CATALOGUES)) {
  describe(`the bugs of ${lab}`, () => {
    it("are at least 15, and at most one in ten has a repro of ten calls or more", () => {
      assert.ok(bugs.length >= 15);
      assert.ok(bugs.filter(({ hasLongRepro }) => hasLongRepro).length <= bugs.length / 10);
    });

    for (const bug of bugs) {
      const [least, most] = bug.fair;
      it(`${bug.check} catches ${bug.bug}, which earns ${least} to ${most}`, async () => {
        const source = sourceOf(lab, bug);
        const result = await gradeHere(lab, source, { limits: SOON_ENDLESS });
        assert.ok(least <= result.score && result.score <= most, `${result.score}`);
        assert.ok(result.score < result.maxScore);
        const [[lead]] = failuresByCause(result);
        assert.equal(lead.name, bug.check, lead.message);
        // Only the leading failure is worth the time that a repro takes.
        const only = lead.metIn ? `^(${lead.name}|${lead.metIn})$` : `check:${lead.name}`;
        const settings = { limits: SOON_ENDLESS, only, repros: "leading" } as const;
        const { checks } = await gradeHere(lab, source, settings);
        assertPointsAt(bug, source, checks.find(({ name }) => name === lead.name));
      });
    }

    it("are shown in the same way by the command line", async () => {
      const bug = bugs.find(({ writtenAt }) => writtenAt)!;
      const source = sourceOf(lab, bug);
      assertPointsAt(bug, source, (await graded(lab, source, "--only", bug.check)).failed[0]);
    });
  });
}
