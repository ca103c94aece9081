// What one student reads. The text and the page say the same things, in the same order.

import { type Html, html, htmlPage, type HtmlPart } from "../../base/html.ts";
import { clip, printableLine } from "../../base/text.ts";
import { FEEDBACK_STYLE, passagesHtml } from "../../feedback/html.ts";
import { passagesOf, type Surroundings } from "../../feedback/passages.ts";
import { lossesOf, lossText, markOf, scoreText } from "../../feedback/score.ts";
import { feedbackText } from "../../feedback/text.ts";
import { failuresByCause, totalOf, warningsByCause } from "../../grading/result.ts";
import { reproText } from "../../scenario/repro_file.ts";
import type { CheckFeedback, Grade } from "../grade_hand_in.ts";
import { SECRET_NOTICE } from "../secrecy.ts";
import { scaledScore, statusText, type Student, type TermFacts } from "../student_grade.ts";
import { inline, meter, section, SHARED_STYLE, table } from "./page_parts.ts";

/** A grade, with as much as is known of its student. */
type ToldGrade = Grade & Partial<Student> & TermFacts;

/** A failure, with those that are folded under it. */
type Lead = [CheckFeedback, Surroundings];

const WARNINGS = "Warnings, which cost no points";
const LOSSES = "Where points were lost";

const STYLE = `${SHARED_STYLE}${FEEDBACK_STYLE}
header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 2rem; }
h1 { overflow-wrap: anywhere; }
header p { margin: 0.25rem 0 0.75rem; }
.score { font-size: 2.2rem; font-weight: 600; white-space: nowrap; }
section.failure { border-left: 3px solid var(--bad); padding-left: 1rem; margin: 1.25rem 0; }
h3 { font-size: 1rem; margin: 0; font-weight: 400; }
summary { cursor: pointer; padding: 0.4rem 0; border-bottom: 1px solid var(--rule); }
summary .number { float: right; margin-right: 0.75rem; font-weight: 600; }
@media (min-width: 40rem) { details td:first-child { width: 14rem; } }
@media (max-width: 40rem) {
  body { padding: 1rem; }
  section.failure { padding-left: 0.6rem; }
  th, td { padding-inline: 0.35rem; }
  summary { padding: 0.7rem 0; }
}
`;

/** A grade as plain text that is safe in a terminal. */
export function gradeText(grade: ToldGrade): string {
  const { lab, title, summary, file, name } = grade;
  const list = (heading: string, lines: readonly string[] = []): string | false =>
    lines.length > 0 && [`${heading}:`, ...lines.map(printableLine)].join("\n  ");
  const explained = ([check, around]: Lead): string =>
    `${markOf(check)} ${check.name}   ${feedbackText(check, around)}`;
  const warnings = leadsOf(warningsByCause(grade)).map(explained);
  const figures = summary?.rows.map(([name, ...cells]) =>
    `${name}: ${cells.map((cell, index) => `${summary.columns[index + 1]} ${cell}`).join(", ")}`
  );
  return [
    [
      `${lab}: ${title}`,
      ...name ? [name] : [],
      `Score: ${finalScoreText(grade)}`,
      statusText(grade),
      ...scoreStory(grade),
    ].map(printableLine).join("\n"),
    groupsOf(grade).map(([name, checks]) => `${name}: ${scoreText(totalOf(checks))}`).join("\n"),
    ...leadsOf(failuresByCause(grade)).map(explained),
    file !== undefined && list(LOSSES, lossesOf(grade).map(lossText)),
    warnings.length > 0 && `${WARNINGS}:`,
    ...warnings,
    list("Performance", figures),
    grade.seed === undefined && SECRET_NOTICE,
  ].filter(Boolean).join("\n\n") + "\n";
}

