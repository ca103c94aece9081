import { WinnowFilter } from "@dodona/dolos-core";
import jsTokens from "js-tokens";
import { transform } from "sucrase";

/** Source files by name. */
export type SourceTexts = Readonly<Record<string, string>>;

/** A run of tokens that stands for its part of a file, whatever its names, comments and layout. */
export interface Fingerprint {
  readonly hash: number;
  readonly file: string;
  readonly firstLine: number;
  readonly lastLine: number;
}

interface Token {
  readonly text: string;
  readonly line: number;
}

const RUN_TOKENS = 12;
const WINDOW = 4;

/** The words that a copier cannot rename: those of the languages, and of the machine. */
const FIXED_WORDS = new Set(
  `if else for while do break continue return switch case default goto sizeof struct typedef define
  function yield class new this Math load store load8 store8 sbrk mmap reserve option mem_sbrk
  memcpy memmove memset printf assert NULL`.split(/\s+/),
);

/** What can be added or dropped with no change to the program's meaning. */
const NOISE = new Set(
  `{ } ( ) ; const let var export static inline unsigned void int char long size_t`.split(" "),
);

/** The winnowed fingerprints of some files. With `everyRun`, none is winnowed out. */
export function fingerprintsOf(sources: SourceTexts, everyRun: boolean = false): Fingerprint[] {
  const filter = new WinnowFilter(RUN_TOKENS, everyRun ? 1 : WINDOW);
  return Object.entries(sources).flatMap(([file, text]) =>
    definitionsOf(/\.[ch]$/i.test(file) ? text : withoutTypes(text)).flatMap((tokens) =>
      filter.fingerprints(tokens.map(({ text }) => text)).map(({ hash, start, stop }) => ({
        hash,
        file,
        firstLine: tokens[start].line,
        lastLine: tokens[stop].line,
      }))
    )
  );
}

function withoutTypes(source: string): string {
  try {
    return transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
  } catch {
    // A file that does not parse may still be a copy.
    return source;
  }
}

/**
 * The tokens of each function, and of what lies between two, apart: no run spans two, so their order
 * does not matter. C is close enough to JavaScript for one tokeniser.
 */
function definitionsOf(source: string): Token[][] {
  const definitions: Token[][] = [[]];
  let line = 1;
  let depth = 0;
  for (const { type, value } of jsTokens(withoutImports(source))) {
    const text = spellingOf(type, value);
    if (text && !NOISE.has(value)) definitions.at(-1)!.push({ text, line });
    if (value === "}") depth = Math.max(depth - 1, 0);
    if (depth === 0 && (value === "{" || value === "}")) definitions.push([]);
    if (value === "{") depth++;
    for (let at = value.indexOf("\n"); at !== -1; at = value.indexOf("\n", at + 1)) line++;
  }
  return definitions;
}

function withoutImports(source: string): string {
  const imports = /^[ \t]*(?:#[ \t]*include.*|import\b[^;"'(]{0,2000}["'].*)/gm;
  return source.replace(imports, (found) => found.replace(/.+/g, ""));
}

function spellingOf(type: string, value: string): string | undefined {
  if (type === "Punctuator") return value.replace(/^([=!]=)=$/, "$1");
  if (type === "NumericLiteral") return "name";
  if (/Identifier/.test(type)) return FIXED_WORDS.has(value.replace("#", "")) ? value : "name";
  return /String|Template/.test(type) ? "text" : undefined;
}
