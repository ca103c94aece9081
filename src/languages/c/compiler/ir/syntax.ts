// Just enough of LLVM's assembly language to read what clang writes before it optimises: one
// instruction a line, with typed pointers (`i8*`, up to clang 14) or opaque ones (`ptr`).

/** A value and its type, as an instruction takes it. */
export interface Operand {
  readonly type: string;
  readonly value: string;
  /** For an argument that is passed as a pointer to a copy: the type to copy. */
  readonly byValue?: string;
}

/** Code that the kit has no way to run. The message completes "uses …". */
export class Unsupported extends Error {}

/** Matches a name after its `@` or `%`. */
export const NAME = String.raw`(?:"[^"]*"|[-\w$.]+)`;

const BASE_TYPE = new RegExp(`^%?${NAME}`);
const TYPE_START = /(?<=^| )(?:(?:void|ptr|i\d+|half|float|double|fp128)\b|[%{[<])/;
const VALUE_START =
  /^([%@<[{]|-?\d|c"|blockaddress\(|(null|true|false|undef|poison|zeroinitializer|getelementptr|bitcast|inttoptr|ptrtoint|select|icmp|add|sub|mul|[su]div|[su]rem|shl|[al]shr|and|or|xor|trunc|zext|sext)$)/;

/** The indices of the characters outside all quotes and brackets, and of the outermost brackets. */
function topLevel(text: string, wanted: string): number[] {
  const indices: number[] = [];
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/"[^"]*"|[()[\]{}<>, ]/g)) {
    if (")]}>".includes(mark)) depth--;
    if (depth === 0 && wanted.includes(mark)) indices.push(index);
    if ("([{<".includes(mark)) depth++;
  }
  return indices;
}

/** Splits at each `separator` that is outside quotes and brackets. */
export function split(text: string, separator: "," | " "): string[] {
  const parts = /["([{<]/.test(text)
    ? [-1, ...topLevel(text, separator)].map((cut, at, cuts) => text.slice(cut + 1, cuts[at + 1]))
    : text.split(separator);
  return parts.map((part) => part.trim()).filter((part) => part !== "");
}

/** The type that `text` starts with. */
export function leadingType(text: string): string {
  const afterGroup = (start: number): number =>
    start + (topLevel(text.slice(start), ")]}>")[0] ?? text.length) + 1;
  let end = BASE_TYPE.exec(text)?.[0].length ?? afterGroup(0);
  for (;;) {
    if (text[end] === "*") end++;
    else if (text.startsWith(" (", end)) end = afterGroup(end + 1);
    else return text.slice(0, end);
  }
}

/** `text` from its first type on, without the flags and attributes before that. */
export function fromType(text: string): string {
  return text.slice(Math.max(text.search(TYPE_START), 0));
}

/** Reads `TYPE ATTRIBUTES… VALUE`. A declaration's parameter has no value. */
export function operandOf(text: string): Operand {
  const type = leadingType(text);
  const words = split(text.slice(type.length), " ");
  const start = words.findIndex((word, at) => VALUE_START.test(word) && words[at - 1] !== "align");
  const byValue = words.find((word) => word.startsWith("byval("))?.slice("byval(".length, -1);
  return { type, value: start === -1 ? "" : words.slice(start).join(" "), byValue };
}

/** Reads `HEAD(ITEM, …) …`, where the list is the last one in round brackets. */
export function listAtEnd(text: string): { head: string; items: string[] } {
  const open = topLevel(text, "(").at(-1)!;
  const close = topLevel(text, ")").at(-1);
  return { head: text.slice(0, open).trim(), items: split(text.slice(open + 1, close), ",") };
}

/** Reads `FLAGS… TYPE VALUE to TYPE`. */
export function castOf(text: string): { operand: Operand; to: string } {
  const words = split(fromType(text), " ");
  const at = words.lastIndexOf("to");
  return { operand: operandOf(words.slice(0, at).join(" ")), to: words.slice(at + 1).join(" ") };
}

/** The bytes of a name or a string, which LLVM writes with `\XX` escapes. */
export function bytesIn(text: string): Uint8Array {
  const characters = text.replace(/^"|"$/g, "").replace(
    /\\([0-9A-F]{2})|\\\\/g,
    (_, byte?: string) => byte ? String.fromCharCode(parseInt(byte, 16)) : "\\",
  );
  return Uint8Array.from(characters, (character) => character.charCodeAt(0));
}

/** The text of a name or a string. */
export function unquoted(text: string): string {
  return text.includes("\\") ? new TextDecoder().decode(bytesIn(text)) : text.replaceAll('"', "");
}