/** A student's page: the score, what went wrong and where, and every check. */
export function gradePage(grade: ToldGrade): string {
  const { lab, title, file, score, maxScore, summary } = grade;
  const student = grade.name ?? grade.student ?? "";
  const [failures, warnings] = [failuresByCause(grade), warningsByCause(grade)]
    .map((groups) => leadsOf(groups).map((lead) => failure(lab, lead)));
  const losses = lossesOf(grade).map(({ points, checks, reason }) =>
    html`<p><strong>-${points}</strong> <span class="faint">${checks.join(", ")}:</span> ${
      inline(reason)
    }</p>`
  );
  const figures = summary &&
    table("Performance", summary.columns, summary.rows, [...summary.columns.keys()].slice(1));
  const results = file !== undefined && [
    section("What went wrong", failures.length > 0 && failures),
    section(LOSSES, losses.length > 0 && losses),
    section(WARNINGS, warnings.length > 0 && warnings),
    section("Performance", figures),
    section("Checks", groupsOf(grade).map(group)),
    grade.seed === undefined && html`<p class="faint">${SECRET_NOTICE}</p>`,
  ];
  const source = file !== undefined && html`
    · <code>${inline(file)}</code>
  `;
  const body = html`
    <header>
      <div>
        <h1>${inline(student || title)}</h1>
        <p class="faint">${lab}: ${title}${source}</p>
      </div>
      <div class="score">${finalScoreText(grade)}</div>
    </header>
    ${meter(Math.min((score ?? 0) / maxScore, 1))}
    <p class="${grade.status === "graded" ? "faint" : "failed"}">${inline(statusText(grade))}</p>
    ${scoreStory(grade).map((sentence) => html`<p>${inline(sentence)}</p>`)} ${results}
  `;
  return htmlPage(
    printableLine(`${lab} feedback ${student}`).trim(),
    html`<main>${body}</main>`,
    STYLE,
  );
}

/** The gist of a grade on one line, for a gradebook's comment. */
export function gradeComment(grade: ToldGrade): string {
  const losses = grade.file === undefined ? [] : lossesOf(grade);
  const lost = losses.map(({ checks, points }) => `${checks.join(", ")} (-${points})`).join("; ");
  return printableLine(
    [
      `${grade.lab}: ${finalScoreText(grade)} (${statusText(grade)}).`,
      ...scoreStory(grade),
      ...lost ? [`${LOSSES}: ${clip(lost, 1000)}.`] : [],
    ].join(" "),
  );
}

/** The score as the student will find it in the gradebook. */
function finalScoreText(grade: ToldGrade): string {
  const { points } = grade;
  return scoreText(
    points ? { score: scaledScore(grade, points) ?? null, maxScore: points } : grade,
  );
}

/** The steps from the checks' score to the gradebook's, and what the lab says of it. */
function scoreStory(grade: ToldGrade): string[] {
  const { score, rawScore = score, maxScore, points = maxScore, changes = [], labNotes = [] } =
    grade;
  const isScaled = points !== maxScore && score !== null;
  if (changes.length === 0 && !isScaled) return [...labNotes];
  return [
    ...rawScore === null ? [] : [`The checks gave ${rawScore}/${maxScore}.`],
    ...changes,
    ...isScaled ? [`In the gradebook, ${scoreText(grade)} is ${finalScoreText(grade)}.`] : [],
    ...labNotes,
  ];
}

function groupsOf({ checks }: Grade): [string, CheckFeedback[]][] {
  return [...Map.groupBy(checks, ({ group }) => group)];
}

function leadsOf(groups: readonly CheckFeedback[][]): Lead[] {
  return groups.map(([first, ...others]) => [first, { folded: others.map(({ name }) => name) }]);
}

function failure(lab: string, [check, around]: Lead): Html {
  return html`
    <section class="failure">
      <h3><strong class="${check.status}">${markOf(check)} ${check.name}</strong> ${inline(
        check.message,
      )}</h3>
      ${passagesHtml(passagesOf(check, around))} ${replayLink(lab, check)}
    </section>
  `;
}

/** The calls as a file, so that a student can watch the failure without knowing the seed. */
function replayLink(lab: string, { name, recording }: CheckFeedback): HtmlPart {
  if (!recording) return undefined;
  const file = `${name.replace(/[^\w-]+/g, "-")}.json`;
  const url = `data:application/json,${encodeURIComponent(reproText(lab, name, recording))}`;
  const link = html`<a download="${file}" href="${url}">Save these calls</a>`;
  return html`<p>${link} and run <code>deno task replay ${lab} ${file}</code></p>`;
}

function group([name, checks]: [string, CheckFeedback[]]): Html {
  const total = totalOf(checks);
  const rows = checks.map((check) => [
    html`<span class="${check.status}">${markOf(check)} ${check.name}</span>`,
    inline(check.message),
    scoreText(check),
  ]);
  return html`
    <details>
      <summary><strong>${name}</strong> <span class="number">${scoreText(total)}</span></summary>
      ${table(name, ["check", "result", "points"], rows, [2])}
    </details>
  `;
}
