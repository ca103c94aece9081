import { element } from "./dom.ts";
import type { Trust } from "./scene.ts";
import type { View } from "./view.ts";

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
  const togglePanels = (): void => {
    if (view.isPicture) return;
    const isOn = view.root.classList.toggle("panels");
    view.part("more").textContent = isOn ? "Show the picture" : "Show all panels";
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
    ["p", "the picture, or all panels", togglePanels],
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
