// Feedback as a fragment of a page.

import { type Html, html } from "../base/html.ts";
import { printable, printableLine } from "../base/text.ts";
import { type Passage, type Place, placeOf } from "./passages.ts";

/** The style of the fragments. It uses the colours of `htmlPage`. */
export const FEEDBACK_STYLE: string = `
.passage { margin: 0.7rem 0; }
.passage p, .passage pre { margin: 0.25rem 0; }
.passage pre { white-space: pre-wrap; overflow-wrap: anywhere; padding: 0.4rem 0.75rem; }
.place.caller, .passage .label { color: var(--faint); }
.passage .call { white-space: nowrap; }
`;

/** Paragraphs. Each line of source that they name is a `.place` with `data-file` and `data-line`. */
export function passagesHtml(paragraphs: readonly (readonly Passage[])[]): Html {
  const parts = paragraphs.map((each) => html`<div class="passage">${each.map(htmlOf)}</div>`);
  return html`${parts}`;
}

function htmlOf(passage: Passage): Html {
  switch (passage.kind) {
    case "sentence":
      return html`<p><bdi>${printableLine(passage.text)}</bdi></p>`;
    case "stack":
      return html`${passage.places.map(placeHtml)}`;
    case "calls": {
      const calls = passage.calls.map((call) =>
        html`
          <code class="call">${call}</code>
        `
      );
      return html`<p><span class="label">${passage.label}:</span>${calls}</p>`;
    }
    case "verbatim":
      return preformatted(passage.text);
    case "output":
      return html`<p class="label">${passage.label}:</p>${preformatted(passage.text)}`;
  }
}

function placeHtml(place: Place): Html {
  const { role, file, line, code } = place;
  const heading = (role === "caller" ? "called from " : "") + placeOf(place) +
    (place.function ? `, in ${place.function}` : "");
  const text = html`<bdi>${printableLine(heading)}</bdi>`;
  const where = html`<p class="place ${role}" data-file="${file}" data-line="${line}">${text}</p>`;
  return html`${where}${code.length > 0 && preformatted(code.join("\n"))}`;
}

function preformatted(text: string): Html {
  return html`<pre>${printable(text).trimEnd()}</pre>`;
}
