import type { Frame } from "../../machine/fault.ts";
import type { Origin } from "../../scenario/failure.ts";
import type { ViewData } from "../view_data.ts";
import { drawAccesses, drawCalls } from "./calls_panel.ts";
import { DARK, skeleton, wireControls } from "./controls.ts";
import { element, fill, link } from "./dom.ts";
import { drawHeap, wireHeap } from "./heap_panel.ts";
import { drawLists } from "./lists_panel.ts";
import { Model } from "./model.ts";
import { SourcePanel } from "./source_panel.ts";
import style from "./style.css" with { type: "text" };
import { drawTimeline, wireTimeline } from "./timeline_panel.ts";
import { View } from "./view.ts";
import { drawWords } from "./words_panel.ts";

/** How to show a run. */
export interface ShowSettings {
  /** A whole page, a column beside an editor, or only the heap with its step buttons. */
  readonly layout?: "full" | "pane" | "picture";
  /** The step to open at, if not the run's own choice. */
  readonly step?: number;
  /** Hears of the step on show, and of the source line that goes with it. */
  onMove?(step: number, frame?: Frame): void;
}

/** A run on show. */
export interface ShownHeap {
  goTo(step: number): void;
  /** Draws again, as after a change of `color-scheme`. */
  redraw(): void;
}

/** Replaces what `parent` holds with a run to step through. A shadow root keeps its styles in. */
export function showHeap(
  parent: HTMLElement | ShadowRoot,
  data: ViewData,
  { layout = "full", step = data.focus, onMove }: ShowSettings = {},
): ShownHeap {
  const root = element("div", `viewer ${layout}`);
  root.innerHTML = skeleton().source;
  root.tabIndex = -1;
  parent.replaceChildren(element("style", "", style), root);

  const view = new View(new Model(data), root, () => {
    const frame = redraw();
    onMove?.(view.step, frame);
  });
  const source = new SourcePanel(view);
  // Those that measure the page come before those that change its layout.
  function redraw(): Frame | undefined {
    if (root.clientWidth === 0) return undefined;
    const wordsWidth = view.part("words").clientWidth;
    drawHeap(view);
    drawTimeline(view);
    drawWords(view, wordsWidth);
    drawCalls(view);
    drawLists(view);
    drawAccesses(view);
    return source.draw();
  }
  drawHeading(view);
  wireTimeline(view);
  wireHeap(view);
  wireControls(view, parent === document.body ? document : root, redraw);
  view.goTo(step);

  // The system's listeners would else keep every run that was ever shown.
  const shown = new AbortController();
  DARK.addEventListener("change", redraw, shown);
  new ResizeObserver(() => root.isConnected ? redraw() : shown.abort()).observe(root);
  return { goTo: (step) => view.goTo(step), redraw };
}

/** Says what was run, and how it failed. */
function drawHeading(view: View): void {
  const { title, failure, captions } = view.model.data;
  fill(view.part("title"), title);
  fill(view.part("captions"), captions.join(" "));
  view.part("verdict").className = failure ? "failed" : "passed";
  const frame = view.model.tellingFrame(view.model.failureStack);
  fill(
    view.part("verdict"),
    element("strong", "", failure ? `✗ ${failure.message}` : "✓ No call broke a rule"),
    frame && view.model.endsInFailure &&
      link(`${frame.file}:${frame.line}`, () => view.goTo(view.model.lastStep)),
  );
  fill(view.part("notes"), failure?.notes?.join(" "));
  fill(view.part("blame"), ...(failure?.origins ?? []).map((blame) => blameLine(view, blame)));
}

function blameLine(
  view: View,
  { address, step, location, callers = [], text }: Origin,
): HTMLElement {
  const { model } = view;
  const shownStep = (step ?? 0) - model.run.skipped;
  const frame = location && model.tellingFrame([location, ...callers]);
  const show = () => {
    const word = address - address % 4;
    const { start, end } = model.rowsOf(shownStep);
    const row = model.history.lastStore(word, end)?.row ?? -1;
    view.goTo(shownStep, location && row >= start ? row : undefined);
    view.selectWord(word);
  };
  const place = frame ? `${frame.file}:${frame.line}` : "that step";
  const isOnPage = shownStep > 0 && shownStep <= model.lastStep;
  return element("p", "", text, " ", isOnPage && link(`Go to ${place}`, show));
}
