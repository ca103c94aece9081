import { type Html, html, htmlPage } from "../../base/html.ts";
import type { Grid } from "../grids.ts";
import type { Report } from "../result.ts";
import { pointsGrid, type Section, sectionsOf } from "../sections.ts";
import { provenanceText, READING_GUIDE } from "../wording.ts";
import { plotMarkup } from "./plot.ts";

const STYLE = `
h2 { margin: 2.25rem 0 0.25rem; font-size: 1.2rem; }
p { max-width: 48rem; overflow-wrap: anywhere; }
nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1.25rem; }
.scrolls { overflow-x: auto; }
.scrolls > svg { min-width: 36rem; }
thead > tr > * { border-bottom: 2px solid var(--faint); }
tbody th { font-weight: normal; white-space: nowrap; }
tbody th[colspan], .finding { font-weight: 600; }
tbody th[colspan] { padding-top: 1rem; }
tbody tr:hover { background: var(--panel); }
summary { cursor: pointer; color: var(--faint); }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.25rem 1rem; }
dt { color: var(--faint); }
dd { margin: 0; overflow-wrap: anywhere; }
@media print { section { break-inside: avoid; } nav, details { display: none; } }
`;

function figureCell(text: string): Html {
  const [mean, interval] = text.split(" ± ");
  const faint = interval !== undefined && html`<span class="faint">± ${interval}</span>`;
  return html`<td class="number">${mean} ${faint}</td>`;
}

function table({ heading, columns: [corner, ...columns], rows }: Grid): Html {
  const heads = columns.map((name) => html`<th scope="col" class="number">${name}</th>`);
  const body = rows.map(([name, ...cells]) =>
    cells.length === 0
      ? html`
        <tr>
          <th colspan="${columns.length + 1}">${name}</th>
        </tr>
      `
      : html`<tr><th scope="row">${name}</th>${cells.map(figureCell)}</tr>`
  );
  return html`
    ${heading && html`<p>${heading}</p>`}
    <div class="scrolls" tabindex="0">
      <table>
        <thead>
          <tr>${corner ? html`<th scope="col">${corner}</th>` : html`<td></td>`}${heads}</tr>
        </thead>
        <tbody>${body}</tbody>
      </table>
    </div>
  `;
}

function section({ name, title, finding, plot, caption, grids, notes }: Section): Html {
  const points = plot && !plot.categories &&
    html`<details><summary>The figures of this plot</summary>${table(pointsGrid(plot))}</details>`;
  return html`
    <section id="${name}">
      <h2>${title}</h2>
      ${finding && html`<p class="finding">${finding}</p>`}
      ${plot && html`<div class="scrolls" tabindex="0">${plotMarkup(plot)}</div>`}
      <p class="faint">${caption}</p>
      ${points} ${grids.map(table)} ${notes.map((note) => html`<p>${note}</p>`)}
    </section>
  `;
}

/** A report as one page, which needs no script and no other file. */
export function reportPage(report: Report): string {
  const sections = sectionsOf(report);
  const making = provenanceText(report.provenance)
    .map(([label, value]) => [html`<dt>${label}</dt>`, html`<dd>${value}</dd>`]);
  const body = html`
    <h1>${report.title}</h1>
    <p>${READING_GUIDE}</p>
    <nav>${sections.map(({ name, title }) => html`<a href="#${name}">${title}</a>`)}</nav>
    ${sections.map(section)}
    <section>
      <h2>How this was made</h2>
      <dl>${making}</dl>
    </section>
  `;
  return htmlPage(report.title, body, STYLE);
}
