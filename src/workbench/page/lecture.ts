import type { Host } from "../../scenario/task.ts";
import { FITS, FITS_CALLS, fitsLab } from "../fits.ts";
import type { SavedWork } from "../saved_work.ts";
import { CallsPad } from "./calls_pad.ts";
import { element, part } from "./dom.ts";
import { HeapPane } from "./heap_pane.ts";

/** `init` comes before the calls. */
const PREPARED = 1;

/** The page for lectures: the same calls under four fits, which step together. */
export class Lecture {
  readonly #model: string;
  readonly #pad: CallsPad;
  readonly #panes: HeapPane[];
  #step = PREPARED;

  /** `model` is the source of the allocator. */
  constructor(host: Host, saved: SavedWork, model: string) {
    this.#model = model;
    this.#pad = new CallsPad("fits", saved, () => this.#run(Infinity));
    this.#panes = Object.entries(FITS).map(([name, rule]) => {
      const box = element("div", "");
      part("fits-views").append(
        element("section", "", element("h2", "", name), element("p", "faint", rule), box),
      );
      return new HeapPane(host, box);
    });
    part("fits-back").onclick = () => this.#goTo(this.#step - 1);
    part("fits-next").onclick = () => this.#goTo(this.#step + 1);
  }

  /** Starts at the empty heap, with the calls of a link if there are any. */
  open(linked: string | undefined): void {
    this.#pad.open(fitsLab, FITS_CALLS, linked);
    this.#run(PREPARED);
  }

  #run(step: number): void {
    const { scratch } = this.#pad;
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
        layout: "picture",
        names,
        step: this.#step,
        onMove: (step) => step !== this.#step && pane.shown && this.#goTo(step),
      }));
    }
  }

  #goTo(step: number): void {
    const last = PREPARED + (this.#pad.scratch?.lines.length ?? 0);
    this.#step = Math.min(Math.max(step, 0), last);
    this.#pad.follow(this.#step, PREPARED);
    for (const { shown } of this.#panes) shown?.goTo(this.#step);
  }
}
