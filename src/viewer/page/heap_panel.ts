import { clip, grouped } from "../../base/text.ts";
import { HEAP_BASE, roundUp } from "../../machine/layout.ts";
import {
  Band,
  CHARACTER_WIDTH,
  cross,
  label,
  onDrag,
  STATIC_LEFT,
  STATIC_WIDTH,
  type Surface,
  surfaceOf,
  trace,
} from "./canvas.ts";
import { drawArrows } from "./draw_arrows.ts";
import { drawBlocks, labelBlocks } from "./draw_blocks.ts";
import { endOf } from "./ranges.ts";
import type { View } from "./view.ts";
import { isWrite, wordStates } from "./words_panel.ts";

const OVERVIEW = { top: 28, height: 24, rise: 24 };
const DETAIL = { top: 124, height: 54, rise: 50 };
/** From this many pixels a word on, the detail marks words off, and then shows their values. */
const TICKED_WORD = 9;
const LEGIBLE_WORD = 8 * CHARACTER_WIDTH;
const PIXELS_PER_ADDRESS = 100;
const CLICK_SLOP = 4;

/** Draws the whole heap, and under it the part around the current call. */
export function drawHeap(view: View): void {
  const { overview, detail } = bandsOf(view);
  // The marks of reads and writes lie between the band and its addresses.
  const ruler = detail.bottom + (view.isPicture ? 12 : 30);
  view.part("heap").style.height = `${ruler + 10}px`;
  const surface = surfaceOf(view.part("heap"));
  const { scene } = view;
  const { palette } = surface;
  if (scene.mapped.length > 0 && !view.isWhole) drawFunnel(surface, overview, detail);
  for (const band of view.isWhole ? [detail] : [overview, detail]) {
    drawBlocks(surface, band, scene);
    drawCall(surface, band, view);
    const { rise } = band === detail ? DETAIL : OVERVIEW;
    if (!drawArrows(surface, band, scene.lists, rise)) {
      const note = "too many links to draw at this scale";
      label(surface, note, band.right, band.top - 9, palette.faint, "right");
    }
  }
  labelBlocks(surface, detail, view);
  drawWords(surface, detail, view);
  drawAddresses(surface, detail, view, ruler);
  const staticCentre = STATIC_LEFT + STATIC_WIDTH / 2;
  const staticText = view.model.run.variables.length === 1
    ? clip(view.model.run.variables[0].name || "static", 9)
    : view.model.statics.size > 0 && "static";
  label(surface, staticText || "", staticCentre + 2, ruler, palette.faint, "center");
  if (scene.mapped.length === 0) {
    const middle = (detail.left + detail.right) / 2;
    label(surface, "The heap is empty.", middle, detail.top + 27, palette.faint, "center");
  }
  view.part("zoom").textContent =
    `${grouped(Math.min(detail.range.size, scene.end - HEAP_BASE))} of ` +
    `${grouped(scene.end - HEAP_BASE)} bytes`;
}

/** Lets the pointer pan, zoom and pick a word. */
export function wireHeap(view: View): void {
  const isOnOverview = ({ offsetY }: MouseEvent): boolean =>
    offsetY < OVERVIEW.top + OVERVIEW.height + 16;
  onDrag(view.part("heap"), (down) => {
    const { overview, detail } = bandsOf(view);
    if (isOnOverview(down)) return ({ offsetX }) => view.panTo(overview.addressAt(offsetX));
    const centre = detail.range.address + detail.range.size / 2;
    const address = detail.addressAt(down.offsetX);
    view.selectWord(address - address % 4);
    return ({ offsetX }) => {
      const moved = offsetX - down.offsetX;
      if (Math.abs(moved) > CLICK_SLOP) view.panTo(centre - moved / detail.pixelsPerByte);
    };
  });
  view.part("heap").addEventListener("wheel", (event) => {
    event.preventDefault();
    const { detail } = bandsOf(view);
    const isAimed = !isOnOverview(event) && event.offsetX >= detail.left;
    const factor = 2 ** (-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 100) / 200);
    view.zoom(factor, isAimed ? detail.addressAt(event.offsetX) : undefined);
  }, { passive: false });
}

function bandsOf(view: View): { overview: Band; detail: Band } {
  const { scene, window, model: { statics } } = view;
  const whole = { address: HEAP_BASE, size: Math.max(scene.end - HEAP_BASE, 1) };
  const width = view.part("heap").clientWidth;
  const all = { address: HEAP_BASE, size: Math.max(view.model.mappedBytes, 1) };
  // With no static data there is no list, and so no arrow to leave room for.
  const top = !view.isWhole ? DETAIL.top : statics.size > 0 ? DETAIL.rise + 8 : 4;
  return {
    overview: new Band(whole, statics, width, OVERVIEW.top, OVERVIEW.height),
    detail: new Band(view.isWhole ? all : window, statics, width, top, DETAIL.height),
  };
}

