import * as Plot from "@observablehq/plot";
import { DOMImplementation } from "@xmldom/xmldom";
import { escapeMarkup, Html, html } from "../../base/html.ts";
import type { Axis } from "../experiment.ts";
import type { Estimate, PlotResult, Point, Provenance, SeriesResult } from "../result.ts";

interface Look {
  readonly colour: string;
  readonly symbol: Plot.SymbolName;
  readonly dash?: string;
}

interface AxisOptions {
  readonly scale: Plot.ScaleOptions;
  readonly grid: { readonly ticks: number | number[] };
  readonly labels: Plot.AxisOptions;
}

interface DomNode {
  readonly localName?: string;
  /** A text has none. */
  readonly attributes?: Iterable<{ readonly name: string; readonly value: string }>;
  readonly childNodes: Iterable<DomNode>;
  readonly textContent: string | null;
}

// Mid-tones, which show on light and on dark paper. The symbol and the dash say the same in grey.
const COLOURS = ["#2f81d6", "#d9700a", "#1f9e74", "#c558a8", "#857ae0", "#a08a1a", "#db4b55"];
const SYMBOLS = ["circle", "square", "triangle", "diamond", "cross", "star", "wye"] as const;
const DASHES = [undefined, "7 3", "2 3", "9 3 2 3", "13 4", "4 6"];

const FONT_SIZE = 13;
/** About the width of a character, for want of a browser to measure text. */
const CHARACTER = 0.58 * FONT_SIZE;
const FRAME = { width: 520, height: 290 };
const MARGIN = { top: 34, bottom: 46, left: 68 };
const LEGEND = { gap: 16, sample: 36, row: 22 };
/** A series with more points than this is a curve, and gets a symbol only here and there. */
const MOST_SYMBOLS = 16;

const STROKE: Plot.VectorShapeImplementation = {
  draw(context, length): void {
    context.moveTo(0, 0);
    context.lineTo(0, -length);
  },
};

function lookOf(index: number): Look {
  return {
    colour: COLOURS[index % COLOURS.length],
    // The shift keeps an eighth series from looking like the first.
    symbol: SYMBOLS[(index + Math.floor(index / COLOURS.length)) % SYMBOLS.length],
    dash: DASHES[index % DASHES.length],
  };
}

/** Symbols are see-through, so that one does not hide another at the same place. */
function dotStyle({ colour, symbol }: Look): Plot.DotOptions {
  return { symbol, r: 4.5, stroke: colour, strokeWidth: 1.4, fill: colour, fillOpacity: 0.3 };
}

function lineStyle({ colour, dash }: Look): Plot.MarkOptions {
  return { stroke: colour, strokeWidth: 1.8, strokeDasharray: dash, strokeLinecap: "butt" };
}

function sizeOf({ series }: PlotResult): { width: number; height: number } {
  const longest = Math.max(0, ...series.map(({ name }) => name.length));
  const legend = LEGEND.gap + LEGEND.sample + Math.ceil((longest + 2) * CHARACTER);
  return {
    width: MARGIN.left + FRAME.width + legend,
    height: MARGIN.top + Math.max(FRAME.height, series.length * LEGEND.row) + MARGIN.bottom,
  };
}

/** The ends of an interval. On a log axis, one that reaches 0 is drawn upward only. */
function endsOf({ mean, ci95 }: Estimate, { log }: Axis): [number, number] {
  const low = mean - (ci95 ?? 0);
  return [log && low <= 0 ? mean : low, mean + (ci95 ?? 0)];
}

function seriesMarks(plot: PlotResult, { name, points }: SeriesResult, look: Look): Plot.Markish {
  const x = (point: Point): number => point.x.mean;
  const y = (point: Point): number => point.y.mean;
  const stride = plot.kind === "line" && points.length > MOST_SYMBOLS ? points.length >> 3 : 1;
  const marked = points.filter((_, index) => index % stride === 0);
  const bars = marked.flatMap((point): number[][] => {
    const [[left, right], [low, high]] = [endsOf(point.x, plot.x), endsOf(point.y, plot.y)];
    return [[left, y(point), right, y(point)], [x(point), low, x(point), high]];
  }).filter(([x1, y1, x2, y2]) => x1 !== x2 || y1 !== y2);
  return [
    plot.kind === "line" ? Plot.line(points, { x, y, ...lineStyle(look) }) : null,
    Plot.link(bars, { x1: "0", y1: "1", x2: "2", y2: "3", stroke: look.colour, marker: "tick" }),
    Plot.dot(marked, { x, y, ...dotStyle(look), title: (): string => name }),
  ];
}

// Plot's own legends are HTML, which an SVG file cannot hold.
function legendMarks({ kind }: PlotResult, name: string, look: Look, row: number): Plot.Markish {
  const at = { frameAnchor: "top-right", dy: 8 + row * LEGEND.row } as const;
  const middle = LEGEND.gap + LEGEND.sample / 2;
  const sample = { length: LEGEND.sample, rotate: 90, shape: STROKE };
  return [
    kind === "line" ? Plot.vector([0], { ...at, ...sample, ...lineStyle(look), dx: middle }) : null,
    Plot.dot([0], { ...at, dx: middle, ...dotStyle(look) }),
    Plot.text([name], {
      ...at,
      dx: LEGEND.gap + LEGEND.sample + 8,
      textAnchor: "start",
      lineAnchor: "middle",
    }),
  ];
}

