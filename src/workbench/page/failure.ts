import { passagesHtml } from "../../feedback/html.ts";
import { type Feedback, passagesOf, type Surroundings } from "../../feedback/passages.ts";
import type { Frame } from "../../machine/fault.ts";
import { element } from "./dom.ts";

/** The kit's account of a failure. The editor is near, so lines are buttons, and not quoted. */
export function passagesView(
  failure: Feedback,
  around: Surroundings,
  goTo: (frame: Frame) => void,
): HTMLElement {
  const passages = element("div", "");
  passages.innerHTML = passagesHtml(passagesOf(failure, around)).source;
  for (const place of passages.querySelectorAll<HTMLElement>(".place")) {
    const button = element("button", "link", ...place.childNodes);
    button.onclick = () => goTo({ file: place.dataset.file!, line: Number(place.dataset.line) });
    place.append(button);
  }
  return passages;
}

/** The line above that account: a coloured `sign`, and what happened. */
export function headline(status: string, sign: string, message: string = ""): HTMLElement {
  return element("h2", status, element("span", "sign", sign), " ", element("bdi", "", message));
}
