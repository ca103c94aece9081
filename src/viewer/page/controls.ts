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
  const actions: Record<string, (stride: number) => void> = {
    ArrowLeft: (stride) => view.goTo(view.step - stride),
    ArrowRight: (stride) => view.goTo(view.step + stride),
    PageUp: () => view.goTo(view.step - leap),
    PageDown: () => view.goTo(view.step + leap),
    Home: () => view.goTo(0),
    End: () => view.goTo(lastStep),
    f: () => view.goTo(data.focus),
    ArrowUp: () => view.selectNext(-1),
    ArrowDown: () => view.selectNext(1),
    o: () => view.goToOrigin(),
    Escape: () => view.select(undefined),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(1 / 2),
    "0": () => view.fit(),
    "[": () => view.panTo(view.window.address),
    "]": () => view.panTo(view.window.address + view.window.size),
    w: () => {
      const next = TRUSTS[(TRUSTS.indexOf(view.trust) + 1) % TRUSTS.length];
      view.setTrust(trust.value = next);
    },
    t: () => {
      const { style } = document.documentElement;
      const isDark = style.colorScheme ? style.colorScheme === "dark" : DARK.matches;
      style.colorScheme = isDark ? "light" : "dark";
      redraw();
    },
    "?": () => void view.part("keys").togglePopover(),
  };

  (keyboard as HTMLElement).addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target === trust;
    const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
    if (isTyping || isShortcut || !Object.hasOwn(actions, event.key)) return;
    if (event.key !== "Escape") event.preventDefault();
    actions[event.key](event.shiftKey ? 10 : 1);
  });
  for (const button of view.root.querySelectorAll<HTMLElement>("[data-key]")) {
    button.addEventListener("click", () => actions[button.dataset.key!](1));
  }
  trust.addEventListener("change", () => {
    view.setTrust(trust.value as Trust);
    trust.blur();
  });
}
