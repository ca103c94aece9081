import type { SavedWork } from "../saved_work.ts";
import { part } from "./dom.ts";
import { type Tab, TABS } from "./skeleton.ts";

const NAMES = Object.keys(TABS) as Tab[];

/** The tabs of the left half. The arrow keys, Home and End move among them. */
export class Tabs extends EventTarget {
  current: Tab = "assignment";

  constructor() {
    super();
    for (const name of NAMES) part(`tab-${name}`).onclick = () => this.show(name);
    part("tabs").onkeydown = (event) => {
      const at = NAMES.indexOf(this.current);
      const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      this.show(NAMES.at(to % NAMES.length)!, true);
    };
    this.show(this.current);
  }

  /** Shows a tab, and sends the event `change`. */
  show(tab: Tab, takesFocus: boolean = false): void {
    this.current = tab;
    for (const name of NAMES) {
      part(name).hidden = name !== tab;
      part(`tab-${name}`).ariaSelected = String(name === tab);
      part(`tab-${name}`).tabIndex = name === tab ? 0 : -1;
    }
    if (takesFocus) part(`tab-${tab}`).focus();
    this.dispatchEvent(new Event("change"));
  }
}

/** Lets the pointer or the arrow keys move a splitter. `usual` is its place, in percent. */
export function wireSplitter(id: string, usual: number, saved: SavedWork): void {
  const splitter = part(id);
  const parent = splitter.parentElement!;
  const place = (wanted: number): void => {
    const percent = Math.round(Math.min(Math.max(wanted, 20), 80));
    parent.style.setProperty("--split", `${percent}%`);
    splitter.setAttribute("aria-valuenow", String(percent));
  };
  const now = (): string => splitter.getAttribute("aria-valuenow")!;
  place(Number(saved.choice(id)) || usual);
  splitter.onpointerdown = (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  };
  splitter.onpointermove = ({ pointerId, clientX, clientY }) => {
    if (!splitter.hasPointerCapture(pointerId)) return;
    const { left, top, width, height } = parent.getBoundingClientRect();
    const isUpright = splitter.getAttribute("aria-orientation") === "vertical";
    place(100 * (isUpright ? (clientX - left) / width : (clientY - top) / height));
  };
  splitter.onkeydown = (event) => {
    const change = { ArrowLeft: -4, ArrowUp: -4, ArrowRight: 4, ArrowDown: 4 }[event.key];
    if (change === undefined) return;
    event.preventDefault();
    place(Number(now()) + change);
  };
  splitter.onpointerup = splitter.onkeyup = () => saved.choose(id, now());
}

/** The page follows the system's light or dark, until its button is pressed. */
export function wireTheme(saved: SavedWork): void {
  const { style } = document.documentElement;
  style.colorScheme = saved.choice("theme") ?? "";
  part("theme").onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const next = (style.colorScheme || system) === "dark" ? "light" : "dark";
    style.colorScheme = next === system ? "" : next;
    saved.choose("theme", style.colorScheme);
    dispatchEvent(new Event("themechange"));
  };
}
