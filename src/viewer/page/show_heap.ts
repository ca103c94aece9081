import type { Frame } from "../../machine/fault.ts";
import type { ViewData } from "../view_data.ts";
import { drawAccesses, drawCalls } from "./calls_panel.ts";
import { DARK, wireControls } from "./controls.ts";
import diagramStyle from "./diagram.css" with { type: "text" };
import { drawDiagram } from "./diagram_panel.ts";
import { element } from "./dom.ts";
import { drawHeading } from "./heading_panel.ts";
import { drawHeap, wireHeap } from "./heap_panel.ts";
import { drawLists } from "./lists_panel.ts";
import { Model } from "./model.ts";
import { emptyPanels } from "./skeleton.ts";
import { SourcePanel } from "./source_panel.ts";
import style from "./style.css" with { type: "text" };
import { drawStep, drawTimeline, wireTimeline } from "./timeline_panel.ts";
import { type PageLayout, View } from "./view.ts";
import { drawWords } from "./words_panel.ts";

/** How to show a run. */
export interface ShowSettings {
  readonly layout?: PageLayout;
  /** The step to open at, if not the run's own choice. */
  readonly step?: number;
  /** What to call blocks, by their numbers. */
  readonly names?: Readonly<Record<number, string>>;
  /** Hears of the step on show, and of the source line that goes with it. */
  onMove?(step: number, frame?: Frame): void;
}

/** A run on show. */
export interface ShownHeap {
  goTo(step: number): void;
  /** Draws again, as after a change of `color-scheme`. */
  redraw(): void;
}

/** Replaces what `parent` holds with a run to step through. A shadow root keeps its styles in.
 * Panels that were open there stay open. */
export function showHeap(
  parent: HTMLElement | ShadowRoot,
  data: ViewData,
  { layout = "full", step = data.focus, names, onMove }: ShowSettings = {},
): ShownHeap {
  const hadPanels = parent.querySelector(".viewer.panels:not(.picture)") !== null;
  const root = element("div", `viewer ${layout}`);
  root.innerHTML = emptyPanels().source;
  root.tabIndex = -1;
  parent.replaceChildren(element("style", "", style, diagramStyle), root);

  const view = new View(new Model(data, names), root, layout, () => {
    const frame = redraw();
    onMove?.(view.step, frame);
  });
  const source = new SourcePanel(view);
  // Those that measure the page come before those that change its layout.
  function redraw(): Frame | undefined {
    if (root.clientWidth === 0) return undefined;
    drawStep(view);
    if (!root.classList.contains("panels")) {
      drawDiagram(view);
      return source.draw();
    }
    if (view.isPicture) {
      drawHeap(view);
      drawLists(view);
      return undefined;
    }
    const wordsWidth = view.part("words").clientWidth;
    drawHeap(view);
    drawTimeline(view);
    drawWords(view, wordsWidth);
    drawCalls(view);
    drawLists(view);
    drawAccesses(view);
    return source.draw();
  }
  if (view.isPicture) root.classList.add("picture", "panels");
  root.classList.toggle("whole", view.isWhole);
  root.classList.toggle("empty", data.callCount === 0 || data.failure?.function !== undefined);
  drawHeading(view);
  wireTimeline(view);
  if (!view.isWhole) wireHeap(view);
  wireControls(view, parent === document.body ? document : root, redraw);
  view.goTo(step);
  if (hadPanels) view.part("more").click();

  // The system's listeners would else keep every run that was ever shown.
  const shown = new AbortController();
  DARK.addEventListener("change", redraw, shown);
  new ResizeObserver(() => root.isConnected ? redraw() : shown.abort()).observe(root);
  return { goTo: (step) => view.goTo(step), redraw };
}