/** Joins the detail to the part of the overview that it magnifies. */
function drawFunnel(surface: Surface, overview: Band, detail: Band): void {
  const { pen, palette } = surface;
  const [x, width] = overview.boxOf(detail.range, 3);
  const [neck, shoulder] = [overview.bottom + 4, detail.top - 30];
  trace(surface, x, neck, detail.left, shoulder, detail.left, detail.bottom);
  pen.lineTo(detail.right, detail.bottom);
  pen.lineTo(detail.right, shoulder);
  pen.lineTo(x + width, neck);
  pen.fillStyle = palette.panel;
  pen.fill();
  pen.fillStyle = palette.ink;
  pen.fillRect(x, overview.bottom + 1, width, 3);
}

/** Outlines the call's block, and marks what it read, what it wrote, and where it failed. */
function drawCall(surface: Surface, band: Band, view: View): void {
  const { pen, palette } = surface;
  const { model, step, word, faultAddress } = view;
  const height = band.bottom - band.top;
  const subject = model.subjectOf(step);
  pen.save();
  if (subject && band.shows(subject.address, subject.size)) {
    const [x, width] = band.boxOf(subject, 2);
    pen.strokeStyle = step === model.failedStep ? palette.bad : palette.ink;
    pen.setLineDash(step === model.failedStep ? [5, 3] : []);
    pen.lineWidth = 2;
    pen.strokeRect(x, band.top - 2, width, height + 4);
  }
  pen.restore();
  if (view.isPicture) return;

  const { kind, address, size } = model.run.accesses;
  const { start, end } = model.rowsOf(step);
  const [reads, writes] = [new Path2D(), new Path2D()];
  const marked = new Set<number>();
  for (let row = start; row < Math.min(end, (view.row ?? end) + 1); row++) {
    if (!band.shows(address[row], size[row])) continue;
    const [x, width] = band.boxOf({ address: address[row], size: size[row] }, 5);
    const key = (Math.round(x) * 4096 + Math.round(width)) * 4 + kind[row];
    if (marked.has(key)) continue;
    marked.add(key);
    if (isWrite(kind[row])) writes.rect(x + 0.5, band.bottom + 6, width - 1, 6);
    else reads.roundRect(x + 1, band.bottom + 14.5, width - 2, 4.5, 3);
  }
  pen.fillStyle = palette.write;
  pen.fill(writes);
  pen.strokeStyle = palette.faint;
  pen.stroke(reads);

  if (word !== undefined && band.shows(word)) {
    const [x, width] = band.boxOf({ address: word, size: 4 }, 2);
    pen.strokeStyle = palette.ink;
    pen.strokeRect(x, band.bottom - Math.min(height, 20), width, Math.min(height, 20));
  }
  if (faultAddress !== undefined && band.shows(faultAddress)) {
    const [x, width] = band.boxOf({ address: faultAddress, size: 4 }, 0);
    cross(surface, x + width / 2, band.bottom + 10);
  }
}

function drawWords(surface: Surface, band: Band, view: View): void {
  const { pen, palette } = surface;
  const pixels = 4 * band.pixelsPerByte;
  if (pixels < TICKED_WORD) return;
  const stateOf = wordStates(view);
  const end = Math.min(endOf(band.range), view.scene.end);
  for (let word = roundUp(Math.max(band.range.address, HEAP_BASE), 4); word < end; word += 4) {
    const x = band.xOf(word);
    pen.fillStyle = palette.faint;
    pen.fillRect(x - 0.5, band.bottom - 5, 1, 5);
    const { value, size = 4 } = stateOf(word);
    const width = Math.max(size, 4) * band.pixelsPerByte;
    if (value === undefined || x + width > band.right + 1) continue;
    const text = view.model.valueText(value);
    if (width < LEGIBLE_WORD || text.length * CHARACTER_WIDTH > width) continue;
    pen.fillStyle = palette.paper;
    pen.fillRect(x + 1.5, band.bottom - 18, width - 3, 16);
    label(surface, text, x + width / 2, band.bottom - 9.5, palette.ink, "center");
  }
}

function drawAddresses(surface: Surface, band: Band, { model }: View, y: number): void {
  const step = Math.max(2 ** Math.ceil(Math.log2(PIXELS_PER_ADDRESS / band.pixelsPerByte)), 4);
  const end = endOf(band.range);
  const first = roundUp(Math.max(band.range.address, HEAP_BASE), step);
  for (let address = first; address < end; address += step) {
    const x = band.xOf(address);
    const text = model.hex(address);
    if (x + 4 + text.length * CHARACTER_WIDTH > surface.width) continue;
    surface.pen.fillStyle = surface.palette.faint;
    surface.pen.fillRect(x - 0.5, y - 7, 1, 12);
    label(surface, text, x + 4, y, surface.palette.faint);
  }
}
