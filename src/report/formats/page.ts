import { type Html, html, htmlPage } from "../../base/html.ts";
import type { PlotResult, Report, TableResult } from "../result.ts";
import {
  captionOf,
  estimateText,
  plotNotes,
  provenanceText,
  READING_GUIDE,
  tableText,
} from "../wording.ts";
import { plotMarkup } from "./plot.ts";

const STYLE = `
h2 { margin: 2.25rem 0 0.25rem; font-size: 1.2rem; }
p { max-width: 48rem; overflow-wrap: anywhere; }
nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1.25rem; }
.scrolls { overflow-x: auto; }
.scrolls > svg { min-width: 36rem; }
thead th { border-bottom: 2px solid var(--faint); }
tbody th { font-weight: normal; white-space: nowrap; }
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

function grid(
  [corner, ...columns]: readonly string[],
  rows: readonly (readonly string[])[],
): Html {
  const heads = columns.map((name) => html`<th scope="col" class="number">${name}</th>`);
  const body = rows.map(([name, ...cells]) =>
    html`<tr><th scope="row">${name}</th>${cells.map(figureCell)}</tr>`
  );
  return html`
    <div class="scrolls" tabindex="0">
      <table>
        <thead>
          <tr><th scope="col">${corner}</th>${heads}</tr>
        </thead>
        <tbody>${body}</tbody>
      </table>
    </div>
  `;
}

function section(exhibit: TableResult | PlotResult, content: Html, notes: readonly string[]): Html {
  return html`
    <section id="${exhibit.name}">
      <h2>${exhibit.title}</h2>
      <p class="faint">${captionOf(exhibit)}</p>
      ${content} ${notes.map((note) => html`<p>${note}</p>`)}
    </section>
  `;
}

function tableSection(table: TableResult): Html {
  const { columns, rows, notes } = tableText(table);
  return section(table, grid(columns, rows), notes);
}

function plotSection(plot: PlotResult): Html {
  const rows = plot.series.flatMap(({ name, points }) =>
    points.map(({ x, y }) => [name, estimateText(x), estimateText(y)])
  );
  const content = html`
    <div class="scrolls">${plotMarkup(plot)}</div>
    <details>
      <summary>The figures of this plot</summary>
      ${grid(["series", plot.x.label, plot.y.label], rows)}
    </details>
  `;
  return section(plot, content, plotNotes(plot));
}

/** A report as one page, which needs no script and no other file. */
export function reportPage({ title, tables, plots, provenance }: Report): string {
  const links = [...tables, ...plots]
    .map(({ name }) => html`<a href="#${name}">${name}</a>`);
  const making = provenanceText(provenance)
    .map(([label, value]) =>
      html`
        <dt>${label}</dt>
        <dd>${value}</dd>
      `
    );
  const body = html`
    <h1>${title}</h1>
    <p>${READING_GUIDE}</p>
    <nav>${links}</nav>
    ${tables.map(tableSection)} ${plots.map(plotSection)}
    <section>
      <h2>How this was made</h2>
      <dl>${making}</dl>
    </section>
  `;
  return htmlPage(title, body, STYLE);
}
