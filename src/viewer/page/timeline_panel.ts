import { grouped } from "../../base/text.ts";
import { cross, label, onDrag, type Surface, surfaceOf, trace } from "./canvas.ts";
import { fill } from "./dom.ts";
import { clamp } from "./ranges.ts";
import type { View } from "./view.ts";

const LEFT = 80;
const RIGHT_MARGIN = 12;
const TOP = 8;
const AXIS_HEIGHT = 18;

/** Plots live bytes and heap size over the run, with the current step marked. */
export function drawTimeline(view: View): void {
  const { model, step, model: { lastStep } } = view;
  const surface = surfaceOf(view.part("plot"));
  const { pen, palette, width, height } = surface;
  const { liveBytes, heapBytes, detailed } = model.run.calls;
  const [right, base] = [width - RIGHT_MARGIN, height - AXIS_HEIGHT];
  const stepWidth = (right - LEFT) / (lastStep + 1);
  const xOf = (step: number): number => LEFT + (step + 0.5) * stepWidth;
  const most = Math.max(heapBytes[lastStep], 1);

  outline(surface, liveBytes, most);
  pen.strokeStyle = pen.fillStyle = palette.payload;
  pen.stroke();
  pen.lineTo(right, base);
  pen.lineTo(LEFT, base);
  pen.globalAlpha = 0.45;
  pen.fill();
  pen.globalAlpha = 1;
  outline(surface, heapBytes, most);
  pen.strokeStyle = palette.ink;
  pen.lineWidth = 1.5;
  pen.stroke();

  label(surface, sizeText(heapBytes[lastStep]), LEFT - 8, TOP, palette.faint, "right");
  label(surface, "0", LEFT - 8, base - 3, palette.faint, "right");
  label(surface, model.numberOf(0), xOf(0) - 3, base + 11, palette.faint);
  label(surface, model.numberOf(lastStep), xOf(lastStep) + 3, base + 11, palette.faint, "right");
  pen.fillStyle = palette.rule;
  pen.fillRect(LEFT, base + 1, right - LEFT, 1);
  if (detailed.includes(0, 1)) {
    pen.fillStyle = palette.write;
    for (let first = detailed.indexOf(1); first !== -1;) {
      const end = detailed.indexOf(0, first);
      const [from, to] = [xOf(first), xOf(end === -1 ? lastStep : end - 1)];
      pen.fillRect(from - 1, base + 1, to - from + 2, 3);
      first = end === -1 ? -1 : detailed.indexOf(1, end);
    }
    const middle = clamp(xOf(model.data.focus), LEFT + 130, right - 130);
    label(surface, "reads and lines kept", middle, base + 11, palette.write, "center");
  }

  pen.fillStyle = palette.accent;
  pen.fillRect(xOf(step) - 1, 0, 2, base);
  trace(surface, xOf(step) - 5, 0, xOf(step) + 5, 0, xOf(step), 7);
  pen.fill();
  if (model.endsInFailure) cross(surface, xOf(lastStep), (TOP + base) / 2);
}

/** Makes the plot a slider, and the number beside it a way to any step. */
export function wireTimeline(view: View): void {
  const { lastStep, run: { skipped } } = view.model;
  onDrag(view.part("plot"), () => ({ offsetX }) => {
    const share = (offsetX - LEFT) / (view.part("plot").clientWidth - RIGHT_MARGIN - LEFT);
    view.goTo(share * (lastStep + 1) - 0.5);
  });
  const input = view.part<HTMLInputElement>("step");
  input.addEventListener("change", () => {
    const typed = Number(input.value.replace(/[\s,._]/g, ""));
    view.goTo(Number.isFinite(typed) ? typed - skipped : view.step);
    input.blur();
  });
  input.size = view.model.numberOf(lastStep).length + 1;
  view.part("plot").ariaValueMin = String(skipped);
  view.part("plot").ariaValueMax = String(skipped + lastStep);
  fill(view.part("steps"), `of ${grouped(view.model.data.callCount)}`);
}

/** Says which step is on show. */
export function drawStep(view: View): void {
  const { model, step } = view;
  const { calls: { liveBytes, heapBytes }, labels, results, skipped } = model.run;
  view.part<HTMLInputElement>("step").value = model.numberOf(step);
  fill(
    view.part("current-call"),
    model.worded(labels[step] + (results[step] && ` → ${results[step]}`)),
  );
  fill(view.part("live-bytes"), grouped(liveBytes[step]));
  fill(view.part("heap-bytes"), grouped(heapBytes[step]));
  const used = heapBytes[step] > 0 &&
    `${(100 * liveBytes[step] / heapBytes[step]).toFixed(1)}% used`;
  fill(view.part("utilization"), used);
  view.part("plot").ariaValueNow = String(step + skipped);
  view.part("plot").ariaValueText = `step ${model.numberOf(step)}, ${labels[step]}`;
}

/** Makes the path of a column as stairs. Where steps share a pixel, their highest value counts. */
function outline({ pen, width, height }: Surface, values: Uint32Array, most: number): void {
  const [span, base] = [width - RIGHT_MARGIN - LEFT, height - AXIS_HEIGHT];
  const stairs = Math.min(values.length, span);
  pen.beginPath();
  for (let stair = 0, step = 0; stair < stairs; stair++) {
    let highest = 0;
    for (const end = (stair + 1) * values.length / stairs; step < end - 1e-6; step++) {
      highest = Math.max(highest, values[step]);
    }
    const y = base - highest / most * (base - TOP);
    pen.lineTo(LEFT + stair * span / stairs, y);
    pen.lineTo(LEFT + (stair + 1) * span / stairs, y);
  }
}

function sizeText(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [unit, name] = bytes < 2 ** 20 ? [2 ** 10, "KiB"] : [2 ** 20, "MiB"];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}
