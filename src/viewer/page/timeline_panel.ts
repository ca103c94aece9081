import { grouped } from "../../base/text.ts";
import { cross, label, onDrag, type Surface, surfaceOf, trace } from "./canvas.ts";
import { fill, part } from "./dom.ts";
import type { Model } from "./model.ts";
import { clamp } from "./ranges.ts";
import type { View } from "./view.ts";

const LEFT = 80;
const RIGHT_MARGIN = 12;
const TOP = 8;
const AXIS_HEIGHT = 18;

const canvas = (): HTMLCanvasElement => part("plot");

/** Plots live bytes and heap size over the run, with the current step marked. */
export function drawTimeline({ model, step }: View): void {
  const surface = surfaceOf(canvas());
  const { pen, palette, width, height } = surface;
  const { liveBytes, heapBytes, detailed } = model.run.calls;
  const [right, base] = [width - RIGHT_MARGIN, height - AXIS_HEIGHT];
  const stepWidth = (right - LEFT) / (model.lastStep + 1);
  const xOf = (step: number): number => LEFT + (step + 0.5) * stepWidth;
  const most = Math.max(heapBytes[model.lastStep], 1);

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

  label(surface, sizeText(heapBytes[model.lastStep]), LEFT - 8, TOP, palette.faint, "right");
  label(surface, "0", LEFT - 8, base - 3, palette.faint, "right");
  label(surface, model.numberOf(0), xOf(0) - 3, base + 11, palette.faint);
  label(
    surface,
    model.numberOf(model.lastStep),
    xOf(model.lastStep) + 3,
    base + 11,
    palette.faint,
    "right",
  );
  pen.fillStyle = palette.rule;
  pen.fillRect(LEFT, base + 1, right - LEFT, 1);
  if (detailed.includes(0, 1)) {
    pen.fillStyle = palette.write;
    for (let first = detailed.indexOf(1); first !== -1;) {
      const end = detailed.indexOf(0, first);
      const [from, to] = [xOf(first), xOf(end === -1 ? model.lastStep : end - 1)];
      pen.fillRect(from - 1, base + 1, to - from + 2, 3);
      first = end === -1 ? -1 : detailed.indexOf(1, end);
    }
    const middle = clamp(xOf(model.recording.focus), LEFT + 130, right - 130);
    label(surface, "reads and lines kept", middle, base + 11, palette.write, "center");
  }

  pen.fillStyle = palette.accent;
  pen.fillRect(xOf(step) - 1, 0, 2, base);
  trace(surface, xOf(step) - 5, 0, xOf(step) + 5, 0, xOf(step), 7);
  pen.fill();
  if (model.endsInCrash) cross(surface, xOf(model.lastStep), (TOP + base) / 2);
  describe(model, step);
}

/** Makes the plot a slider, and the number beside it a way to any step. */
export function wireTimeline(view: View): void {
  const { lastStep, run: { skipped } } = view.model;
  onDrag(canvas(), () => ({ offsetX }): void => {
    const share = (offsetX - LEFT) / (canvas().clientWidth - RIGHT_MARGIN - LEFT);
    view.goTo(share * (lastStep + 1) - 0.5);
  });
  const input = part<HTMLInputElement>("step");
  input.addEventListener("change", () => {
    const typed = Number(input.value.replace(/[\s,._]/g, ""));
    view.goTo(Number.isFinite(typed) ? typed - skipped : view.step);
    input.blur();
  });
  input.size = view.model.numberOf(lastStep).length + 1;
  canvas().ariaValueMin = String(skipped);
  canvas().ariaValueMax = String(skipped + lastStep);
  fill(part("steps"), `of ${grouped(view.model.recording.callCount)}`);
}

function describe(model: Model, step: number): void {
  const { calls: { liveBytes, heapBytes }, labels, skipped } = model.run;
  part<HTMLInputElement>("step").value = model.numberOf(step);
  fill(part("live-bytes"), grouped(liveBytes[step]));
  fill(part("heap-bytes"), grouped(heapBytes[step]));
  const used = heapBytes[step] > 0 &&
    `${(100 * liveBytes[step] / heapBytes[step]).toFixed(1)}% used`;
  fill(part("utilization"), used);
  canvas().ariaValueNow = String(step + skipped);
  canvas().ariaValueText = `step ${model.numberOf(step)}, ${labels[step]}`;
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
