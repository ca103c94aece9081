import { InputError } from "../../base/input_error.ts";
import {
  type Bits,
  gatherSubmission,
  isC,
  MAX_SOURCE_BYTES,
  type Submission,
  type Target,
  withTarget,
} from "../../languages/submission.ts";
import type { Frame } from "../../machine/fault.ts";
import type { Copy, SavedWork } from "../saved_work.ts";
import type { SiteData, SiteLab, Stub } from "../site_data.ts";
import { download, element, fill, notify, part } from "./dom.ts";
import { Editor, FOR_CODE, type Mark } from "./editor.ts";
import { machineHelp } from "./machine_help.ts";

/** Why the files are not what they were: a key was typed, or they were replaced as a whole. */
export type Change = "typed" | "replaced";

const SOURCE = /\.(c|m?[jt]s)$/i;

/** The student's files: the editor, and all the ways in and out of it. Every change is saved. */
export class Desk {
  readonly editor: Editor;

  readonly #site: SiteData;
  readonly #saved: SavedWork;
  readonly #onChange: (change: Change) => void;
  #lab!: SiteLab;
  #target!: Target;
  #work!: Submission;
  /** The file in the editor: the allocator, or one that it imports. */
  #file = "";
  #marks: readonly (Mark & Frame)[] = [];

