import { escapeMarkup } from "../../base/html.ts";
import { printableLine } from "../../base/text.ts";
import { feedbackText } from "../../feedback/text.ts";
import { isFailure } from "../../grading/result.ts";
import type { CheckFeedback, Grade } from "../grade_hand_in.ts";
import { statusText, type Student } from "../student_grade.ts";

function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${escapeMarkup(printableLine(String(value)))}"`
  );
  return `<${name}${pairs.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

function verdictOf(check: CheckFeedback): string {
  const { status, message, kind = "failure" } = check;
  if (status === "passed") return "";
  if (status === "warning") return element("system-out", {}, escapeMarkup(feedbackText(check)));
  if (status === "skipped") return element("skipped", { message });
  return element("failure", { message, type: kind }, escapeMarkup(feedbackText(check)));
}

/** A grade as JUnit XML: a test case for each check, and a failing one if none could run. */
export function junitXml(grade: Grade & Partial<Student>): string {
  const { lab, slug, status, checks, score, maxScore } = grade;
  // GitLab drops a test whose class and name it has seen before, and only the slug is unique.
  const name = slug ? `${lab}.${slug}` : lab;
  const cases = checks.map((check) =>
    element("testcase", { name: check.name, classname: `${name}.${check.group}` }, verdictOf(check))
  );
  const skipped = checks.filter(({ status }) => status === "skipped").length;
  const counts = { failures: checks.filter(isFailure).length, errors: 0, skipped };
  if (grade.file === undefined) {
    const tag = status === "error" ? "error" : "failure";
    const outcome = element(tag, { message: statusText(grade), type: status });
    cases.unshift(element("testcase", { name: "hand-in", classname: name }, outcome));
    counts[`${tag}s`]++;
  }
  const facts = { student: grade.student ?? "", score: score ?? "", maxScore, status };
  const properties = Object.entries(facts)
    .map(([name, value]) => element("property", { name, value }));
  const lines = ["", element("properties", {}, properties.join("")), ...cases, ""];
  const suite = element("testsuite", { name, tests: cases.length, ...counts }, lines.join("\n"));
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n${suite}\n</testsuites>\n`;
}
