import { feedbackText } from "../../feedback/text.ts";
import type { Grade } from "../grade_hand_in.ts";
import { apportion } from "../points.ts";
import { statusText, type Student } from "../student_grade.ts";

/**
 * A grade as Classroom 50's result.json, or undefined if the kit failed: that format has no way to
 * say so. `variable` reads the environment in which its runner says whose submission this is.
 */
export function classroom50Result(
  grade: Grade & Partial<Student>,
  variable: (name: string) => string | undefined,
): Record<string, unknown> | undefined {
  if (grade.score === null) return undefined;
  const score = Math.round(Math.min(grade.score, grade.maxScore));
  const commit = variable("COMMIT_URL") || "unknown";
  return {
    schema: "classroom50/result/v1",
    classroom: variable("CLASSROOM") || "unknown",
    assignment: variable("ASSIGNMENT") || grade.lab,
    assignment_type: variable("ASSIGNMENT_TYPE") || "individual",
    owner: variable("OWNER") || grade.student || "unknown",
    submission: variable("SUBMISSION_TAG") || "submit/local",
    commit,
    release: variable("RELEASE_URL") || commit,
    review: variable("REVIEW_URL") || commit,
    datetime: new Date().toISOString().replace(/\.\d+Z$/, "Z"),
    score,
    "max-score": Math.round(grade.maxScore),
    tests: testsOf(grade, score),
  };
}

/** The format takes whole points only. The tests' are rounded so that they add up to the totals. */
function testsOf(grade: Grade, total: number): object[] {
  const checks = grade.checks.filter(({ leftOut, status }) => !leftOut && status !== "warning");
  const limits = apportion(Math.round(grade.maxScore), checks.map(({ maxScore }) => maxScore));
  const shares = checks.map(({ score, maxScore }) => score / (maxScore || 1));
  const scores = limits.map((limit, index) => Math.floor(limit * shares[index]));
  let owed = total - scores.reduce((a, b) => a + b, 0);
  for (const index of [...checks.keys()].sort((a, b) => shares[b] - shares[a])) {
    const change = Math.max(Math.min(owed, limits[index] - scores[index]), -scores[index]);
    scores[index] += change;
    owed -= change;
  }
  return checks.map((check, index) => ({
    "test-name": check.name,
    passed: check.status === "passed",
    score: scores[index],
    "max-score": limits[index],
    message: grade.file === undefined ? statusText(grade) : feedbackText(check),
  }));
}