  constructor(site: SiteData, saved: SavedWork, onChange: (change: Change) => void) {
    this.#site = site;
    this.#saved = saved;
    this.#onChange = onChange;
    this.editor = new Editor(part("editor"), (text) => {
      const { files } = this.#work;
      this.#work = { ...this.#work, files: { ...files, [this.#file]: text } };
      saved.save(this.#lab.name, this.#work);
      onChange("typed");
    });
    const files = part<HTMLSelectElement>("file");
    files.onchange = () => {
      const stub = this.#stubNamed(files.value);
      if (stub && stub.name !== this.#work.entry) this.#turnTo(stub);
      else this.#show(files.value);
    };
    part("bits").onchange = () => {
      saved.choose(`${this.#lab.name}/bits`, part<HTMLSelectElement>("bits").value);
      onChange("replaced");
    };
    part("reset").onclick = () => {
      this.#replace(untouched(this.#stubNamed(this.#work.entry)!), "Before a reset");
    };
    part("download").onclick = () => downloadAll(this.#work);
    part("show-copies").onclick = () => {
      this.#listCopies();
      part<HTMLDialogElement>("copies").showModal();
    };
  }

  /** The files as they are now, and what they are to be built for. */
  get submission(): Submission {
    const bits = Number(this.#saved.choice(`${this.#lab.name}/bits`)) as Bits || undefined;
    return withTarget({ ...this.#work, bits }, this.#target);
  }

  /** Takes up a lab, in the language that was last used for it. */
  open(lab: SiteLab, target: Target): void {
    this.#lab = lab;
    this.#target = target;
    this.#turnTo(this.#stubNamed(this.#saved.choice(`${lab.name}/file`)) ?? lab.stubs[0]);
  }

  /** Takes over what another tab has saved, if it has. */
  refresh(): void {
    const { entry } = this.#work;
    if (!this.#saved.hasChanged(this.#lab.name, entry)) return;
    this.#turnTo(this.#stubNamed(entry)!, "typed");
  }

  /** Opens an allocator, with the files that it imports or includes among the same `files`. */
  async openFiles(files: readonly File[]): Promise<void> {
    const lab = this.#lab;
    try {
      const sources = files.filter(({ name }) => SOURCE.test(name));
      const main = sources.find(({ name }) => this.#stubNamed(name)) ?? sources[0];
      if (!main) throw new InputError(`${files[0].name} is not a .ts, .js or .c file`);
      const stub = lab.stubs.find(({ name }) => isC(name) === isC(main.name));
      if (!stub) {
        throw new InputError(`${lab.name} takes no ${isC(main.name) ? "C" : "TypeScript"} here`);
      }
      const bytes = new Map(await Promise.all(files.map(read)));
      const { files: { [main.name]: text, ...others } } = gatherSubmission(
        main.name,
        bytes.get(main.name)!,
        (name) => bytes.get(name),
      );
      if (text.includes("\0")) throw new InputError(`${main.name} is not text`);
      if (lab !== this.#lab) return;
      const opened = { entry: stub.name, files: { ...others, [stub.name]: text } };
      this.#replace(opened, `Before opening ${main.name}`);
    } catch (error) {
      notify("files", `Nothing was opened: ${(error as Error).message}.`);
    }
  }

  /** Replaces the marks of failures. */
  mark(marks: readonly (Mark & Frame)[]): void {
    this.#marks = marks;
    this.editor.mark(marks.filter(({ file }) => file === this.#file));
  }

  /** Puts the cursor on a line. */
  goTo({ file, line }: Frame): void {
    this.#show(file);
    this.editor.focus(line);
  }

  /** Tints the line that the heap viewer is at. */
  point(frame: Frame | undefined): void {
    this.editor.point(frame?.file === this.#file ? frame.line : undefined);
  }

  #stubNamed(name: string | undefined): Stub | undefined {
    return this.#lab.stubs.find((stub) => stub.name === name);
  }

  #turnTo(stub: Stub, change: Change = "replaced"): void {
    const { name, stubs } = this.#lab;
    this.#work = this.#saved.read(name, stub.name) ?? untouched(stub);
    this.#marks = [];
    if (stubs.length > 1) this.#saved.choose(`${name}/file`, stub.name);
    this.#show(this.#file);
    this.#onChange(change);
  }

  #show(wanted: string): void {
    const { entry, files } = this.#work;
    const file = this.#file = Object.hasOwn(files, wanted) ? wanted : entry;
    const language = isC(entry) ? "c" : "typescript";
    this.editor.show(`${this.#lab.name}/${entry}/${file}`, {
      text: files[file],
      language,
      label: `${file}. To leave the editor, press Escape and then Tab.`,
      extensions: [FOR_CODE, machineHelp(this.#site.functions[language], language)],
    });
    this.mark(this.#marks);
    const options = this.#lab.stubs.flatMap(({ name }) => [
      new Option(`${name} · ${isC(name) ? "C" : "TypeScript"}`, name),
      ...Object.keys(name === entry ? files : {}).filter((other) => other !== entry)
        .map((other) => new Option(other, other)),
    ]);
    fill(part("file"), ...options);
    part<HTMLSelectElement>("file").value = file;
    Object.assign(part("bits"), { hidden: !isC(entry), value: this.submission.bits ?? 32 });
  }

  #replace({ entry, files }: Submission, reason: string): void {
    const { name } = this.#lab;
    const stub = this.#stubNamed(entry)!;
    const old = this.#saved.read(name, entry);
    const isWorthKeeping = old && [files, untouched(stub).files]
      .every((other) => JSON.stringify(other) !== JSON.stringify(old.files));
    if (isWorthKeeping) this.#saved.keepCopy(name, old, reason);
    this.#saved.save(name, { entry, files });
    this.#file = entry;
    this.#turnTo(stub);
    notify("files", isWorthKeeping ? `Your earlier ${entry} is kept under Copies.` : undefined);
  }

  #listCopies(): void {
    const dialog = part<HTMLDialogElement>("copies");
    const row = (copy: Copy): HTMLElement => {
      const button = (text: string, action: () => void): HTMLElement =>
        Object.assign(element("button", "", text), { onclick: action });
      const time = new Date(copy.time).toLocaleString([], {
        dateStyle: "medium",
        timeStyle: "short",
      });
      return element(
        "li",
        "bar",
        element("b", "", copy.entry),
        element("span", "faint", `${copy.reason}, ${time}`),
        element("span", "end"),
        this.#stubNamed(copy.entry) && button("Restore", () => {
          this.#replace(copy, "Before restoring a copy");
          dialog.close();
        }),
        button("Download", () => downloadAll(copy)),
        button("Delete", () => {
          if (!confirm(`Delete this copy of ${copy.entry} for good?`)) return;
          this.#saved.discard(copy);
          this.#listCopies();
          dialog.querySelector("button")!.focus();
        }),
      );
    };
    const rows = this.#saved.copies(this.#lab.name).map(row);
    fill(part("copy-list"), ...rows, rows.length === 0 && element("li", "", "There are none yet."));
  }
}

function untouched({ name, text }: Stub): Submission {
  return { entry: name, files: { [name]: text } };
}

/** One byte past the limit is enough to refuse a file, however large it is. */
async function read(file: File): Promise<[string, Uint8Array]> {
  return [file.name, new Uint8Array(await file.slice(0, MAX_SOURCE_BYTES + 1).arrayBuffer())];
}

function downloadAll({ files }: Submission): void {
  for (const [name, text] of Object.entries(files)) download(name, text);
}
