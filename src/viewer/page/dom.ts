import { printable } from "../../base/text.ts";

/** What an element can hold. A string is always text; `false` and `undefined` leave nothing. */
export type Child = Node | string | false | undefined;

/** Replaces what an element holds. */
export function fill(parent: HTMLElement, ...content: Child[]): void {
  if (parent.firstChild) parent.replaceChildren();
  for (const item of content) {
    if (item) parent.append(typeof item === "string" ? printable(item) : item);
  }
}

/** A new element. */
export function element(tag: string, classes: string, ...content: Child[]): HTMLElement {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  fill(made, ...content);
  return made;
}

/** A button that reads as a link. */
export function textButton(text: string, action: () => void): HTMLElement {
  return clickable(element("button", "link", text), action);
}

/** Gives an element an action, which a click on it takes instead of its parent's. */
export function clickable(target: HTMLElement, action: () => void): HTMLElement {
  target.addEventListener("click", (event) => {
    event.stopPropagation();
    action();
  });
  return target;
}

/**
 * Scrolls `box`, and nothing around it, to show `child`, or else its top. That waits until every
 * panel is drawn, so that the browser lays the page out once.
 */
export function reveal(box: HTMLElement, child: HTMLElement | null | undefined): void {
  queueMicrotask(() => {
    if (!child) return void (box.scrollTop = 0);
    const top = child.getBoundingClientRect().top - box.getBoundingClientRect().top;
    const margin = Math.min(2 * child.offsetHeight, box.clientHeight / 4);
    if (top >= margin && top + child.offsetHeight <= box.clientHeight - margin) return;
    box.scrollTop += top - (box.clientHeight - child.offsetHeight) / 2;
  });
}
