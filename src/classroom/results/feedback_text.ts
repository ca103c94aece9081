import { printable, printableLine } from "../../base/text.ts";
import { failuresByCause, totalOf } from "../../grading/result.ts";
import { stackOf } from "../../scenario/failure.ts";
import type { Frame } from "../../machine/fault.ts";
import { type CheckFeedback, type Grade, placeOf } from "../grade_hand_in.ts";
import { SECRET_NOTICE } from "../secrecy.ts";
import { statusText } from "../student_grade.ts";

/** A part of the explanation of a failure. */
export interface Passage {
  readonly heading?: string;
  readonly text: string;
  /** Whether its lines and spaces matter. */
  readonly isCode?: boolean;
}

export { SECRET_NOTICE };

/** "71/100", or that there is no score. */
export function scoreText({ score, maxScore }: Pick<Grade, "score" | "maxScore">): string {
  return score === null ? "not graded" : `${score}/${maxScore}`;
}

/** All that there is to say of a check besides its message. Not yet escaped. */
export function passagesOf(check: CheckFeedback): Passage[] {
  const { location, callers = [], notes = [], origins = [], repro = [], about, output } = check;
  const stack = (frames: readonly Frame[]): Passage => ({
    isCode: true,
    text: frames.flatMap((frame, depth) => [
      (depth > 0 ? "called from " : "") + placeOf(frame) +
      (frame.function ? `, in ${frame.function}` : ""),
      ...check.excerpts?.[placeOf(frame)] ?? [],
    ]).join("\n"),
  });
  const passages: Passage[] = [
    stack(location ? [location, ...callers] : []),
    // A note of several lines is a compiler's own text.
    ...notes.map((text): Passage => ({ text, isCode: text.includes("\n") })),
    ...origins.flatMap((origin): Passage[] => [{ text: origin.text }, stack(stackOf(origin))]),
    { heading: "Shortest failing sequence", text: repro.join(" "), isCode: true },
    { heading: "The check", text: about ?? "" },
    { heading: "It printed", text: output?.trimEnd() ?? "", isCode: true },
  ];
  return passages.filter(({ text }) => text !== "");
}

/** One check's message and explanation, as plain text that is safe in a terminal. */
export function checkText(check: CheckFeedback): string {
  const passages = passagesOf(check).map(({ heading, text, isCode }) => {
    const body = isCode ? printable(text).replace(/^/gm, "  ") : printableLine(text);
    return heading ? `${heading}:${isCode ? "\n" : " "}${body}` : body;
  });
  return [printableLine(check.message), ...passages].join("\n\n");
}

/** The checks that cost points. */
export function lossesOf({ file, checks }: Grade): CheckFeedback[] {
  return file === undefined ? [] : checks.filter(({ score, maxScore }) => score < maxScore);
}

/** Names the failures that are folded under another. */
export function foldedText(others: readonly CheckFeedback[]): string {
  const names = others.map(({ name }) => name).join(", ");
  return names && `Likely from the same cause: ${names}.`;
}

/** A grade as plain text that is safe in a terminal. */
export function feedbackText(grade: Grade): string {
  const { summary, checks } = grade;
  const groups = [...Map.groupBy(checks, ({ group }) => group)];
  const losses = lossesOf(grade).map((check) =>
    `  ${check.name}, ${scoreText(check)}: ${printableLine(check.message)}`
  );
  const figures = summary?.rows.map(([name, ...cells]) =>
    `  ${name}: ${cells.map((cell, index) => `${summary.columns[index + 1]} ${cell}`).join(", ")}`
  );
  return [
    `${grade.lab}: ${grade.title}\nScore: ${scoreText(grade)}\n${printableLine(statusText(grade))}`,
    groups.map(([group, checks]) => `${group}: ${scoreText(totalOf(checks))}`).join("\n"),
    ...failuresByCause(grade).flatMap(([first, ...others]) => [
      `✗ ${first.name}   ${checkText(first)}`,
      foldedText(others),
    ]),
    losses.length > 0 && ["Where points were lost:", ...losses].join("\n"),
    figures && ["Performance:", ...figures].join("\n"),
    grade.seed === undefined && SECRET_NOTICE,
  ].filter(Boolean).join("\n\n") + "\n";
}
