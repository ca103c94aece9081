import { counted, grouped } from "../../base/text.ts";
import type { Frame } from "../../machine/fault.ts";
import { type Child, clickable, element, fill, reveal, textButton } from "./dom.ts";
import { clamp } from "./ranges.ts";
import { frameText } from "./source_panel.ts";
import type { View } from "./view.ts";
import { isBulk, isWrite } from "./words_panel.ts";

const SHOWN_CALLS = 7;
const SHOWN_ROWS = 32;

/** Lists the calls around the current one. */
export function drawCalls(view: View): void {
  const { model, step } = view;
  const first = clamp(step - (SHOWN_CALLS >> 1), 0, model.lastStep - SHOWN_CALLS + 1);
  const count = Math.min(SHOWN_CALLS, model.lastStep + 1);
  fill(
    view.part("calls"),
    ...Array.from({ length: count }, (_, index) => callRow(view, first + index)),
  );
}

function callRow(view: View, step: number): HTMLElement {
  const { model } = view;
  const { labels, results, calls } = model.run;
  const isFailed = step === model.failedStep;
  const row = element(
    "div",
    `row ${isFailed ? "failed" : ""}`,
    element("span", "number faint", model.numberOf(step)),
    element("span", "", model.worded(labels[step])),
    element(
      "span",
      isFailed ? "" : "faint",
      isFailed && "✗ ",
      results[step] && model.worded(`→ ${results[step]}`),
    ),
    element("span", "number faint", step > 0 && grouped(calls.work[step])),
  );
  row.title = `${labels[step]} ${results[step]}`;
  row.ariaCurrent = String(step === view.step);
  return clickable(row, () => view.goTo(step));
}

/** Lists what the current call read and wrote, in order. */
export function drawAccesses(view: View): void {
  const { model, step } = view;
  const { start, end } = model.rowsOf(step);
  const first = clamp((view.row ?? start) - SHOWN_ROWS / 2, start, end - SHOWN_ROWS);
  const last = Math.min(first + SHOWN_ROWS, end);
  const more = (count: number, row: number): Child =>
    count > 0 && textButton(`${grouped(count)} more`, () => view.select(row));
  const box = view.part("accesses");
  fill(
    box,
    more(first - start, first - 1),
    ...Array.from({ length: last - first }, (_, index) => accessRow(view, first + index)),
    more(end - last, last),
    step === model.failedStep && faultRow(view, end),
  );
  fill(view.part("access-notes"), ...notes(view).map((note) => element("div", "", note)));
  fill(view.part("call"), step > 0 && model.worded(`of ${model.run.labels[step]}`));
  fill(view.part("output"), model.run.output[step]);
  reveal(box, box.querySelector<HTMLElement>("[aria-current=true]"));
}

function notes(view: View): string[] {
  const { step, model: { run: { calls: { heapBytes, omitted, work, detailed } } } } = view;
  if (step === 0) return [];
  const grown = heapBytes[step] - heapBytes[step - 1];
  return [
    grown > 0 && `The heap grew by ${counted(grown, "byte")}.`,
    work[step] === 0 && "This call touched no memory.",
    !detailed[step] && `Only writes were kept here${view.flagTo("keeps reads and lines too")}.`,
    omitted[step] > 0 &&
    `${grouped(omitted[step])} accesses in the middle of this long call were left out.`,
  ].filter((note) => note !== false);
}

function accessRow(view: View, row: number): HTMLElement {
  const { model } = view;
  const { kind, address, size } = model.run.accesses;
  const writes = isWrite(kind[row]);
  const stored = isBulk(kind[row])
    ? counted(size[row], "byte")
    : model.valueText(model.history.valueOf(row));
  const hasOld = writes && !isBulk(kind[row]);
  return selectable(view, row, writes ? "write" : "read", view.model.stackOf(row), [
    element("span", "verb", writes ? "■ write" : "○ read"),
    element("span", "", model.nameOf(address[row])),
    element(
      "span",
      "",
      hasOld && element("span", "faint", `${model.valueText(model.history.oldOf(row))} → `),
      stored,
    ),
  ]);
}

function faultRow(view: View, row: number): HTMLElement {
  const { address } = view.model.data.failure!;
  return selectable(view, row, "failed", view.model.failureStack, [
    element("span", "verb", "✗ fails"),
    element("span", "", address !== undefined && view.model.nameOf(address)),
    element("span", ""),
  ]);
}

function selectable(
  view: View,
  row: number,
  classes: string,
  stack: readonly Frame[],
  cells: HTMLElement[],
): HTMLElement {
  const frame = view.model.tellingFrame(stack);
  const place = element("span", "number faint", frame && frameText(frame));
  const made = element("div", `row ${classes}`, ...cells, place);
  made.ariaCurrent = String(row === view.row);
  return clickable(made, () => view.select(row));
}
