import { type Html, html } from "../../base/html.ts";

/** The tabs of the left half, by the ids of their panels. */
export const TABS = {
  assignment: "Assignment",
  checks: "Checks",
  heap: "Heap",
  scratch: "Scratch pad",
  manual: "Manual",
} as const;

/** The id of a tab's panel. */
export type Tab = keyof typeof TABS;

/** The page's parts, empty. Its script fills them in by their ids. */
export function skeleton(): Html {
  return html`
    <header>
      <button id="skip">Skip to the editor</button>
      <span class="brand"><span class="logo" aria-hidden="true"></span>heaplab</span>
      <nav id="pages" aria-label="Labs"></nav>
      <span id="total"><span id="total-bar"><span></span></span><b id="total-text"></b></span>
      <button id="theme" class="quiet" aria-label="Light or dark" title="Light or dark">◐</button>
    </header>
    <div id="notices" role="alert"></div>
    <noscript><p class="notice">The workbench needs JavaScript.</p></noscript>
    <main>
      <div id="bench" hidden>${guide()} ${splitter("columns", "vertical")} ${desk()}</div>
      <div id="fits" hidden>${lecture()}</div>
    </main>
    <dialog id="copies" aria-labelledby="copies-title">
      <form method="dialog" class="bar">
        <h2 id="copies-title">Copies of your work</h2>
        <button class="end">Close</button>
      </form>
      <p class="faint">Whenever a reset, a file or another tab replaces your work, it is kept here.</p>
      <ul id="copy-list"></ul>
    </dialog>
  `;
}

function splitter(id: string, orientation: string): Html {
  return html`
    <div id="${id}" class="splitter" role="separator" tabindex="0" aria-orientation="${orientation}"
      aria-label="Size of the ${id}" aria-valuemin="20" aria-valuemax="80"
      aria-valuenow="50"></div>
  `;
}

function guide(): Html {
  const panel = (id: Tab, content: Html | string = ""): Html =>
    html`
      <div id="${id}" role="tabpanel" aria-labelledby="tab-${id}" tabindex="0"
        hidden>${content}</div>
    `;
  const tabs = Object.entries(TABS).map(([id, name]) =>
    html`<button id="tab-${id}" role="tab" aria-controls="${id}">${name}</button>`
  );
  const heap = html`
    <p id="heap-caption" class="faint"></p>
    <div id="heap-view"></div>
  `;
  const scratch = html`
    <div class="bar">
      <span class="faint">Type calls, and step through them on your allocator.</span>
      <button id="scratch-link" class="end">Copy link</button>
    </div>
    <div id="scratch-calls" class="calls"></div>
    <div id="scratch-problem" class="problem" role="status"></div>
    <div id="scratch-failure" class="failure" aria-live="polite"></div>
    <div id="scratch-view"></div>
    <pre id="scratch-output" tabindex="0" hidden></pre>
  `;
  return html`
    <section id="guide" aria-label="Guide">
      <div id="tabs" role="tablist" aria-label="Guide">${tabs}</div>
      ${panel("assignment")} ${panel("checks")} ${panel("heap", heap)} ${panel("scratch", scratch)}
      ${panel("manual")}
    </section>
  `;
}

function desk(): Html {
  return html`
    <div id="desk">
      <section id="code" aria-label="Your allocator">
        <div class="bar" id="tools">
          <select id="file" aria-label="File" autocomplete="off"></select>
          <select id="bits" aria-label="Width of a pointer" autocomplete="off" hidden>
            <option value="32">32 bits</option>
            <option value="64">64 bits</option>
          </select>
          <span id="saved" class="faint" title="Your work is kept in this browser only"></span>
          <label class="button end">Open…<input id="open" type="file" multiple></label>
          <button id="reset">Reset</button>
          <button id="show-copies">Copies</button>
          <button id="download" class="primary" title="The file to hand in">Download</button>
        </div>
        <div id="editor"></div>
      </section>
      ${splitter("rows", "horizontal")}
      <section id="verdict" aria-label="Verdict">
        <div class="bar" id="verdict-bar">
          <span id="step"><button id="step-number" class="link" hidden></button> <span id="step-task"></span></span>
          <button id="run" hidden>Run the checks</button>
          <button id="hint" hidden>Hint</button>
          <button id="see" hidden>See the heap</button>
        </div>
        <div id="report" tabindex="0" role="group" aria-label="The check in hand">
          <div id="failure" class="failure"></div>
          <ol id="hints" aria-live="polite" aria-label="Hints"></ol>
        </div>
        <div class="bar" id="score-bar">
          <p id="score" role="status"></p>
          <span id="activity" class="faint"></span>
          <progress id="progress" aria-labelledby="activity" hidden></progress>
        </div>
      </section>
    </div>
  `;
}

function lecture(): Html {
  return html`
    <section id="fits-side" aria-label="Calls">
      <h1>Four fits, side by side</h1>
      <p class="faint">The same calls, and four ways to choose a free block. Edit them as you like.</p>
      <div id="fits-calls" class="calls"></div>
      <div id="fits-problem" class="problem" role="status"></div>
      <div class="bar">
        <button id="fits-back">Back</button>
        <button id="fits-next" class="primary">Next call</button>
        <button id="fits-link" class="end">Copy link</button>
      </div>
    </section>
    <div id="fits-views"></div>
  `;
}
