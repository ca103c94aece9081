import type { Report } from "../result.ts";
import { provenanceText, READING_GUIDE, type Section, sectionsOf } from "../wording.ts";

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

function tableRow(cells: readonly string[]): string {
  return `    ${cells.map(escaped).join(" & ")} \\\\`;
}

function tableLines({ name, title, caption, columns, rows, notes }: Section): string[] {
  return [
    "\\begin{table}[!htbp]",
    "  \\centering\\small",
    `  \\caption{${escaped(`${title}. ${caption}`)}}`,
    `  \\label{tab:${name}}`,
    "  \\medskip",
    "  % Shrinks the table only if it is wider than the text.",
    "  \\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
    `  \\begin{tabular}{l${"r".repeat(columns.length - 1)}}`,
    "    \\toprule",
    tableRow(columns),
    "    \\midrule",
    ...rows.map(tableRow),
    "    \\bottomrule",
    "  \\end{tabular}}",
    ...notes.map((note) => `  \\par\\smallskip{\\raggedright ${escaped(note)}\\par}`),
    "\\end{table}",
    "",
  ];
}

/** A report's tables as a whole document. Each `table` can be copied into another as it is. */
export function reportLatex(report: Report): string {
  const { title, provenance } = report;
  return [
    "\\documentclass{article}",
    "\\usepackage[margin=2cm]{geometry}",
    "\\usepackage{booktabs,graphicx}",
    "\\begin{document}",
    `\\section*{${escaped(title)}}`,
    escaped(READING_GUIDE),
    "",
    "\\begin{description}",
    ...provenanceText(provenance).map(([label, value]) => `  \\item[${label}] ${escaped(value)}`),
    "\\end{description}",
    "",
    ...sectionsOf(report).filter(({ plot }) => !plot).flatMap(tableLines),
    "\\end{document}",
    "",
  ].join("\n");
}
