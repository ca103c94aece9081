import { type Html, html } from "../../base/html.ts";

/** The diagram's legend: each key's class, its meaning, and the marks that call for it. */
const DIAGRAM_KEYS = [
  ["payload", "payload", ".payload"],
  ["stored", "a word that you stored", ".stored:not(.free)"],
  ["free", "free block", ".free"],
  ["unused", "unused", ".unused"],
  ["edge", "start of a block", ".edge"],
  ["changed", "changed by this call", ".changed"],
  ["wrong-word", "wrong (✗: the word to look at)", ".cell.wrong"],
  ["listed", "link of a free list", ".listed"],
  ["pointer", "other pointer", ".arrow:not(.listed, .wrong)"],
  ["broken", "broken link", ".arrow.wrong"],
  ["refused", "block of the failed call", ".subject"],
  ["more", "left out", ".more"],
];

/** What each other mark means, by the class that draws it, or by the sign that it is. */
const LEGENDS = {
  timeline: { "✗": "failure", "▼": "this step" },
  heap: {
    payload: "payload",
    overhead: "overhead",
    free: "free",
    write: "write",
    read: "read",
    listed: "link, in list order",
    broken: "! broken link",
    outlined: "in focus",
    "✗": "wrong word",
  },
  words: {
    "■": "written",
    "○": "read",
    "✗": "wrong",
    "wrong-word": "broken link",
    struck: "old value",
    "#1": "data of block 1",
    "·": "never written",
    "junk": "fresh memory",
  },
  source: { "■": "writes", "○": "reads", "✗": "at fault", caller: "caller" },
};

function legend(name: keyof typeof LEGENDS): Html {
  const keys = Object.entries(LEGENDS[name]).map(([mark, meaning]) =>
    /^[a-z-]+$/.test(mark) && mark !== "junk"
      ? html`<span class="key ${mark}">${meaning}</span>`
      : html`<span class="sign"><b>${mark}</b> ${meaning}</span>`
  );
  return html`<p class="legend">${keys}</p>`;
}

function button(key: string, text: string, meaning: string): Html {
  return html`<button data-key="${key}" title="${meaning}" aria-label="${meaning}">${text}</button>`;
}

/** A part that scrolls, and so must be within the keyboard's reach. */
function scrolling(id: string, label: string, classes: string = "scroll"): Html {
  return html`<div id="${id}" class="${classes}" tabindex="0" role="group" aria-label="${label}"></div>`;
}

/** The page's parts, empty. Its script fills them in by their ids. */
export function emptyPanels(): Html {
  const keys = DIAGRAM_KEYS.map(([mark, meaning, marks]) =>
    html`<span class="key ${mark}" data-marks="${marks}">${meaning}</span>`
  );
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
      <div id="excerpt"></div>
    </header>
    <div id="steps-bar" class="bar">
      <span class="group">
        ${button("ArrowLeft", "←", "Previous call")} ${button("ArrowRight", "→", "Next call")}
        <label for="step">step</label>
        <input id="step" inputmode="numeric" autocomplete="off">
        <span id="steps"></span>
      </span>
      <code id="current-call" aria-live="polite"></code>
      <button id="more" class="end" data-key="p">Show all panels</button>
    </div>
    <section id="story">
      ${scrolling("diagram", "The heap before and after this call", "")}
      <div id="broken"></div>
      <p class="legend">${keys}</p>
    </section>
    <div id="sequel"></div>
    <div class="column">
      <section id="timeline">
        <div class="bar">
          <h2>Timeline</h2>
          ${legend("timeline")}
          <span class="key payload end">live bytes <b id="live-bytes"></b></span>
          <span class="key line-of-heap">heap size <b id="heap-bytes"></b></span>
          <span id="utilization" class="faint"></span>
        </div>
        <canvas id="plot" role="slider" tabindex="0" aria-label="Timeline"></canvas>
      </section>
      <section>
        <div id="heap-bar" class="bar">
          <h2>Heap</h2>
          <span id="zoom" class="faint end"></span>
          <span class="group">
            ${button("-", "−", "Zoom out")} ${button("+", "+", "Zoom in")}
            ${button("0", "Fit", "Fit to the current call")}
          </span>
        </div>
        <canvas id="heap" role="img" aria-label="The heap to scale"></canvas>
        ${scrolling("lists", "Free lists", "")} ${legend("heap")}
        <div id="belief" class="bar">
          <p id="provenance"></p>
          <select id="trust" aria-label="Where free space comes from" autocomplete="off">
            <option value="checked">as your code reports it, if that is sound</option>
            <option value="machine">inferred from memory</option>
            <option value="walks">as your code reports it, even if wrong</option>
          </select>
        </div>
      </section>
      <section id="memory">
        <div class="bar"><h2>Words</h2><span id="origin"></span></div>
        ${scrolling("words", "Words")} ${legend("words")}
      </section>
    </div>
    <div class="column">
      <section id="call-list">
        <div class="bar"><h2>Calls</h2><span class="faint">← →</span><h2 class="end">Work</h2></div>
        <div id="calls"></div>
      </section>
      <section id="call-accesses">
        <div class="bar"><h2>Accesses</h2><span id="call"></span><span class="faint">↑ ↓</span></div>
        ${scrolling("accesses", "Accesses")}
        <div id="access-notes"></div>
        <pre id="output" tabindex="0"></pre>
      </section>
      <section id="code">
        <div class="bar">
          <h2>Source</h2>
          <span id="file"></span>
          <span id="stack" class="end"></span>
        </div>
        ${scrolling("source", "Source")} ${legend("source")}
      </section>
    </div>
    <table id="keys" popover></table>
  `;
}
