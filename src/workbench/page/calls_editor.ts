import type { Lab } from "../../manifest/lab.ts";
import { linkTo } from "../link.ts";
import type { SavedWork } from "../saved_work.ts";
import { parseScratch, type Scratch, ScratchError } from "../scratch.ts";
import { fill, notify, part } from "./dom.ts";
import { Editor } from "./editor.ts";

const FILE = "calls.txt";
const PAUSE_MS = 250;

/** An editor of calls, with its line for problems and its button for a link. */
export class CallsEditor {
  /** The calls, unless they cannot be read. */
  scratch: Scratch | undefined;

  readonly #editor: Editor;
  readonly #id: string;
  readonly #saved: SavedWork;
  #lab!: Lab;
  #timer: number | undefined;

  /** Its parts in the skeleton have ids that start with `id`. */
  constructor(id: string, saved: SavedWork, onChange: () => void) {
    this.#id = id;
    this.#saved = saved;
    this.#editor = new Editor(part(`${id}-calls`), (text) => {
      this.#save(text);
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => {
        this.#read(text);
        onChange();
      }, PAUSE_MS);
    });
    part(`${id}-link`).onclick = () => this.#share();
  }

  /** Shows the calls of a link, or else those that were saved for `lab`, or else the `usual`. */
  open(lab: Lab, usual: string, linked: string | undefined): void {
    clearTimeout(this.#timer);
    this.#lab = lab;
    const own = this.#saved.read(lab.name, FILE);
    if (own && linked !== undefined && own.files[FILE] !== linked) {
      this.#saved.keepCopy(lab.name, own, "Before following a link");
    }
    if (linked !== undefined) this.#save(linked);
    const text = linked ?? own?.files[FILE] ?? usual;
    this.#editor.show(lab.name, { text, language: "c", label: "Calls, one to a line" });
    this.#read(text);
  }

  /** Tints the line of the call with this index, if there is one. */
  follow(index: number): void {
    this.#editor.point(this.scratch?.lines[index]);
  }

  #save(text: string): void {
    this.#saved.save(this.#lab.name, { entry: FILE, files: { [FILE]: text } });
  }

  #read(text: string): void {
    try {
      this.scratch = parseScratch(text, this.#lab);
      this.#editor.mark([]);
      fill(part(`${this.#id}-problem`));
    } catch (error) {
      if (!(error instanceof ScratchError)) throw error;
      this.scratch = undefined;
      this.#editor.mark([{ line: error.line, severity: "error", message: error.message }]);
      fill(part(`${this.#id}-problem`), `Line ${error.line}: ${error.message}`);
    }
  }

  async #share(): Promise<void> {
    if (!this.scratch) return notify("link", "Fix the calls first. A link carries only calls.");
    const url = new URL(linkTo(this.#lab.name, this.scratch.statements), location.href).href;
    try {
      await navigator.clipboard.writeText(url);
      notify("link", "The link is copied. It carries these calls, and none of your code.");
    } catch {
      notify("link", `Copy this link: ${url}`);
    }
  }
}
