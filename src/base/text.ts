/**
 * Decodes a file as editors save it: UTF-8 or UTF-16 with or without a byte-order mark, else
 * Windows-1252 (which covers Latin-1). Line ends are kept.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = utf16Encoding(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder(hasMark ? "utf-8" : "windows-1252").decode(bytes);
  }
}

function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // With no mark, an ASCII first character gives the byte order away.
  if (first && second === 0) return "utf-16le";
  if (first === 0 && second) return "utf-16be";
  return undefined;
}

const CONTROLS = /(?![\n\t])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out the characters that would steer a terminal. Newlines and tabs stay. */
export function printable(text: string): string {
  return text.replace(
    CONTROLS,
    (control: string) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** As {@linkcode printable}, for text that must stay on one line. */
export function printableLine(text: string): string {
  return printable(text).replace(/\s*\n\s*/g, " ");
}

/** Cuts `text` to `length` characters, and marks the cut. */
export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

/** Writes 1234567 as "1,234,567" in every locale, without the start-up cost of `Intl`. */
export function grouped(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Writes "1 block" or "2,000 blocks". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Orders text in the same way in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A value as the text of a JSON file. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
