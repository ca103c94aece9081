import type { Grid } from "../grids.ts";
import type { Report } from "../result.ts";
import { type Section, sectionsOf } from "../sections.ts";
import { provenanceText, READING_GUIDE } from "../wording.ts";
import { PLOT_PREAMBLE, plotLatex } from "./latex_plot.ts";

const SPELLINGS: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  '"': "\\texttt{\\char34}",
  // After `\\` or a rule, these would start an argument.
  "[": "{[}",
  "]": "{]}",
  "*": "{*}",
  "±": "$\\pm$",
  "×": "$\\times$",
  "÷": "$\\div$",
  "≤": "$\\le$",
  "≥": "$\\ge$",
  "→": "$\\to$",
  "−": "$-$",
  "µ": "$\\mu$",
  "–": "--",
  "—": "---",
  "’": "'",
  "…": "\\dots{}",
};

/** Writes any text so that plain pdfLaTeX sets it. A character that it lacks becomes its code. */
function escaped(text: string): string {
  return text.replace(/-(?=-)|[\\~^<>|"[\]*&%$#_{}]|[^ -~]/gu, (special) => {
    if (special in SPELLINGS) return SPELLINGS[special];
    if (/(?![ÐÞðþ])[À-ÿ]/.test(special)) return special;
    // Two hyphens would be set as one dash, and no longer be a flag.
    if (special === "-") return "-{}";
    if (/[&%$#_{}]/.test(special)) return `\\${special}`;
    return `(U+${special.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")})`;
  });
}

/** About as many rows as a page holds. A longer table is cut into several. */
const PAGE_ROWS = 48;

function pagesOf({ rows, ...grid }: Grid): Grid[] {
  const rest = rows.slice(PAGE_ROWS);
  return [
    { ...grid, rows: rows.slice(0, PAGE_ROWS) },
    ...rest.length > 0 ? pagesOf({ ...grid, heading: "Continued.", rows: rest }) : [],
  ];
}

function tableRow(cells: readonly string[], width: number): string {
  return cells.length === 1 && width > 1
    ? `    \\addlinespace\\multicolumn{${width}}{l}{\\textbf{${escaped(cells[0])}}} \\\\`
    : `    ${cells.map(escaped).join(" & ")} \\\\`;
}

function tableLines({ columns, rows }: Grid, caption: string, label?: string): string[] {
  return [
    "\\begin{table}[H]",
    "  \\centering\\small",
    `  \\caption{${escaped(caption)}}`,
    ...label ? [`  \\label{tab:${label}}`] : [],
    "  \\medskip",
    "  % Shrinks the table only if it is wider than the text.",
    "  \\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
    `  \\begin{tabular}{l${"r".repeat(columns.length - 1)}}`,
    "    \\toprule",
    tableRow(columns, columns.length),
    "    \\midrule",
    ...rows.map((row) => tableRow(row, columns.length)),
    "    \\bottomrule",
    "  \\end{tabular}}",
    "\\end{table}",
  ];
}

function sectionLines({ name, title, finding, plot, caption, grids, notes }: Section): string[] {
  const paragraph = (text: string): string =>
    `{\\small\\raggedright ${escaped(text)}\\par}\\smallskip`;
  const tables = grids.flatMap(pagesOf).map((grid, index) =>
    tableLines(grid, grid.heading ?? caption, index === 0 ? name : undefined)
  );
  const lead = plot ? plotLatex(plot, escaped) : tables.shift() ?? [];
  return [
    // One box, so that no page breaks between the heading and what it leads with.
    "\\bigskip\\begin{minipage}{\\linewidth}",
    `\\subsection*{${escaped(title)}}`,
    ...finding ? [escaped(finding)] : [],
    ...lead,
    "\\par",
    ...grids.length === 0 ? [paragraph(caption)] : [],
    "\\end{minipage}\\par\\medskip",
    ...tables.flat(),
    ...notes.map(paragraph),
    "",
  ];
}

/** A report as a whole document. A table that is copied into another needs the same packages. */
export function reportLatex(report: Report): string {
  const { title, provenance } = report;
  return [
    "\\documentclass{article}",
    "\\usepackage[margin=2cm]{geometry}",
    "\\usepackage{booktabs,float,graphicx}",
    ...PLOT_PREAMBLE,
    "\\setlength{\\parindent}{0pt}",
    "\\begin{document}",
    `\\section*{${escaped(title)}}`,
    escaped(READING_GUIDE),
    "",
    ...sectionsOf(report).flatMap(sectionLines),
    "\\subsection*{How this was made}",
    "\\begin{description}",
    ...provenanceText(provenance).map(([label, value]) => `  \\item[${label}] ${escaped(value)}`),
    "\\end{description}",
    "\\end{document}",
    "",
  ].join("\n");
}