/** Round values from the one below `low` to the one above `high`, so that both ends have a label. */
function logTicks(low: number, high: number): number[] {
  const steps = high / low > 1000 ? [1] : high / low > 10 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)) - 1; power <= Math.log10(high) + 1; power++) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  const first = ticks.findLastIndex((tick) => tick <= low);
  return ticks.slice(first, ticks.findIndex((tick) => tick >= high) + 1);
}

/** The scale that holds these estimates, and the options of its axis and its grid. */
function axisFor(axis: Axis, estimates: readonly Estimate[]): AxisOptions {
  const ends = estimates.flatMap((estimate) => endsOf(estimate, axis));
  const high = ends.reduce((a, b) => Math.max(a, b));
  const low = ends.reduce((a, b) => Math.min(a, b));
  const notation = high >= 1e6 ? "compact" : "standard";
  const text = (value: number): string =>
    value.toLocaleString("en-US", { maximumSignificantDigits: 6, notation });
  const ticks = axis.log ? logTicks(low, high) : undefined;
  return {
    scale: ticks
      ? { inset: 10, type: "log", domain: [ticks[0], ticks.at(-1)] }
      : { inset: 10, nice: true },
    grid: { ticks: ticks ?? 7 },
    labels: { text, label: axis.log ? `${axis.label}, log scale` : axis.label, labelArrow: "none" },
  };
}

// A serialiser would leave control characters in, which XML forbids.
function markupOf({ localName, attributes, childNodes, textContent }: DomNode): Html {
  if (!attributes) return html`${textContent ?? ""}`;
  const written = [...attributes]
    .map(({ name, value }) => ` ${name}="${escapeMarkup(value)}"`);
  const content = html`${[...childNodes].map(markupOf)}`;
  return new Html(`<${localName}${written.join("")}>${content.source}</${localName}>`);
}

/** A plot as an `svg` element, whose text takes the colour of its surroundings. */
export function plotMarkup(plot: PlotResult): Html {
  const isDrawable = ({ x, y }: Point): boolean =>
    (!plot.x.log || x.mean > 0) && (!plot.y.log || y.mean > 0);
  const series = plot.series
    .map(({ name, points }, index) => ({ name, points: points.filter(isDrawable), index }))
    .filter(({ points }) => points.length > 0);
  const points = series.flatMap(({ points }) => points);
  const [x, y] = (["x", "y"] as const).map((side): AxisOptions | undefined =>
    points.length > 0 ? axisFor(plot[side], points.map((point) => point[side])) : undefined
  );
  const { width, height } = sizeOf(plot);
  const figure = Plot.plot({
    document: new DOMImplementation().createHTMLDocument(),
    width,
    height,
    marginTop: MARGIN.top,
    marginBottom: MARGIN.bottom,
    marginLeft: MARGIN.left,
    marginRight: width - MARGIN.left - FRAME.width,
    ariaLabel: `${plot.y.label} against ${plot.x.label}`,
    x: x?.scale,
    y: y?.scale,
    marks: [
      Plot.frame({ strokeOpacity: 0.3 }),
      x && y
        ? [
          Plot.gridX(x.grid),
          Plot.gridY(y.grid),
          Plot.axisX({ ...x.grid, ...x.labels, labelAnchor: "center", labelOffset: 40 }),
          Plot.axisY({ ...y.grid, ...y.labels }),
        ]
        : Plot.text(["Nothing to plot"], { frameAnchor: "middle" }),
      series.map((one, row): Plot.Markish => [
        seriesMarks(plot, one, lookOf(one.index)),
        legendMarks(plot, one.name, lookOf(one.index), row),
      ]),
    ],
  });
  figure.setAttribute("font-size", String(FONT_SIZE));
  figure.setAttribute("role", "img");
  return markupOf(figure);
}

/** A plot as a file of its own: on white, under its title, and above how it was made. */
export function plotSvg(plot: PlotResult, { command, hardware }: Provenance): string {
  const { width, height } = sizeOf(plot);
  const [top, bottom] = [34, 40];
  const total = top + height + bottom;
  const parts = [
    html`<title>${plot.title}</title>`,
    html`<rect width="100%" height="100%" fill="#fff"></rect>`,
    html`<text x="12" y="24" font-size="16" font-weight="600">${plot.title}</text>`,
    html`<g transform="translate(8 ${top})">${plotMarkup(plot)}</g>`,
    ...[`${command} (${plot.sampling})`, hardware].map((line, index) =>
      html`<text x="12" y="${total - 24 + 14 * index}" font-size="10" fill="#59616e">${line}</text>`
    ),
  ];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width + 8}" height="${total}" ` +
    `viewBox="0 0 ${width + 8} ${total}" font-family="system-ui, sans-serif" color="#1c2027">`,
    ...parts.map(({ source }) => source),
    "</svg>\n",
  ].join("\n");
}
