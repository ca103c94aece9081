import { grouped } from "../../base/text.ts";
import { clickable, element, fill, part } from "./dom.ts";
import { clamp } from "./ranges.ts";
import type { View } from "./view.ts";

const SHOWN_CALLS = 7;

/** Lists the calls around the current one. */
export function drawCalls(view: View): void {
  const { model, step } = view;
  const first = clamp(step - (SHOWN_CALLS >> 1), 0, model.lastStep - SHOWN_CALLS + 1);
  const count = Math.min(SHOWN_CALLS, model.lastStep + 1);
  fill(part("calls"), ...Array.from({ length: count }, (_, index) => callRow(view, first + index)));
}

function callRow(view: View, step: number): HTMLElement {
  const { model } = view;
  const { labels, results, calls } = model.run;
  const isFailed = step === model.failedStep;
  const row = element(
    "div",
    `row ${isFailed ? "failed" : ""}`,
    element("span", "number faint", model.numberOf(step)),
    element("span", "", labels[step]),
    element(
      "span",
      isFailed ? "" : "faint",
      isFailed && "✗ ",
      results[step] && `→ ${results[step]}`,
    ),
    element("span", "number faint", step > 0 && grouped(calls.work[step])),
  );
  row.title = `${labels[step]} ${results[step]}`;
  row.ariaCurrent = String(step === view.step);
  return clickable(row, () => view.goTo(step));
}
