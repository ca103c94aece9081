import { messageOf } from "../../base/input_error.ts";
import type { Submission } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { limitsOf } from "../../manifest/rules.ts";
import type { Scenario } from "../../scenario/play.ts";
import type { Host } from "../../scenario/task.ts";
import { showHeap, type ShownHeap, type ShowSettings } from "../../viewer/page/show_heap.ts";
import { recordView } from "../../viewer/record.ts";
import type { ViewData } from "../../viewer/view_data.ts";
import { element } from "./dom.ts";

/** A run to record. */
export interface Run {
  readonly lab: Lab;
  readonly submission: Submission;
  readonly scenario: Scenario;
  /** Whether a failure is shown by its shortest sequence of calls. */
  readonly shrinks?: boolean;
}

/** A place on the page for the heap viewer. It shows the latest run that it was given. */
export class HeapPane {
  shown: ShownHeap | undefined;

  readonly #host: Host;
  readonly #box: HTMLElement;
  readonly #root: ShadowRoot;
  /** The run that is shown or being recorded, as JSON. */
  #key: string | undefined;
  #stop: (() => void) | undefined;

  constructor(host: Host, box: HTMLElement) {
    this.#host = host;
    this.#box = box;
    this.#root = box.attachShadow({ mode: "open" });
    addEventListener("themechange", () => this.shown?.redraw());
  }

  /** Records a run and shows it, unless it is shown already. The old picture stays until then. */
  async show(run: Run, settingsFor: (data: ViewData) => ShowSettings): Promise<void> {
    const { lab, submission, scenario, shrinks } = run;
    const key = JSON.stringify([lab.name, submission, scenario]);
    if (key === this.#key) return;
    this.#stop?.();
    this.#key = key;
    this.#box.ariaBusy = "true";
    const host: Host = {
      open: (task, setup, jobs) => {
        const pool = this.#host.open(task, setup, jobs);
        this.#stop = () => void pool[Symbol.asyncDispose]();
        return pool;
      },
    };
    try {
      const setup = { submission, limits: limitsOf(lab), modules: [lab.url] };
      const data = await recordView(host, { title: lab.name, scenario, setup, shrinks });
      if (key !== this.#key) return;
      const hadFocus = this.#root.activeElement !== null;
      this.shown = showHeap(this.#root, data, settingsFor(data));
      if (hadFocus) this.#root.querySelector<HTMLElement>("[tabindex]")?.focus();
      this.#box.ariaBusy = "false";
    } catch (error) {
      if (key === this.#key) this.clear(messageOf(error));
    }
  }

  /** Shows a sentence, or nothing, in place of a run. */
  clear(text?: string): void {
    this.#stop?.();
    this.#key = this.shown = undefined;
    this.#box.ariaBusy = "false";
    this.#root.replaceChildren(element("p", "", text));
  }
}
