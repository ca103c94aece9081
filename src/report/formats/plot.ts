import * as Plot from "@observablehq/plot";
import { DOMImplementation } from "@xmldom/xmldom";
import { escapeMarkup, Html, html } from "../../base/html.ts";
import type { Axis } from "../experiment.ts";
import type { Estimate, PlotResult, Point, Provenance, SeriesResult } from "../result.ts";
import { COLOURS, drawnSeries, endsOf, logTicks, MOST_SYMBOLS } from "./looks.ts";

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

const SYMBOLS = ["circle", "square", "triangle", "diamond", "cross", "star", "wye"] as const;
const DASHES = [undefined, "7 3", "2 3", "9 3 2 3", "13 4", "4 6"];

const FONT_SIZE = 13;
/** About the width of a character, for want of a browser to measure text. */
const CHARACTER = 0.58 * FONT_SIZE;
const FRAME = { width: 520, height: 290 };
const MARGIN = { top: 34, bottom: 46, left: 68 };
const LEGEND = { gap: 16, sample: 36, row: 22 };
/** The height of one category of a chart. */
const CATEGORY = 26;
/** A part of a bar has room for its figure if it is this share of the bar. */
const ROOM_FOR_FIGURE = 0.05;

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

/** A chart of one series says all in its categories. */
const hasLegend = ({ series, categories }: PlotResult): boolean => series.length > 1 || !categories;

const widthOf = (texts: readonly string[]): number =>
  Math.ceil((Math.max(0, ...texts.map(({ length }) => length)) + 2) * CHARACTER);

function sizeOf(plot: PlotResult): { width: number; height: number; left: number } {
  const { series, categories } = plot;
  const legend = hasLegend(plot) ? LEGEND.sample + widthOf(series.map(({ label }) => label)) : 0;
  const left = categories ? widthOf(categories) : MARGIN.left;
  const frame = categories ? (categories.length + 0.2) * CATEGORY : FRAME.height;
  return {
    left,
    width: left + FRAME.width + LEGEND.gap + legend,
    height: MARGIN.top + Math.ceil(Math.max(frame, series.length * LEGEND.row)) + MARGIN.bottom,
  };
}

function seriesMarks(plot: PlotResult, { label, points }: SeriesResult, look: Look): Plot.Markish {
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
    Plot.dot(marked, { x, y, ...dotStyle(look), title: () => label }),
  ];
}

/** One part of each bar. `starts` holds where each bar has got to, and is moved on. */
function stackMarks(
  { label, points }: SeriesResult,
  { colour }: Look,
  starts: number[],
  longest: number,
): Plot.Markish {
  const parts = points.map(({ x: { mean: size }, y: { mean: at } }) => {
    const start = starts[at] ?? 0;
    starts[at] = start + size;
    return {
      size,
      x1: start,
      x2: start + size,
      x: start + size / 2,
      y1: at - 0.38,
      y2: at + 0.38,
      y: at,
    };
  });
  const paint = { fill: colour, fillOpacity: 0.35, stroke: colour, title: () => label };
  return [
    Plot.rect(parts, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", ...paint }),
    Plot.text(parts.filter(({ size }) => size >= ROOM_FOR_FIGURE * longest), {
      x: "x",
      y: "y",
      text: ({ size }) => size.toFixed(0),
    }),
  ];
}

// Plot's own legends are HTML, which an SVG file cannot hold.
function legendMarks({ kind }: PlotResult, label: string, look: Look, row: number): Plot.Markish {
  const at = { frameAnchor: "top-right", dy: 8 + row * LEGEND.row } as const;
  const middle = LEGEND.gap + LEGEND.sample / 2;
  const sample = { length: LEGEND.sample, rotate: 90, shape: STROKE };
  return [
    kind === "line" ? Plot.vector([0], { ...at, ...sample, ...lineStyle(look), dx: middle }) : null,
    Plot.dot([0], {
      ...at,
      dx: middle,
      ...dotStyle(kind === "stack" ? { ...look, symbol: "square" } : look),
    }),
    Plot.text([label], {
      ...at,
      dx: LEGEND.gap + LEGEND.sample + 8,
      textAnchor: "start",
      lineAnchor: "middle",
    }),
  ];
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

/** A chart's categories, from the top down. */
function categoryAxis(categories: readonly string[]): AxisOptions {
  return {
    scale: { domain: [categories.length - 0.4, -0.6] },
    grid: { ticks: categories.map((_, index) => index) },
    labels: { text: (index) => categories[index], label: null, tickSize: 0 },
  };
}

/** A chart lies on its side, so that its categories can be read. */
function turned(plot: PlotResult): PlotResult {
  const series = drawnSeries(plot);
  if (!plot.categories) return { ...plot, series };
  const swapped = series.map((one) => ({
    ...one,
    points: one.points.map(({ x, y }) => ({ x: y, y: x })),
  }));
  return { ...plot, x: plot.y, y: plot.x, series: swapped };
}

// A serialiser would leave control characters in, which XML forbids.
function markupOf({ localName, attributes, childNodes, textContent }: DomNode): Html {
  if (!attributes) return html`${textContent ?? ""}`;
  // Plot names its marks, which ARIA allows only on an element with a role.
  const written = [...attributes].filter(({ name }) => localName === "svg" || name !== "aria-label")
    .map(({ name, value }) => ` ${name}="${escapeMarkup(value)}"`);
  const content = html`${[...childNodes].map(markupOf)}`;
  return new Html(`<${localName}${written.join("")}>${content.source}</${localName}>`);
}

/** A plot as an `svg` element, whose text takes the colour of its surroundings. */
export function plotMarkup(given: PlotResult): Html {
  const plot = turned(given);
  const looks = drawnSeries(given).map(({ index }) => lookOf(index));
  const points = plot.series.flatMap(({ points }) => points);
  const bars = Map.groupBy(points, ({ y }) => y.mean).values()
    .map((parts) => parts.reduce((sum, { x }) => sum + x.mean, 0));
  const longest = plot.kind === "stack" ? Number(Math.max(...bars).toPrecision(6)) : 0;
  const across = plot.kind === "stack"
    ? [0, longest].map((mean) => ({ mean, ci95: 0, runs: 0 }))
    : points.map(({ x }) => x);
  const [x, y] = points.length === 0 ? [] : [
    axisFor(plot.x, across),
    plot.categories ? categoryAxis(plot.categories) : axisFor(plot.y, points.map(({ y }) => y)),
  ];
  const starts: number[] = [];
  const { width, height, left } = sizeOf(given);
  const figure = Plot.plot({
    document: new DOMImplementation().createHTMLDocument(),
    width,
    height,
    marginTop: MARGIN.top,
    marginBottom: MARGIN.bottom,
    marginLeft: left,
    marginRight: width - left - FRAME.width,
    ariaLabel: plot.title,
    x: plot.kind === "stack" && x ? { domain: [0, longest] } : x?.scale,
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
      plot.series.map((one, row): Plot.Markish => [
        plot.kind === "stack"
          ? stackMarks(one, looks[row], starts, longest)
          : seriesMarks(plot, one, looks[row]),
        hasLegend(given) ? legendMarks(plot, one.label, looks[row], row) : null,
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
