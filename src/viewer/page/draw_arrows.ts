import { type Band, label, type Surface, trace } from "./canvas.ts";
import type { ShownList } from "./scene.ts";
import type { Extent } from "./ranges.ts";

interface Arrow {
  readonly from: Extent;
  readonly to: Extent;
  /** The place in its list of the node that it leads to, from 1; 0 for the list's last link. */
  readonly place: number;
  readonly list: number;
  readonly isBroken: boolean;
}

interface Badge {
  readonly text: string;
  readonly x: number;
  readonly y: number;
  readonly colour: string;
}

/** Lower arcs than this have no room for a badge. */
const BADGED_RISE = 30;
/** More arrows than this in one band are a blur, so none is drawn until the user zooms in. */
const MOST_ARROWS = 120;
const MOST_NUMBERS = 20;
const DASHES = [[], [6, 3], [2, 2], [8, 2, 2, 2]];

/** Draws the lists as arcs over a band, at most `rise` high. Returns false if there are too many. */
export function drawArrows(
  surface: Surface,
  band: Band,
  lists: readonly ShownList[],
  rise: number,
): boolean {
  const { pen, palette } = surface;
  const arrows = arrowsIn(band, lists);
  if (arrows.length > MOST_ARROWS) return false;
  const badges: Badge[] = [];
  pen.save();
  pen.globalAlpha = arrows.length > MOST_NUMBERS ? 0.55 : 1;
  pen.lineWidth = arrows.length > MOST_NUMBERS ? 1 : 1.4;
  for (const { from, to, place, list, isBroken } of arrows) {
    const [startX, endX] = [anchor(band, from, 0.65), anchor(band, to, 0.35)];
    const height = rise * Math.min(0.35 + Math.sqrt(Math.abs(endX - startX)) / 36, 1);
    // A link to or from outside the band leaves it sideways, at the height of its arc.
    const [startY, endY] = [from, to].map(({ address, size }) =>
      band.shows(address, size) ? band.top : band.top - 0.85 * height
    );
    const peak = band.top - 1.25 * height;
    const middle = (startX + endX) / 2;
    const handle = (x: number, y: number): [number, number] =>
      y < band.top ? [middle, y] : [x, peak];
    pen.strokeStyle = pen.fillStyle = isBroken ? palette.bad : palette.link;
    pen.setLineDash(isBroken ? [4, 3] : DASHES[list % DASHES.length]);
    trace(surface, startX, startY);
    pen.bezierCurveTo(...handle(startX, startY), ...handle(endX, endY), endX, endY - 1);
    pen.stroke();
    const back = endX - 7 * Math.sign(endX - startX);
    if (endY < band.top) trace(surface, endX, endY - 1, back, endY - 4.5, back, endY + 2.5);
    else trace(surface, endX, endY, endX - 3.5, endY - 7, endX + 3.5, endY - 7);
    pen.fill();
    const [[x1, y1], [x2, y2]] = [handle(startX, startY), handle(endX, endY)];
    const halfway = (a: number, b: number, c: number, d: number): number =>
      (a + 3 * b + 3 * c + d) / 8;
    const [x, y] = [halfway(startX, x1, x2, endX), halfway(startY, y1, y2, endY)];
    if (isBroken) badges.unshift({ text: "!", x, y, colour: palette.bad });
    else if (place > 0 && arrows.length <= MOST_NUMBERS) {
      badges.push({ text: String(place), x, y, colour: palette.link });
    }
  }
  pen.restore();
  for (const [index, badge] of (rise >= BADGED_RISE ? badges : []).entries()) {
    const isHidden = badges.slice(0, index).some(({ x, y }) =>
      Math.abs(x - badge.x) < 18 && Math.abs(y - badge.y) < 14
    );
    if (!isHidden) drawBadge(surface, badge);
  }
  return true;
}

function arrowsIn(band: Band, lists: readonly ShownList[]): Arrow[] {
  const arrows: Arrow[] = [];
  const isOnHeap = ({ address, size }: Extent): boolean =>
    !band.isStatic(address) && band.shows(address, size);
  lists.forEach(({ head, nodes, last, broken }, list) => {
    const add = (from: Extent, to: Extent, place: number, isBroken: boolean) => {
      const isShown = isOnHeap(from) || isOnHeap(to);
      if (isShown && arrows.length <= MOST_ARROWS) arrows.push({ from, to, place, list, isBroken });
    };
    if (head !== undefined) add({ address: head, size: 4 }, nodes[0], 1, broken.has(0));
    for (let index = 1; index < nodes.length; index++) {
      add(nodes[index - 1], nodes[index], index + 1, broken.has(index));
    }
    if (last && last.kind !== "null") {
      add(nodes.at(-1)!, { address: last.to, size: 0 }, 0, broken.has(nodes.length));
    }
  });
  return arrows;
}

/** Arrows arrive left of where they leave, near the start of what shows of a block. */
function anchor(band: Band, block: Extent, share: number): number {
  const [x, width] = band.boxOf({ address: block.address, size: block.size || 8 }, 0);
  return x + share * Math.min(width, 48);
}

function drawBadge(surface: Surface, { text, x, y, colour }: Badge): void {
  const { pen, palette } = surface;
  const width = 8 + 7 * text.length;
  pen.beginPath();
  pen.roundRect(x - width / 2, y - 7.5, width, 15, 7.5);
  pen.fillStyle = palette.paper;
  pen.strokeStyle = colour;
  pen.fill();
  pen.stroke();
  label(surface, text, x, y + 0.5, colour, "center");
}
