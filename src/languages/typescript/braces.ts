// A parser notices a missing brace only where the text stops making sense, which is often the end
// of the file. The indentation shows where the author meant it to be.

import { type Token, tokenizer } from "acorn";

/** A likely place of a syntax error. */
export interface Slip {
  readonly line: number;
  readonly message: string;
}

/** An open bracket, and the indentation of the statement that opened it. */
interface Opener {
  readonly label: string;
  readonly line: number;
  readonly indent: number;
}

/** Where braces first disagree with the indentation, if their numbers do not match. */
export function unbalancedBrace(source: string): Slip | undefined {
  let tokens: Token[];
  try {
    tokens = [...tokenizer(source, { ecmaVersion: "latest", locations: true })];
  } catch {
    return undefined;
  }
  const count = (...labels: string[]): number =>
    tokens.filter(({ type }) => labels.includes(type.label)).length;
  const unclosed = count("{", "${") - count("}");
  if (unclosed === 0) return undefined;

  const indents = source.split("\n").map((text) => text.replaceAll("\t", "    ").search(/\S/));
  const open: Opener[] = [];
  /** The lines so far that start with a token. */
  const lines: number[] = [];
  let lastLine = 0;
  let indent = 0;
  for (const { type: { label }, loc } of tokens) {
    const { line } = loc!.start;
    const opener = open.at(-1);
    if (line > lastLine) {
      indent = indents[line - 1];
      const mayAlign = ["}", "case", "default"].includes(label);
      if (unclosed > 0 && opener?.label === "{" && indent < opener.indent + (mayAlign ? 0 : 1)) {
        return notClosed(opener, lastLine);
      }
      lines.push(line);
    }
    if (
      label === "}" && unclosed < 0 && (!opener || (opener.line < line && opener.indent < indent))
    ) {
      const start = lines.findLast((earlier) => earlier < line && indents[earlier - 1] <= indent);
      return line > lastLine && start !== undefined && start < lastLine
        ? { line: start, message: `a { is missing: nothing opens the } on line ${line}` }
        : { line, message: "this } closes nothing: remove it, or add its {" };
    }
    if (["{", "${", "(", "["].includes(label)) open.push({ label, line, indent });
    else if (["}", ")", "]"].includes(label)) indent = Math.min(indent, open.pop()?.indent ?? 0);
    lastLine = loc!.end.line;
  }
  const last = open.findLast(({ label }) => label === "{");
  return last && notClosed(last, lastLine);
}

function notClosed({ line }: Opener, lastLine: number): Slip {
  const message = `a } is missing: the { on line ${line} is never closed`;
  return { line: lastLine === line ? line : lastLine + 1, message };
}
