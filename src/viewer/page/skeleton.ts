import { type Html, html } from "../../base/html.ts";

const KEYS = [
  ["← →", "the previous or next call; ten with Shift"],
  ["PgUp PgDn", "a long way back or on"],
  ["Home End", "the start, the last call"],
  ["f", "where the page opened: the failure"],
  ["↑ ↓", "the previous or next access of this call"],
  ["o", "the store that last wrote the selected word"],
  ["Esc", "select nothing"],
  ["+ -", "zoom; the wheel does too"],
  ["[ ]", "pan; dragging does too"],
  ["0", "zoom to the current call"],
  ["w", "free space as your code reports it, or inferred"],
  ["t", "light or dark"],
];

function button(key: string, text: string, meaning: string): Html {
  return html`<button data-key="${key}" title="${meaning}" aria-label="${meaning}">${text}</button>`;
}

/** The page's parts, empty. Its script fills them in by their ids. */
export function skeleton(): Html {
  return html`
    <header>
      <div class="bar">
        <h1 id="title"></h1>
        <span id="captions" class="faint"></span>
        <span class="group end">
          ${button("t", "◐", "Light or dark")}
          <button popovertarget="keys">Keys ?</button>
        </span>
      </div>
      <p id="verdict"></p>
      <p id="notes"></p>
      <div id="blame"></div>
    </header>
    <div class="column">${timeline()}${heap()}${words()}</div>
    <div class="column">${callAndCode()}</div>
    <table id="keys" popover>
      ${KEYS.map(([keys, meaning]) =>
        html`
          <tr>
            <th>${keys}</th>
            <td>${meaning}</td>
          </tr>
        `
      )}
    </table>
  `;
}

function timeline(): Html {
  return html`
    <section>
      <div class="bar">
        <h2>Timeline</h2>
        <span class="group">
          ${button("ArrowLeft", "←", "Previous call")} ${button("ArrowRight", "→", "Next call")}
          <label for="step">step</label>
          <input id="step" inputmode="numeric" autocomplete="off">
          <span id="steps"></span>
        </span>
        <code id="current-call"></code>
        <span class="key payload end">live bytes <b id="live-bytes"></b></span>
        <span class="key line-of-heap">heap size <b id="heap-bytes"></b></span>
        <span id="utilization" class="faint"></span>
      </div>
      <canvas id="plot" role="slider" tabindex="0" aria-label="Timeline"></canvas>
    </section>
  `;
}

function heap(): Html {
  const keys = ["payload", "overhead", "free", "write", "read"];
  return html`
    <section>
      <div class="bar">
        <h2>Heap</h2>
        ${keys.map((key) => html`<span class="key ${key}">${key}</span>`)}
        <span id="zoom" class="faint end"></span>
        <span class="group">
          ${button("-", "−", "Zoom out")} ${button("+", "+", "Zoom in")}
          ${button("0", "Fit", "Zoom to the current call")}
        </span>
      </div>
      <canvas id="heap" role="img" aria-label="The heap to scale, whole and in detail"></canvas>
      <div id="lists"></div>
      <div class="bar">
        <p id="provenance"></p>
        <select id="trust" aria-label="Where free space comes from" autocomplete="off">
          <option value="checked">as your code reports it, if that is sound</option>
          <option value="machine">inferred from memory</option>
          <option value="walks">as your code reports it, even if wrong</option>
        </select>
      </div>
    </section>
  `;
}

function words(): Html {
  return html`
    <section id="memory">
      <div class="bar"><h2>Words</h2><span id="origin"></span></div>
      <div id="words" class="scroll"></div>
    </section>
  `;
}

function callAndCode(): Html {
  return html`
    <section id="call-list">
      <div class="bar"><h2>Calls</h2><span class="faint">← →</span><h2 class="end">Work</h2></div>
      <div id="calls"></div>
    </section>
    <section id="call-accesses">
      <div class="bar"><h2>Accesses</h2><span id="call"></span><span class="faint">↑ ↓</span></div>
      <div id="accesses" class="scroll"></div>
      <div id="access-notes"></div>
      <pre id="output"></pre>
    </section>
    <section id="code">
      <div class="bar"><h2>Source</h2><span id="file"></span><span id="stack" class="end"></span></div>
      <div id="source" class="scroll" tabindex="0"></div>
    </section>
  `;
}
