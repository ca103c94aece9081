import type { Frame } from "../../machine/fault.ts";
import { type Child, element, fill, reveal, textButton } from "./dom.ts";
import { framesOf } from "./model.ts";
import type { View } from "./view.ts";
import { isWrite } from "./words_panel.ts";

const KEYWORDS = "const|let|function|return|if|else|for|while|do|break|continue|export|import|" +
  "yield|static|void|int|char|size_t|struct|typedef|unsigned|sizeof";
const TOKEN = new RegExp(
  String.raw`(//.*|/\*.*?(?:\*/|$)|^\s*\*(?:[ /].*|$))|\b(${KEYWORDS})\b`,
  "g",
);

/** A frame in few characters. */
export function frameText({ function: name, file, line }: Frame): string {
  return `${name ?? file}:${line}`;
}

/** Shows the student's code, with the lines of the current call marked. */
export class SourcePanel {
  readonly #view: View;
  #file: string | undefined;
  #lines: HTMLElement[] = [];
  #marked: HTMLElement[] = [];

  constructor(view: View) {
    this.#view = view;
  }

  /** Goes to the line of the selected access, or else of the call's first write, and gives it. */
  draw(): Frame | undefined {
    const view = this.#view;
    const { model } = view;
    const { start, end } = model.rowsOf(view.step);
    const isAtFailure = view.isAtFault || (view.row === undefined && view.step === model.lastStep &&
      model.endsInFailure && model.failedStep === undefined && model.failureStack.length > 0);
    const firstWrite = model.run.accesses.kind.subarray(start, end).findIndex(isWrite);
    const row = view.access ?? start + Math.max(firstWrite, 0);
    const cause = view.step === model.causeStep && view.access === undefined &&
      framesOf(model.data.failure!.cause!);
    const usual = isAtFailure ? model.failureStack : row < end ? model.stackOf(row) : [];
    const stack = cause && cause.length > 0 ? cause : usual;
    const frame = model.tellingFrame(stack);
    this.#show(stack, frame, isAtFailure || stack === cause);
    return frame;
  }

  #show(stack: readonly Frame[], frame: Frame | undefined, isFault: boolean): void {
    const { model } = this.#view;
    this.#open(frame?.file ?? this.#file ?? [...model.lines.keys()][0] ?? "");
    for (const line of this.#marked.splice(0)) line.className = "line";
    const { start, end } = model.rowsOf(this.#view.step);
    for (let row = start; row < end; row++) {
      const used = model.tellingFrame(model.stackOf(row));
      this.#mark(used, isWrite(model.run.accesses.kind[row]) ? "writes" : "reads");
    }
    for (const caller of stack) this.#mark(caller, "on-stack");
    const current = this.#mark(frame, isFault ? "fault" : "current");
    if (current) reveal(this.#view.part("source"), current);

    fill(this.#view.part("file"), this.#file, frame && `:${frame.line}`);
    const crumbs = stack.map((each) => {
      const crumb = textButton(frameText(each), () => this.#show(stack, each, isFault));
      crumb.ariaCurrent = String(each === frame);
      return crumb;
    });
    fill(this.#view.part("stack"), ...crumbs);
  }

  #mark(frame: Frame | undefined, mark: string): HTMLElement | undefined {
    const line = frame?.file === this.#file ? this.#lines[frame!.line - 1] : undefined;
    if (line?.classList.length === 1) this.#marked.push(line);
    line?.classList.add(mark);
    return line;
  }

  #open(file: string): void {
    if (file === this.#file) return;
    this.#file = file;
    this.#lines = (this.#view.model.lines.get(file) ?? []).map(sourceLine);
    const box = this.#view.part("source");
    box.replaceChildren();
    for (const line of this.#lines) box.append(line);
  }
}

/** A line of source, from its text and its index. */
export function sourceLine(text: string, index: number): HTMLElement {
  const line = element("div", "line", ...coloured(text));
  line.dataset.number = String(index + 1);
  return line;
}

/** Comments and keywords, of TypeScript and C alike. */
function coloured(text: string): Child[] {
  if (text.length > 500) return [text];
  return text.split(TOKEN).map((piece: string | undefined, index) => {
    const token = ["", "comment", "keyword"][index % 3];
    return piece && token ? element("span", token, piece) : piece;
  });
}
