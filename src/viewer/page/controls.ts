import { type Html, html } from "../../base/html.ts";
import { element } from "./dom.ts";
import type { Trust } from "./scene.ts";
import type { View } from "./view.ts";

const KEYS = ["payload", "overhead", "free", "write", "read"];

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
    <div class="column">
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
      <section>
        <div class="bar">
            <h2>Heap</h2>
            ${KEYS.map((key) => html`<span class="key ${key}">${key}</span>`)}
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
      <section id="memory">
        <div class="bar"><h2>Words</h2><span id="origin"></span></div>
        <div id="words" class="scroll"></div>
      </section>
    </div>
    <div class="column">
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
        <div
          class="bar"><h2>Source</h2><span id="file"></span><span id="stack" class="end"></span></div>
        <div id="source" class="scroll" tabindex="0"></div>
      </section>
    </div>
    <table id="keys" popover></table>
  `;
}

/** Whether the system is set to dark. */
export const DARK: MediaQueryList = matchMedia("(prefers-color-scheme: dark)");

const TRUSTS: readonly Trust[] = ["checked", "machine", "walks"];

/** Wires the keys that `keyboard` hears. Each button names the key that it stands for. */
export function wireControls(
  view: View,
  keyboard: HTMLElement | Document,
  redraw: () => void,
): void {
  const { lastStep, data } = view.model;
  const trust = view.part<HTMLSelectElement>("trust");
  const leap = Math.max(Math.round(lastStep / 50), 10);
  const go = (step: number): void => view.goTo(step);
  const toggleScheme = (): void => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : DARK.matches;
    style.colorScheme = isDark ? "light" : "dark";
    redraw();
  };
  const nextTrust = (): Trust => trust.value = TRUSTS[(TRUSTS.indexOf(view.trust) + 1) % 3];
  // The first key of a row goes the way -1, and the others 1.
  const table: [keys: string, meaning: string, act: (way: number, by: number) => void][] = [
    ["ArrowLeft ArrowRight", "one call; ten with Shift", (way, by) => go(view.step + way * by)],
    ["PageUp PageDown", "a long way back or on", (way) => go(view.step + way * leap)],
    ["Home End", "the start, the last call", (way) => go(way * lastStep)],
    ["f", "where the page opened", () => go(data.focus)],
    ["ArrowUp ArrowDown", "one access of this call", (way) => view.selectNext(way)],
    ["o", "the store that last wrote the selected word", () => view.goToOrigin()],
    ["Escape", "select nothing", () => view.select(undefined)],
    ["- + =", "zoom; the wheel does too", (way) => view.zoom(2 ** way)],
    ["[ ]", "pan; dragging does too", (way) => view.panBy(way / 2)],
    ["0", "zoom to the current call", () => view.fit()],
    ["w", "free space as your code reports it, or inferred", () => view.setTrust(nextTrust())],
    ["t", "light or dark", toggleScheme],
    ["?", "this list", () => view.part("keys").togglePopover()],
  ];
  const actions = new Map<string, (by: number) => void>();
  for (const [keys, meaning, act] of table) {
    keys.split(" ").forEach((key, at) => actions.set(key, (by) => act(at === 0 ? -1 : 1, by)));
    const cells = [element("th", "", keys.replaceAll("Arrow", "")), element("td", "", meaning)];
    view.part("keys").append(element("tr", "", ...cells));
  }

  (keyboard as HTMLElement).addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target === trust;
    const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
    if (isTyping || isShortcut || !actions.has(event.key)) return;
    if (event.key !== "Escape") event.preventDefault();
    actions.get(event.key)!(event.shiftKey ? 10 : 1);
  });
  for (const button of view.root.querySelectorAll<HTMLElement>("[data-key]")) {
    button.addEventListener("click", () => actions.get(button.dataset.key!)!(1));
  }
  trust.addEventListener("change", () => {
    view.setTrust(trust.value as Trust);
    trust.blur();
  });
}
