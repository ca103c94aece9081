import type { Host } from "../../scenario/task.ts";
import { FITS, FITS_CALLS, fitsLab } from "../fits.ts";
import type { SavedWork } from "../saved_work.ts";
import { CallsEditor } from "./calls_editor.ts";
import { element, part } from "./dom.ts";
import { HeapPane } from "./heap_pane.ts";

/** `init` comes before the calls. */
const PREPARED = 1;

/** The page for lectures: the same calls under four fits, which step together. */
export class Lecture {
  readonly #model: string;
  readonly #calls: CallsEditor;
  readonly #panes: HeapPane[];
  #step = PREPARED;

  /** `model` is the source of the allocator. */
  constructor(host: Host, saved: SavedWork, model: string) {
    this.#model = model;
    this.#calls = new CallsEditor("fits", saved, () => this.#run(Infinity));
    this.#panes = Object.entries(FITS).map(([name, rule]) => {
      const box = element("div", "");
      const label = element("div", "", element("h2", "", name), element("p", "faint", rule));
      part("fits-views").append(label, box);
      return new HeapPane(host, box);
    });
    part("fits-back").onclick = () => this.#goTo(this.#step - 1);
    part("fits-next").onclick = () => this.#goTo(this.#step + 1);
    // A presenter's clicker sends these keys, wherever the focus is.
    addEventListener("keydown", (event) => {
      const change = { ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1 }[event.key];
      if (!change || event.defaultPrevented || event.altKey || part("fits").hidden) return;
      event.preventDefault();
      this.#goTo(this.#step + change);
    });
  }

  /** Starts at the empty heap, with the calls of a link if there are any. */
  open(linked: string | undefined): void {
    this.#calls.open(fitsLab, FITS_CALLS, linked);
    this.#run(PREPARED);
  }

  #run(step: number): void {
    const { scratch } = this.#calls;
    if (!scratch) return;
    const { scenario, names } = scratch;
    const submission = { entry: "model.ts", files: { "model.ts": this.#model } };
    this.#goTo(step);
    for (const [fit, pane] of this.#panes.entries()) {
      const { recording } = scenario;
      const setup = { ...recording.setup, options: { fit } };
      const run = {
        lab: fitsLab,
        submission,
        scenario: { ...scenario, recording: { ...recording, setup } },
      };
      void pane.show(run, () => ({
        layout: "band",
        names,
        step: this.#step,
        onMove: (step) => step !== this.#step && pane.shown && this.#goTo(step),
      }));
    }
  }

  #goTo(step: number): void {
    const last = PREPARED + (this.#calls.scratch?.lines.length ?? 0);
    this.#step = Math.min(Math.max(step, 0), last);
    this.#calls.follow(this.#step - PREPARED - 1);
    for (const { shown } of this.#panes) shown?.goTo(this.#step);
  }
}
