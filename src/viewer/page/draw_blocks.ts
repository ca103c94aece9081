import { grouped } from "../../base/text.ts";
import {
  type Band,
  CHARACTER_WIDTH,
  label,
  STATIC_LEFT,
  STATIC_WIDTH,
  type Surface,
} from "./canvas.ts";
import { between, endOf, type Extent } from "./ranges.ts";
import type { Scene } from "./scene.ts";
import type { View } from "./view.ts";

/** With fewer pixels than this for each block, columns show shares instead of blocks. */
const PIXELS_PER_BLOCK = 3;
const HATCH_STEP = 4;

/** Draws payload solid, overhead hatched and free space empty, so that no colour is needed. */
export function drawBlocks(surface: Surface, band: Band, scene: Scene): void {
  const { pen, palette } = surface;
  const { top, bottom, range } = band;
  const shown = <Item extends Extent>(items: readonly Item[]): Item[] =>
    between(items, range.address, endOf(range));
  const [mapped, payloads, free] = [shown(scene.mapped), shown(scene.payloads), shown(scene.free)];
  const outlines = new Path2D();
  for (const region of mapped) {
    const [x, width] = band.boxOf(region);
    outlines.rect(x, top, width, bottom - top);
  }
  if (band.statics.size > 0) outlines.rect(STATIC_LEFT, top, STATIC_WIDTH, bottom - top);
  hatch(surface, outlines);

  if ((payloads.length + free.length) * PIXELS_PER_BLOCK > band.right - band.left) {
    drawShares(surface, band, free, palette.free, "top");
    drawShares(surface, band, payloads, palette.payload, "bottom");
  } else {
    drawEach(surface, band, free, palette.free, palette.link);
    drawEach(surface, band, payloads, palette.payload);
    pen.fillStyle = palette.ink;
    const borders = shown(scene.blocks);
    if (borders.length * 4 * PIXELS_PER_BLOCK < band.right - band.left) {
      for (const { address } of borders) {
        if (band.shows(address)) pen.fillRect(band.xOf(address) - 0.5, top, 1, bottom - top);
      }
    }
  }
  pen.strokeStyle = palette.faint;
  pen.stroke(outlines);
}

/** Names the blocks that are wide enough. */
export function labelBlocks(surface: Surface, band: Band, { scene, model }: View): void {
  const { palette } = surface;
  const write = (block: Extent, name: string, colour: string) => {
    const [x, width] = band.boxOf(block);
    [name, `${grouped(block.size)} B`].forEach((text, line) => {
      if (text.length * CHARACTER_WIDTH + 4 > width) return;
      label(surface, text, x + width / 2, band.top + 13 + 14 * line, colour, "center");
    });
  };
  const isWide = ({ size }: Extent): boolean => size * band.pixelsPerByte > 2 * CHARACTER_WIDTH;
  const [from, to] = [band.range.address, endOf(band.range)];
  for (const block of between(scene.free, from, to).filter(isWide)) {
    write(block, "free", palette.link);
  }
  for (const block of between(scene.payloads, from, to).filter(isWide)) {
    write(block, model.worded(`#${block.id}`), palette["on-payload"]);
  }
}

function hatch({ pen, palette }: Surface, area: Path2D): void {
  const side = Math.round(HATCH_STEP * devicePixelRatio);
  const tile = new OffscreenCanvas(side, side).getContext("2d")!;
  tile.fillStyle = palette.overhead;
  tile.fillRect(0, 0, side, side);
  tile.fillStyle = palette.hatch;
  for (let x = 0; x < side; x++) tile.fillRect(x, side - 1 - x, Math.round(devicePixelRatio), 1);
  const pattern = pen.createPattern(tile.canvas, "repeat")!;
  pattern.setTransform(new DOMMatrix().scale(1 / devicePixelRatio));
  pen.fillStyle = pattern;
  pen.fill(area);
}

function drawEach(
  { pen }: Surface,
  band: Band,
  blocks: readonly Extent[],
  colour: string,
  edge?: string,
): void {
  for (const block of blocks) {
    const [x, width] = band.boxOf(block);
    pen.fillStyle = colour;
    pen.fillRect(x, band.top, width, band.bottom - band.top);
    if (!edge || width < 6) continue;
    pen.strokeStyle = edge;
    pen.strokeRect(x + 0.5, band.top + 0.5, width - 1, band.bottom - band.top - 1);
  }
}

/** Fills each column of pixels, from one side, by the share of its bytes that `blocks` hold. */
function drawShares(
  { pen }: Surface,
  band: Band,
  blocks: readonly Extent[],
  colour: string,
  side: "top" | "bottom",
): void {
  const shares = new Float32Array(Math.ceil(band.right) + 1);
  for (const block of blocks) {
    const end = band.xOf(endOf(block));
    for (let x = band.xOf(block.address); x < end; x = Math.floor(x) + 1) {
      shares[Math.floor(x)] += Math.min(Math.floor(x) + 1, end) - x;
    }
  }
  pen.fillStyle = colour;
  shares.forEach((share, x) => {
    const height = Math.min(share, 1) * (band.bottom - band.top);
    if (share > 0) pen.fillRect(x, side === "top" ? band.top : band.bottom - height, 1, height);
  });
}
