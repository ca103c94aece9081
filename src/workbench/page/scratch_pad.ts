import type { Lab } from "../../manifest/lab.ts";
import type { Host } from "../../scenario/task.ts";
import type { ShowSettings } from "../../viewer/page/show_heap.ts";
import type { ViewData } from "../../viewer/view_data.ts";
import type { SavedWork } from "../saved_work.ts";
import type { Scratch } from "../scratch.ts";
import { CallsEditor } from "./calls_editor.ts";
import type { Desk } from "./desk.ts";
import { fill, part } from "./dom.ts";
import { headline, passagesView } from "./failure.ts";
import { HeapPane } from "./heap_pane.ts";

/** The tab in which the student's own calls run on the allocator in the editor. */
export class ScratchPad {
  readonly calls: CallsEditor;

  readonly #desk: Desk;
  readonly #pane: HeapPane;
  /** The step on show. It stays there while only the allocator changes. */
  #place: { readonly scratch: Scratch; readonly step: number } | undefined;

  /** `onChange` hears of new calls. */
  constructor(host: Host, saved: SavedWork, desk: Desk, onChange: () => void) {
    this.calls = new CallsEditor("scratch", saved, onChange);
    this.#desk = desk;
    this.#pane = new HeapPane(host, part("scratch-view"));
  }

  /** Runs the calls and shows them, if they or the allocator have changed. */
  run(lab: Lab): void {
    const { scratch } = this.calls;
    if (!scratch) return;
    const run = { lab, submission: this.#desk.submission, scenario: scratch.scenario };
    void this.#pane.show(run, (data) => {
      this.#showFailure(data, scratch);
      return this.#settings(data, scratch);
    });
  }

  /** Shows nothing. */
  clear(): void {
    this.#pane.clear();
    fill(part("scratch-failure"));
    part("scratch-output").hidden = true;
  }

  #settings({ run, failure, callCount }: ViewData, scratch: Scratch): ShowSettings {
    // The calls of the lab's `prepare` come first.
    const [first] = scratch.scenario.recording.calls;
    const firstStep = run.labels.findIndex((label) => label.startsWith(`${first?.name}(`));
    const kept = this.#place?.scratch === scratch ? this.#place.step : callCount;
    return {
      layout: "pane",
      names: scratch.names,
      step: failure ? undefined : kept,
      onMove: (step, frame) => {
        if (!failure) this.#place = { scratch, step };
        this.calls.follow(firstStep < 0 ? -1 : step - firstStep);
        part("scratch-output").hidden = !run.output[step];
        fill(part("scratch-output"), run.output[step]);
        if (!part("scratch").hidden) this.#desk.point(frame);
      },
    };
  }

  #showFailure({ failure }: ViewData, { names }: Scratch): void {
    const box = part("scratch-failure");
    if (!failure) return fill(box);
    const passages = passagesView(failure, {}, (frame) => this.#desk.goTo(frame));
    fill(box, headline("failed", "✗", failure.message), passages);
    // The kit numbers blocks, and here they have names.
    for (const sentence of box.querySelectorAll("bdi")) {
      sentence.textContent = sentence.textContent.replace(/#(\d+)/g, (id, n) => names[n] ?? id);
    }
  }
}
