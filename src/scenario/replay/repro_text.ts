import type { Recording } from "../shrinking/recording.ts";

/** The content of a repro file: JSON with one call a line, so that it is easy to edit. */
export function reproText(lab: string, name: string, { setup, calls }: Recording): string {
  const fields = Object.entries({ schema: 1, lab, name, setup })
    .map(([key, value]) => `  "${key}": ${JSON.stringify(value)},\n`);
  const lines = calls.map((call) => `    ${JSON.stringify(call)}`);
  return `{\n${fields.join("")}  "calls": [\n${lines.join(",\n")}\n  ]\n}\n`;
}
