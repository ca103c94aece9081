import { clip } from "../base/text.ts";
import type { Frame } from "../machine/fault.ts";
import type { Submission } from "../languages/submission.ts";

const LINES_BEFORE = 2;

/** The line at `location`, marked with `>`, under the lines before it. Not yet escaped. */
export function codeFrame(
  { files }: Submission,
  { file, line }: Frame,
  linesBefore: number = LINES_BEFORE,
): string[] {
  const lines = Object.hasOwn(files, file) ? files[file].split("\n") : [];
  if (line > lines.length) return [];
  const first = Math.max(line - linesBefore, 1);
  return lines.slice(first - 1, line).map((text, index) => {
    const number = String(first + index).padStart(String(line).length);
    const shown = clip(text.replaceAll("\t", "  "), 120);
    return `${first + index === line ? ">" : " "} ${number} | ${shown}`.trimEnd();
  });
}
