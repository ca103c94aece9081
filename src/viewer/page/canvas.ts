import { HEAP_BASE } from "../../machine/layout.ts";
import { clamp, endOf, type Extent } from "./ranges.ts";

const INKS = [
  "paper",
  "ink",
  "faint",
  "rule",
  "panel",
  "accent",
  "bad",
  "payload",
  "on-payload",
  "overhead",
  "hatch",
  "free",
  "link",
  "write",
] as const;

/** The colours of the style sheet, in the current scheme. */
export type Palette = Readonly<Record<(typeof INKS)[number], string>>;

/** A canvas that is cleared and ready, in CSS pixels. */
export interface Surface {
  readonly pen: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  readonly palette: Palette;
}

/** The size of a character of the canvases' one font, near enough to fit labels by. */
export const CHARACTER_WIDTH = 6.7;

/** By the colour of text, which tells light from dark. */
const palettes = new Map<string, Palette>();

/** Sizes and clears a canvas. */
export function surfaceOf(canvas: HTMLCanvasElement): Surface {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [wide, high] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== wide || canvas.height !== high) [canvas.width, canvas.height] = [wide, high];
  const pen = canvas.getContext("2d")!;
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
  pen.textBaseline = "middle";
  return { pen, width, height, palette: paletteOf(canvas) };
}

/** Writes text. */
export function label(
  { pen }: Surface,
  text: string,
  x: number,
  y: number,
  colour: string,
  align: CanvasTextAlign = "left",
): void {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

/** Starts a new path through points given as x, y, x, y, … */
export function trace({ pen }: Surface, ...points: number[]): void {
  pen.beginPath();
  for (let index = 0; index < points.length; index += 2) {
    pen.lineTo(points[index], points[index + 1]);
  }
}

/** Draws the ✗ that marks the failure. */
export function cross({ pen, palette }: Surface, x: number, y: number): void {
  pen.save();
  pen.beginPath();
  for (const slope of [1, -1]) {
    pen.moveTo(x - 5, y - 5 * slope);
    pen.lineTo(x + 5, y + 5 * slope);
  }
  pen.lineCap = "round";
  for (const [colour, width] of [[palette.paper, 6], [palette.bad, 2.5]] as const) {
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke();
  }
  pen.restore();
}

/** Calls `start` as a pointer goes down on an element, and its result there and at each move. */
export function onDrag(
  target: HTMLElement,
  start: (down: PointerEvent) => (move: PointerEvent) => void,
): void {
  target.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const move = start(down);
    target.setPointerCapture(down.pointerId);
    target.addEventListener("pointermove", move);
    const stop = () => target.removeEventListener("pointermove", move);
    target.addEventListener("lostpointercapture", stop, { once: true });
    move(down);
  });
}

// light-dark() resolves only where a colour is used, so each is tried on as the text colour.
function paletteOf(probe: HTMLElement): Palette {
  const resolved = (name: string): string => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  };
  const ink = resolved("ink");
  if (!palettes.has(ink)) {
    palettes.set(ink, Object.fromEntries(INKS.map((name) => [name, resolved(name)])) as Palette);
  }
  return palettes.get(ink)!;
}

/** Static data lies far from the heap, so it gets a box and a scale of its own, on the left. */
export const STATIC_LEFT = 1;
export const STATIC_WIDTH = 56;
const HEAP_LEFT = 80;
const RIGHT_MARGIN = 12;

/** A horizontal band of a canvas that shows a range of the heap to scale. */
export class Band {
  readonly range: Extent;
  readonly statics: Extent;
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  readonly pixelsPerByte: number;

  constructor(range: Extent, statics: Extent, canvasWidth: number, top: number, height: number) {
    this.range = range;
    this.statics = statics;
    this.left = statics.size > 0 ? HEAP_LEFT : 2;
    this.right = canvasWidth - RIGHT_MARGIN;
    this.top = top;
    this.bottom = top + height;
    this.pixelsPerByte = (this.right - this.left) / range.size;
  }

  /** Whether an address is in static data. */
  isStatic(address: number): boolean {
    return address >= this.statics.address && address < endOf(this.statics);
  }

  /** Whether the band shows any of these bytes. */
  shows(address: number, size: number = 1): boolean {
    return this.isStatic(address) ||
      (address + Math.max(size, 1) > this.range.address && address < endOf(this.range));
  }

  /** Where an address is, or the edge beyond which it lies. */
  xOf(address: number): number {
    if (this.isStatic(address)) {
      return STATIC_LEFT + (address - this.statics.address) / this.statics.size * STATIC_WIDTH;
    }
    const x = this.left + (address - this.range.address) * this.pixelsPerByte;
    return clamp(x, this.left, this.right);
  }

  /** The left edge and the width of what the band shows of an extent: at least `least` wide. */
  boxOf({ address, size }: Extent, least: number = 1): [x: number, width: number] {
    const x = this.xOf(address);
    const width = this.isStatic(address)
      ? size / this.statics.size * STATIC_WIDTH
      : this.xOf(Math.max(address + size, HEAP_BASE)) - x;
    return width < least ? [x - (least - width) / 2, least] : [x, width];
  }

  /** The address under a point. */
  addressAt(x: number): number {
    if (x < this.left && this.statics.size > 0) {
      return this.statics.address + Math.max(x - STATIC_LEFT, 0) / STATIC_WIDTH * this.statics.size;
    }
    return this.range.address + (x - this.left) / this.pixelsPerByte;
  }
}
