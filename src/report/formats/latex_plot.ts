// A plot for pgfplots, so that a report in LaTeX needs no other file.

import type { Axis } from "../experiment.ts";
import type { Estimate, PlotResult, Point } from "../result.ts";
import { COLOURS, drawnSeries, endsOf, logTicks, MOST_SYMBOLS } from "./looks.ts";

/** Makes text safe for LaTeX. */
type Escape = (text: string) => string;

const MARKS = ["o", "square", "triangle", "diamond", "x", "star", "pentagon"];
const DASHES = ["solid", "dashed", "dotted", "dashdotted", "loosely dashed", "densely dotted"];

/** What the preamble needs for {@linkcode plotLatex}. Without pgfplots, the plots are left out. */
export const PLOT_PREAMBLE: readonly string[] = [
  "\\newif\\ifplots",
  "\\IfFileExists{pgfplots.sty}{\\plotstrue\\usepackage{pgfplots}\\pgfplotsset{compat=1.16}",
  ...COLOURS.map((colour, index) =>
    `  \\definecolor{series${index}}{HTML}{${colour.slice(1).toUpperCase()}}`
  ),
  "}{}",
];

const number = (value: number): number => Number(value.toPrecision(6));

function coordinate({ x, y }: Point, { kind, categories, y: { log } }: PlotResult): string {
  const [across, up] = categories ? [y, x] : [x, y];
  const place = `(${number(across.mean)},${number(up.mean)})`;
  // An interval that reaches 0 has no end on a log axis.
  const reach = ({ mean, ci95 }: Estimate): number => log && ci95! >= mean ? 0 : number(ci95 ?? 0);
  return kind === "stack" ? place : `${place} +- (${reach(across)},${reach(up)})`;
}

/** Any more labels along the bottom would run into each other. */
const MOST_TICKS = 4;

function scaleOptions(
  side: "x" | "y",
  axis: Axis,
  estimates: readonly Estimate[],
  escaped: Escape,
): string {
  if (!axis.log) return `${side}label={${escaped(axis.label)}}`;
  const ends = estimates.flatMap((estimate) => endsOf(estimate, axis));
  const ticks = logTicks(Math.min(...ends), Math.max(...ends)).map(number);
  const stride = side === "x" ? Math.ceil(ticks.length / MOST_TICKS) : 1;
  return `${side}label={${escaped(axis.label)}, log scale}, ${side}mode=log, ` +
    `${side}tick={${ticks.filter((_, index) => index % stride === 0)}}, ` +
    `${side}min=${ticks[0]}, ${side}max=${ticks.at(-1)}, enlarge ${side} limits=0.03`;
}

function axisOptions(plot: PlotResult, escaped: Escape): string[] {
  const { kind, categories } = plot;
  const points = drawnSeries(plot).flatMap(({ points }) => points);
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  return [
    "scale only axis, width=0.52\\linewidth, grid=major, grid style={black!10}, font=\\footnotesize",
    "legend pos=outer north east, legend cell align=left, legend style={draw=none}",
    "scaled ticks=false, log ticks with fixed point",
    ...categories
      ? [scaleOptions("x", plot.y, ys, escaped)]
      : [scaleOptions("x", plot.x, xs, escaped), scaleOptions("y", plot.y, ys, escaped)],
    ...!categories ? ["height=5cm"] : [
      `height=${Math.min(0.5 * categories.length + 0.5, 18)}cm, y dir=reverse, ymin=-0.6, ymax=${
        categories.length - 0.4
      }`,
      `ytick={${categories.map((_, index) => index)}}`,
      `yticklabels={${categories.map((label) => `{${escaped(label)}}`)}}`,
    ],
    ...kind === "stack" ? ["xbar stacked, bar width=8pt, xmin=0, area legend"] : [],
  ];
}

function styleOf({ kind }: PlotResult, index: number, points: number): string {
  const colour = `series${index % COLOURS.length}`;
  if (kind === "stack") return `fill=${colour}!60, draw=${colour}`;
  const line = kind === "line" ? `thick, ${DASHES[index % DASHES.length]}` : "only marks";
  const repeat = kind === "line" && points > MOST_SYMBOLS ? points >> 3 : 1;
  return `${colour}, ${line}, mark=${
    MARKS[index % MARKS.length]
  }, mark options=solid, mark repeat=${repeat}, ` +
    "error bars/.cd, x dir=both, x explicit, y dir=both, y explicit, error bar style=solid, error mark=none";
}

/** A plot as a `tikzpicture`. */
export function plotLatex(plot: PlotResult, escaped: Escape): string[] {
  const series = drawnSeries(plot);
  if (series.length === 0) return [];
  const hasLegend = series.length > 1 || !plot.categories;
  return [
    "\\ifplots\\begin{center}\\begin{tikzpicture}\\begin{axis}[",
    ...axisOptions(plot, escaped).map((options) => `  ${options},`),
    "]",
    ...series.flatMap(({ label, points, index }) => [
      `  \\addplot[${styleOf(plot, index, points.length)}] coordinates {`,
      `    ${points.map((point) => coordinate(point, plot)).join(" ")}`,
      "  };",
      ...hasLegend ? [`  \\addlegendentry{${escaped(label)}}`] : [],
    ]),
    "\\end{axis}\\end{tikzpicture}\\end{center}\\fi",
  ];
}
