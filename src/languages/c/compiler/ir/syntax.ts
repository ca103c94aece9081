// Just enough of LLVM's assembly language to read what clang writes before it optimises: one
// instruction a line, with typed pointers (`i8*`, up to clang 14) or opaque ones (`ptr`).

/** A value and its type, as an instruction takes it. */
export interface Operand {
  readonly type: string;
  readonly value: string;
  readonly attributes: readonly string[];
}

/** Matches a name after its `@` or `%`. */
export const NAME = String.raw`(?:"[^"]*"|[-\w$.]+)`;

const BASE_TYPE = new RegExp(`^%?${NAME}`);
const VALUE_START =
  /^([%@<[{]|-?\d|(null|true|false|undef|poison|zeroinitializer|getelementptr|bitcast|inttoptr|ptrtoint|select|add|sub|mul|shl|lshr|and|or|xor|trunc|zext|sext)$)/;

/** The indices of the characters outside all quotes and brackets, and of the outermost brackets. */
function* topLevel(text: string): Generator<number> {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = Math.max(text.indexOf('"', index + 1), index);
    else {
      if (")]}>".includes(character)) depth--;
      if (depth === 0) yield index;
      if ("([{<".includes(character)) depth++;
    }
  }
}

/** Splits at each `separator` that is outside quotes and brackets. */
export function split(text: string, separator: "," | " "): string[] {
  const cuts = [...topLevel(text)].filter((index) => text[index] === separator);
  return [-1, ...cuts]
    .map((cut, index) => text.slice(cut + 1, cuts[index]).trim())
    .filter((part) => part !== "");
}

/** The type that `text` starts with. */
export function leadingType(text: string): string {
  const afterGroup = (start: number): number => {
    const [, close = text.length] = topLevel(text.slice(start));
    return start + close + 1;
  };
  let end = BASE_TYPE.exec(text)?.[0].length ?? afterGroup(0);
  for (;;) {
    if (text[end] === "*") end++;
    else if (text.startsWith(" (", end)) end = afterGroup(end + 1);
    else return text.slice(0, end);
  }
}

/** Reads `TYPE ATTRIBUTES… VALUE`. */
export function operandOf(text: string): Operand {
  const type = leadingType(text);
  const words = split(text.slice(type.length), " ");
  const start = words.findIndex((word, index) =>
    VALUE_START.test(word) && words[index - 1] !== "align"
  );
  return { type, value: words.slice(start).join(" "), attributes: words.slice(0, start) };
}

/** The arguments of a call. */
export function argumentsOf(call: string): Operand[] {
  const open = [...topLevel(call)].findLast((index) => call[index] === "(")!;
  return split(call.slice(open + 1, call.lastIndexOf(")")), ",").map(operandOf);
}

/** `text` with nothing between its quotes, so that no string or name can pass for a keyword. */
export function withoutStrings(text: string): string {
  return text.replace(/"[^"]*"/g, '""');
}

/** The text of a name or a string, which LLVM writes as UTF-8 with `\XX` escapes. */
export function unquoted(text: string): string {
  const escaped = text.replace(/^"|"$/g, "").replace(
    /\\([0-9A-F]{2})|\\\\|%/g,
    (match, byte?: string) => byte ? `%${byte}` : encodeURIComponent(match[0]),
  );
  try {
    return decodeURIComponent(escaped);
  } catch {
    return text;
  }
}
