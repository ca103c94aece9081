import { type Html, html, htmlPage, type HtmlPart } from "../../base/html.ts";
import { printable, printableLine } from "../../base/text.ts";
import { failuresByCause, totalOf } from "../../grading/result.ts";
import { reproText } from "../../scenario/repro_file.ts";
import type { CheckFeedback, Grade } from "../grade_hand_in.ts";
import { SECRET_NOTICE } from "../secrecy.ts";
import { statusText, type Student } from "../student_grade.ts";
import { foldedText, type Passage, passagesOf, scoreText } from "./feedback_text.ts";
import { inline, meter, SHARED_STYLE, table } from "./page_parts.ts";

const MARKS = { passed: "✓", failed: "✗", skipped: "·", "timed-out": "⏱" };

const STYLE = `${SHARED_STYLE}
header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 2rem; }
header p { margin: 0.25rem 0 0.75rem; }
.score { font-size: 2.2rem; font-weight: 600; white-space: nowrap; }
.failure { border-left: 3px solid var(--bad); padding-left: 1rem; margin: 1.25rem 0; }
h3 { font-size: 1rem; margin: 0; font-weight: 400; }
pre { white-space: pre-wrap; margin: 0.4rem 0; }
.failure p { margin: 0.4rem 0; }
summary { cursor: pointer; padding: 0.4rem 0; border-bottom: 1px solid var(--rule); }
summary .number { float: right; margin-right: 0.75rem; font-weight: 600; }
details td:first-child { width: 14rem; white-space: nowrap; }
`;

/** A student's page: the score, what went wrong and where, and every check. */
export function feedbackPage(grade: Grade & Partial<Student>): string {
  const { lab, title, student = "", file, score, maxScore, summary } = grade;
  const failures = failuresByCause(grade);
  const hasRun = file !== undefined;
  const source = hasRun && html`<code>${inline(file)}</code>`;
  const body = html`
    <header>
      <div>
        <h1>${inline(student || title)}</h1>
        <p class="faint">${lab}: ${title}${source && " · "}${source}</p>
      </div>
      <div class="score">${scoreText(grade)}</div>
    </header>
    ${meter((score ?? 0) / maxScore)}
    <p class="${grade.status === "graded" ? "faint" : "failed"}">${inline(statusText(grade))}</p>
    ${failures.length > 0 &&
      [heading("What went wrong"), failures.map((checks) => failure(lab, checks))]}
    ${summary && heading("Performance")}
    ${summary && table(summary.columns, summary.rows, [...summary.columns.keys()].slice(1))}
    ${hasRun && heading("Checks")}
    ${hasRun && [...Map.groupBy(grade.checks, ({ group }) => group)].map(group)}
    <p class="faint">${hasRun && grade.seed === undefined && SECRET_NOTICE}</p>
  `;
  return htmlPage(printableLine(`${lab} feedback ${student}`).trim(), body, STYLE);
}

function heading(text: string): Html {
  return html`<h2>${text}</h2>`;
}

function failure(lab: string, [first, ...others]: readonly CheckFeedback[]): Html {
  return html`
    <section class="failure">
      <h3><strong class="failed">✗ ${first.name}</strong> ${inline(first.message)}</h3>
      ${passagesOf(first).map(passage)} ${others.length > 0 &&
        passage({ text: foldedText(others) })}
      ${replayLink(lab, first)}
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

function passage({ heading, text, isCode }: Passage): HtmlPart {
  const label = heading && html`<span class="faint">${heading}: </span>`;
  if (!isCode) return html`<p>${label}${inline(text)}</p>`;
  return [label && html`<p>${label}</p>`, html`<pre>${printable(text)}</pre>`];
}

function group([name, checks]: [string, CheckFeedback[]]): Html {
  const total = totalOf(checks);
  const rows = checks.map((check): HtmlPart[] => [
    html`<span class="${check.status}">${MARKS[check.status]} ${check.name}</span>`,
    inline(check.message),
    scoreText(check),
  ]);
  return html`
    <details ${checks.some(({ score, maxScore }) => score < maxScore) && "open"}>
      <summary><strong>${name}</strong> <span class="number">${scoreText(total)}</span></summary>
      ${table(["check", "result", "points"], rows, [2])}
    </details>
  `;
}
