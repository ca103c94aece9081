// The script of the heap page. It runs in a browser, bundled by ../bundle.ts.

import { unpack } from "../packing.ts";
import { drawAccesses } from "./accesses_panel.ts";
import { drawCalls } from "./calls_panel.ts";
import { wireControls } from "./controls.ts";
import { fill, part } from "./dom.ts";
import { drawHeading } from "./heading_panel.ts";
import { drawHeap, wireHeap } from "./heap_panel.ts";
import { drawLists } from "./lists_panel.ts";
import { Model } from "./model.ts";
import { SourcePanel } from "./source_panel.ts";
import { drawTimeline, wireTimeline } from "./timeline_panel.ts";
import { View } from "./view.ts";
import { drawWords } from "./words_panel.ts";

async function start(): Promise<void> {
  const packed = atob(part("recording").textContent ?? "");
  const bytes = new Uint8Array(packed.length);
  for (let index = 0; index < packed.length; index++) bytes[index] = packed.charCodeAt(index);
  const model = new Model(await unpack(bytes));

  const view = new View(model, redraw);
  const source = new SourcePanel(view);
  // Those that measure the page come before those that change its layout.
  function redraw(): void {
    const wordsWidth = part("words").clientWidth;
    drawHeap(view);
    drawTimeline(view);
    drawWords(view, wordsWidth);
    drawCalls(view);
    drawLists(view);
    drawAccesses(view);
    source.draw();
  }
  drawHeading(view);
  wireTimeline(view);
  wireHeap(view);
  wireControls(view, redraw);
  view.goTo(model.recording.focus);
}

start()
  .catch((error: unknown) => fill(part("verdict"), `This page cannot start: ${error}`))
  .finally(() => void (document.body.dataset.ready = "true"));
