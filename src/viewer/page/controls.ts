import { forgetPalette } from "./canvas.ts";
import { part } from "./dom.ts";
import type { Trust } from "./scene.ts";
import type { View } from "./view.ts";

const TRUSTS: readonly Trust[] = ["checked", "machine", "walks"];

/** Wires the keyboard. Each button names the key that it stands for. */
export function wireControls(view: View, redraw: () => void): void {
  const { lastStep, recording } = view.model;
  const trust = part<HTMLSelectElement>("trust");
  const repaint = (): void => {
    forgetPalette();
    redraw();
  };
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const leap = Math.max(Math.round(lastStep / 50), 10);
  const actions: Record<string, (stride: number) => void> = {
    ArrowLeft: (stride): void => view.goTo(view.step - stride),
    ArrowRight: (stride): void => view.goTo(view.step + stride),
    PageUp: (): void => view.goTo(view.step - leap),
    PageDown: (): void => view.goTo(view.step + leap),
    Home: (): void => view.goTo(0),
    End: (): void => view.goTo(lastStep),
    f: (): void => view.goTo(recording.focus),
    ArrowUp: (): void => view.selectNext(-1),
    ArrowDown: (): void => view.selectNext(1),
    o: (): void => view.goToOrigin(),
    Escape: (): void => view.select(undefined),
    "+": (): void => view.zoom(2),
    "=": (): void => view.zoom(2),
    "-": (): void => view.zoom(1 / 2),
    "0": (): void => view.fit(),
    "[": (): void => view.panTo(view.window.address),
    "]": (): void => view.panTo(view.window.address + view.window.size),
    w: (): void => {
      const next = TRUSTS[(TRUSTS.indexOf(view.trust) + 1) % TRUSTS.length];
      view.setTrust(trust.value = next);
    },
    t: (): void => {
      const { style } = document.documentElement;
      const isDark = style.colorScheme ? style.colorScheme === "dark" : dark.matches;
      style.colorScheme = isDark ? "light" : "dark";
      repaint();
    },
    "?": (): void => void part("keys").togglePopover(),
  };

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target === trust;
    const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
    if (isTyping || isShortcut || !Object.hasOwn(actions, event.key)) return;
    if (event.key !== "Escape") event.preventDefault();
    actions[event.key](event.shiftKey ? 10 : 1);
  });
  for (const button of document.querySelectorAll<HTMLElement>("[data-key]")) {
    button.addEventListener("click", () => actions[button.dataset.key!](1));
  }
  trust.addEventListener("change", () => {
    view.setTrust(trust.value as Trust);
    trust.blur();
  });
  dark.addEventListener("change", repaint);
  addEventListener("resize", redraw);
}
