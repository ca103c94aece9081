import { type Html, html, htmlPage } from "../../base/html.ts";
import { scoreText } from "../../feedback/score.ts";
import { needsLook, type Performance, type Row, statusText } from "../student_grade.ts";
import { type ClassResults, statisticsOf } from "./class_results.ts";
import { inline, meter, section, SHARED_STYLE, table } from "./page_parts.ts";

const BINS = 10;
const MOST_FAILED = 10;

const STYLE = `${SHARED_STYLE}
.figures { display: flex; flex-wrap: wrap; gap: 0.75rem; margin: 1rem 0; }
.figures div { flex: 1 1 7rem; background: var(--panel); padding: 0.6rem 1rem; border-radius: 6px; }
.figures dd { margin: 0; font-size: 1.5rem; font-weight: 600; }
.histogram { display: flex; gap: 4px; list-style: none; padding: 0; text-align: center; }
.histogram li { flex: 1; min-width: 0; display: flex; flex-direction: column; justify-content: end; }
.histogram div { background: var(--accent); border-radius: 3px 3px 0 0; }
.histogram small { border-top: 1px solid; font-size: min(0.8rem, 2vw); white-space: nowrap; }
td:has(> a) { min-width: 11rem; }
`;

/** The instructor's page. It links to the feedback pages in `students/`. */
export function classPage(results: ClassResults, hasSimilar: boolean = false): string {
  const { lab, title, platform, shard, maxScore, notes = [], changes = [] } = results;
  const students = results.students.filter(({ isTest }) => !isTest);
  const { scores, mean, median } = statisticsOf(results);
  const troubled = results.students.filter(needsLook);
  const figures = {
    "hand-ins": students.length,
    "mean": mean.toFixed(1),
    "median": median.toFixed(1),
    "full marks": scores.filter((score) => score === maxScore).length,
    "late": students.filter(({ late }) => late).length,
  };
  const tiles = Object.entries(figures)
    .map(([name, value]) =>
      html`
        <div>
          <dt class="faint">${name}</dt>
          <dd>${value}</dd>
        </div>
      `
    );
  const origin = platform === "plain" ? "" : `${platform} export, `;
  const part = shard && `, shard ${shard.index} of ${shard.count}`;
  const changed = changes.map((
    one,
  ) => [inline(one.student), inline(one.id), inline(one.old), one.new]);
  const similar = hasSimilar && html`
    · <a href="similar.html">Similar hand-ins</a>
  `;
  const sections = [
    section("To look at", troubled.length > 0 && studentTable("To look at", troubled)),
    section(
      "Marks that change",
      changed.length > 0 &&
        table("Marks that change", ["student", "id", "old", "new"], changed, [2, 3]),
    ),
    section("Notes", notes.length > 0 && notes.map((note) => html`<p>${inline(note)}</p>`)),
    section("Distribution of scores", scores.length > 0 && histogram(scores, maxScore)),
    section("Checks most failed", mostFailed({ ...results, students })),
    section("Leaderboard", leaderboard(students)),
    section("Everyone", studentTable("Everyone", results.students)),
  ];
  const body = html`
    <h1>${lab}: ${title}</h1>
    <p class="faint">${origin}${maxScore} points${part}${similar}</p>
    <dl class="figures">${tiles}</dl>
    ${sections}
  `;
  return htmlPage(`${lab}: the class`, html`<main>${body}</main>`, STYLE);
}

function link({ name, student, slug }: Row): Html {
  return html`<a href="students/${encodeURIComponent(slug)}.html">${
    inline(name || student || slug)
  }</a>`;
}

/** A score on a boundary goes to the bin above it, and full marks to the last. */
function histogram(scores: readonly number[], maxScore: number): Html {
  const counts = new Array<number>(BINS).fill(0);
  for (const score of scores) counts[Math.min(Math.floor(BINS * score / maxScore), BINS - 1)]++;
  const bound = (bin: number): number => Number((bin * maxScore / BINS).toFixed(1));
  const bars = counts.map((count, bin) => {
    const height = `height: ${(9 * count / Math.max(...counts)).toFixed(2)}rem`;
    const label = `${bound(bin)}–${bound(bin + 1)}`;
    return html`<li>${count}<div style="${height}"></div><small class="faint">${label}</small></li>`;
  });
  return html`<ol class="histogram">${bars}</ol>`;
}

function mostFailed({ students, checks }: ClassResults): Html | false {
  const failures = Map.groupBy(students.flatMap(({ failed }) => failed), (name) => name);
  const rows = Object.entries(checks)
    .map(([name, about]) => ({ name, about, count: failures.get(name)?.length ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_FAILED)
    .map(({ name, about, count }) => [name, about, count, meter(count / students.length)]);
  return rows.length > 0 &&
    table("Checks most failed", ["check", "what it tests", "failed", "of the class"], rows, [2]);
}

function leaderboard(students: readonly Row[]): Html | false {
  const order = (a: Performance, b: Performance): number =>
    b.share - a.share || b.utilization - a.utilization ||
    a.accessesPerOperation - b.accessesPerOperation;
  const ranked = students.filter(({ performance }) => performance)
    .sort((a, b) => order(a.performance!, b.performance!));
  const rows = ranked.map((row) => {
    const own = row.performance!;
    return [
      1 + ranked.findIndex(({ performance }) => order(performance!, own) === 0),
      link(row),
      `${(100 * own.share).toFixed(0)}%`,
      `${own.utilization.toFixed(1)}%`,
      own.accessesPerOperation.toFixed(1),
    ];
  });
  const columns = ["rank", "student", "performance points", "utilization", "work per call"];
  return rows.length > 0 && table("Leaderboard", columns, rows, [2, 3, 4]);
}

function studentTable(label: string, students: readonly Row[]): Html {
  const rows = students.map((row) => [
    link(row),
    inline(row.id),
    scoreText(row),
    inline(statusText(row)),
  ]);
  return table(label, ["student", "id", "score", "status"], rows, [2]);
}
