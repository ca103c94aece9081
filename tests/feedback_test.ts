import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { passagesHtml } from "../src/feedback/html.ts";
import { excerptsOf, passagesOf } from "../src/feedback/passages.ts";
import { lossesOf, scoreNotes } from "../src/feedback/score.ts";
import { feedbackText, glued, wrapped } from "../src/feedback/text.ts";

const submission = { entry: "a.ts", files: { "a.ts": "one\ntwo\n<b>three</b>\nfour\n" } };
const failure = {
  kind: "exception",
  message: "free(#0) threw \x1b[2J",
  location: { file: "a.ts", line: 3, function: "<i>" },
  callers: [{ file: "a.ts", line: 4 }],
  repro: ["malloc(8)", "free(#0)"],
  output: "<script>\n",
} as const;

const check = (name: string, fields: object) =>
  ({ name, group: "g", status: "passed", score: 2, maxScore: 2, message: "", ...fields }) as never;

describe("feedback", () => {
  it("reads the same from stored excerpts as from the source", () => {
    const stored = JSON.parse(JSON.stringify(excerptsOf(failure, submission)));
    const text = feedbackText(failure, { submission });
    assert.equal(feedbackText({ ...failure, excerpts: stored }), text);
    assert.match(text, / {2}2 \| two\n> 3 \| <b>three<\/b>\n {2}called from a.ts:4\n> 4 \| four/);
  });

  it("keeps a student's text as text, in a terminal and on a page", () => {
    assert.match(feedbackText(failure), /threw \\u001b\[2J/);
    const { source } = passagesHtml(passagesOf(failure, { submission }));
    assert.doesNotMatch(source, /<(b|i|script)>/);
    assert.match(source, /data-file="a.ts" data-line="3"/);
  });

  it("wraps between words, and keeps a glued phrase whole", () => {
    const text = `first second ${glued("realloc(#0, 8)")} a-word-longer-than-a-line end`;
    assert.deepEqual(wrapped(text, 26, "> "), [
      "> first second",
      "  realloc(#0, 8)",
      "  a-word-longer-than-a-line",
      "  end",
    ]);
  });

  it("gives a reason for every point that was lost", () => {
    const checks = [
      check("whole", {}),
      check("part", { score: 0.5, message: "too slow" }),
      check("broken", { status: "failed", score: 0, message: "overlap" }),
      check("a", { status: "skipped", score: 0, message: "needs broken" }),
      check("b", { status: "skipped", score: 0, message: "needs broken" }),
    ];
    assert.deepEqual(lossesOf({ checks }), [
      { checks: ["part"], points: 1.5, reason: "too slow" },
      { checks: ["broken"], points: 2, reason: "overlap" },
      { checks: ["a", "b"], points: 4, reason: "needs broken" },
    ]);
  });

  it("says when a score is not final", () => {
    assert.deepEqual(scoreNotes({ checks: [check("a", {})] }), []);
    const checks = [check("a", { status: "timed-out" }), check("b", { error: "sandbox" })];
    assert.match(
      scoreNotes({ checks }).join("\n"),
      /time or memory \(a\).*\nThis is no grade.* b\./,
    );
  });
});
