import { type Child, element, fill } from "../../viewer/page/dom.ts";

export { type Child, element, fill };

/** The element of the skeleton that has this id. */
export function part<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Text in which backticks set off code. */
export function withCode(text: string): (HTMLElement | string)[] {
  return text.split("`").map((piece, index) => index % 2 ? element("code", "", piece) : piece);
}

/** Says something at the top of the page, in place of what was said on that `topic` before. */
export function notify(topic: string, text?: string, isUrgent: boolean = false): void {
  const old = part("notices").querySelector<HTMLElement>(`[data-topic="${topic}"]`);
  if (old?.firstChild?.textContent === text) return;
  old?.remove();
  if (text === undefined) return;
  const close = element("button", "", "Dismiss");
  const classes = isUrgent ? "notice urgent" : "notice";
  const notice = element("p", classes, element("span", "", text), !isUrgent && close);
  notice.dataset.topic = topic;
  close.onclick = () => notice.remove();
  part("notices").append(notice);
}

/** Hands the student a file. */
export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
