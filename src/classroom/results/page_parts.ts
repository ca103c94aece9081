import { type Html, html, type HtmlPart } from "../../base/html.ts";
import { printableLine } from "../../base/text.ts";

/** The style that the feedback page and the class page share. */
export const SHARED_STYLE: string = `
body { overflow-wrap: break-word; }
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2rem 0 0.5rem; font-size: 1.15rem; }
.scroll { overflow-x: auto; }
table { width: 100%; }
th, td { vertical-align: top; }
thead th { color: var(--faint); font-weight: 500; }
.passed { color: var(--good); }
.failed, .timed-out { color: var(--bad); }
.skipped { color: var(--faint); }
.meter { height: 0.6rem; min-width: 5rem; background: var(--rule); border-radius: 3px; }
td .meter { margin-top: 0.45rem; }
.meter div { height: 100%; background: var(--accent); border-radius: inherit; }
`;

/** A user's text on one line, whose direction of writing stays its own. */
export function inline(text: string): Html {
  return html`<bdi>${printableLine(text)}</bdi>`;
}

/** Content under a heading, or nothing if there is none. */
export function section(heading: string, content: HtmlPart): HtmlPart {
  return content && html`<section><h2>${heading}</h2>${content}</section>`;
}

/** A bar that is filled to `share`. The figure stands beside it, so readers may skip it. */
export function meter(share: number): Html {
  const width = `width: ${(100 * share || 0).toFixed(1)}%`;
  return html`
    <div class="meter" aria-hidden="true">
      <div style="${width}"></div>
    </div>
  `;
}

/** A table. The columns whose indexes are in `numeric` stand to the right. It scrolls by key too. */
export function table(
  label: string,
  columns: readonly string[],
  rows: readonly (readonly HtmlPart[])[],
  numeric: readonly number[],
): Html {
  const kind = (index: number): string => numeric.includes(index) ? "number" : "text";
  const head = columns.map((name, index) => html`<th class="${kind(index)}">${name}</th>`);
  const cell = (part: HtmlPart, index: number): Html =>
    html`<td class="${kind(index)}">${part}</td>`;
  const body = rows.map((row) => html`<tr>${row.map(cell)}</tr>`);
  return html`
    <div class="scroll" role="group" aria-label="${label}" tabindex="0">
      <table><thead><tr>${head}</tr></thead>${body}</table>
    </div>
  `;
}
