import { InputError } from "../base/input_error.ts";
import { clip, counted, grouped } from "../base/text.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import { NO_SLOT, Operation } from "./trace.ts";
import { demandOf, type TraceFile, type Weight } from "./trace_file.ts";

/** The most operations in one trace. */
export const MAX_OPERATIONS = 5_000_000;

/** A trace that is well formed, but needs more memory than the machine has. */
export class OversizedTrace extends InputError {
  /** What the file says, apart from its operations. */
  readonly summary: { name: string; weight: Weight; operations: number };

  /** Says why the trace cannot run. */
  constructor(message: string, summary: OversizedTrace["summary"]) {
    super(message);
    this.summary = summary;
  }
}

const WEIGHTS: readonly Weight[] = ["none", "both", "utilization", "speed"];
const MAX_SIZE = 2 ** 32 - 1;
const LINE_END = /\r\n?|\n|$/g;
const OPERATION = /^([arf])\s+(-1|\d+)(?:\s+(\d+))?$/;
/** A script's sizes are never left out, and its lines may end in a comment. */
const SCRIPT_OPERATION = /^(?=[ar]\s+\d+\s+\d|f)([arf])\s+(\d+)(?:\s+(\d+))?\s*(?:#.*)?$/s;
const OVER_LIMIT = `more than the limit of ${grouped(MAX_OPERATIONS)} operations`;
const SHORTEST_LINE = "f 0\n".length;

const [LINE_FEED, CARRIAGE_RETURN, SPACE, ZERO] = [..."\n\r 0"].map((text) => text.charCodeAt(0));
const LETTERS: Readonly<Record<string, number>> = {
  a: Operation.allocate,
  r: Operation.resize,
  f: Operation.release,
};

/** What an operation's line says. The size is NaN where it gives none. */
interface Fields {
  operation: number;
  id: number;
  size: number;
}

/** The lines of a text that hold something, one at a time. */
class Lines {
  /** The number of the latest one. */
  number = 0;
  readonly #text: string;
  readonly #source: string;
  #position = 0;

  constructor(text: string, source: string) {
    this.#text = text;
    this.#source = source;
  }

  next(): string | undefined {
    while (this.#position < this.#text.length) {
      LINE_END.lastIndex = this.#position;
      LINE_END.test(this.#text);
      const line = this.#text.slice(this.#position, LINE_END.lastIndex).trim();
      this.#position = LINE_END.lastIndex;
      this.number++;
      if (line !== "" && line[0] !== "#") return line;
    }
    return undefined;
  }

  /**
   * Reads the next line if it is as a program writes it, "a 1 24" or "f 1", with an id below `ids`.
   * Nearly all are, and this takes half the time of cutting the line out.
   */
  takePlain(ids: number, fields: Fields): boolean {
    const text = this.#text;
    const start = this.#position;
    const operation = LETTERS[text[start]];
    if (operation === undefined) return false;
    this.#position++;
    fields.operation = operation;
    fields.id = this.#takeNumber();
    fields.size = operation === Operation.release ? NaN : this.#takeNumber();
    if (text.charCodeAt(this.#position) === CARRIAGE_RETURN) this.#position++;
    const isPlain = text.charCodeAt(this.#position++) === LINE_FEED && fields.id < ids &&
      (operation === Operation.release || fields.size <= MAX_SIZE);
    if (isPlain) this.number++;
    else this.#position = start;
    return isPlain;
  }

  /** The digits after one space, or NaN. */
  #takeNumber(): number {
    const text = this.#text;
    if (text.charCodeAt(this.#position) !== SPACE) return NaN;
    const first = ++this.#position;
    let value = 0;
    for (let digit; (digit = text.charCodeAt(this.#position) - ZERO) >= 0 && digit <= 9;) {
      value = 10 * value + digit;
      this.#position++;
    }
    return this.#position > first ? value : NaN;
  }

  locate(cause: string, line: number = this.number): string {
    return `${this.#source}:${Math.max(line, 1)}: ${cause}`;
  }

  refuse(cause: string, line?: number): never {
    throw new InputError(this.locate(cause, line));
  }
}

interface Header extends Pick<TraceFile, "dialect" | "weight"> {
  readonly ids: number;
  readonly count: number;
}

/**
 * Reads the text of a `.rep` file in any dialect. Throws an `InputError` that starts with `source`
 * and the line.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const trace = parseRep("4096\n1\n2\n1\na 0 24\nf 0\n", "tiny.rep");
 * assert.deepEqual([...trace.sizes], [24, 0]);
 * ```
 */
export function parseRep(text: string, name: string, source: string = name): TraceFile {
  const reader = new Lines(text, source);
  return parse(text, name, reader, readHeader(reader));
}

/** As {@linkcode parseRep}, but a name that ends in `.script` means CS107's format, with no header. */
export function parseTrace(text: string, name: string, source: string = name): TraceFile {
  if (!/\.script$/i.test(name)) return parseRep(text, name, source);
  const counter: Lines = new Lines(text, source);
  let count = 0;
  while (counter.next() !== undefined) {
    if (++count > MAX_OPERATIONS) counter.refuse(`the file has ${OVER_LIMIT}`);
  }
  if (count === 0) counter.refuse("the file has no operation");
  const header = { dialect: "script", weight: "both", ids: MAX_SIZE, count } as const;
  return parse(text, name, new Lines(text, source), header);
}

function parse(text: string, name: string, reader: Lines, header: Header): TraceFile {
  // Memory follows the length of the text, whatever the header claims.
  const room = Math.min(header.count, Math.ceil(text.length / SHORTEST_LINE));
  const trace = {
    name,
    dialect: header.dialect,
    weight: header.weight,
    operations: new Uint8Array(room),
    slots: new Int32Array(room),
    sizes: new Uint32Array(room),
    slotCount: 0,
    lines: new Uint32Array(room),
  };
  const oversized = readOperations(reader, header, trace) ?? overfullHeap(reader, trace);
  if (oversized) {
    throw new OversizedTrace(oversized, { name, weight: header.weight, operations: header.count });
  }
  return trace;
}

/** Fills `trace` in. Describes the first request that needs more than 32 bits, if there is one. */
function readOperations(
  reader: Lines,
  { ids, count, dialect }: Header,
  trace: TraceFile & { slotCount: number },
): string | undefined {
  const { operations, slots, sizes, lines } = trace;
  const renumbered = ids > slots.length ? new Map<number, number>() : undefined;
  const isScript = dialect === "script";
  const refuse = (line: string): never => reader.refuse(problemWith(line, isScript));
  const fields: Fields = { operation: Operation.release, id: 0, size: NaN };
  let lastSize = 0;
  let oversized: string | undefined;

  const readLine = (index: number): void => {
    const line = reader.next() ?? reader.refuse(
      `the file ends after ${counted(index, "operation")}, but its header declares ` +
        grouped(count),
    );
    const [, letter, id, size] = (isScript ? SCRIPT_OPERATION : OPERATION).exec(line) ??
      refuse(line);
    Object.assign(fields, { operation: LETTERS[letter], id: Number(id), size: Number(size) });
    if (letter === "f" ? size !== undefined : fields.id === NO_SLOT) refuse(line);
    if (fields.id >= ids) {
      const limit = isScript ? grouped(ids) : `the header's ${counted(ids, "id")}`;
      reader.refuse(`id ${clip(id, 24)} is not below ${limit}`);
    }
    if (fields.size > MAX_SIZE) {
      oversized ??= reader.locate(
        `a request for ${clip(size, 24)} bytes needs more than this machine's 32 bits`,
      );
    }
  };

  for (let index = 0; index < count; index++) {
    if (!reader.takePlain(ids, fields)) readLine(index);
    const { operation, id, size } = fields;
    if (size >= 0) lastSize = size;
    const slot = renumbered && id !== NO_SLOT ? renumbered.get(id) ?? trace.slotCount : id;
    renumbered?.set(id, slot);
    trace.slotCount = Math.max(trace.slotCount, slot + 1);
    slots[index] = slot;
    lines[index] = reader.number;
    operations[index] = operation;
    if (operation !== Operation.release) sizes[index] = lastSize;
  }
  return oversized;
}

function overfullHeap(reader: Lines, trace: TraceFile): string | undefined {
  const { peakBytes, peakIndex } = demandOf(trace);
  if (peakBytes <= MAX_HEAP_SIZE) return undefined;
  return reader.locate(
    `${grouped(peakBytes)} bytes are live here, and this machine's heap holds ` +
      `${MAX_HEAP_SIZE / 2 ** 20} MiB`,
    trace.lines[peakIndex],
  );
}

function readHeader(reader: Lines): Header {
  const [first, ids, count, last] = [1, 2, 3, 4].map((place): { value: number; line: number } => {
    const text = reader.next() ??
      reader.refuse(place === 1 ? "the file is empty" : "the file ends inside its 4-line header");
    if (/^\d+$/.test(text)) return { value: Number(text), line: reader.number };
    const hint = /^(==|--)\d+(==|--)/.test(text)
      ? "; from-valgrind converts a valgrind log"
      : place === 1 && /^[arf]\s/.test(text)
      ? "; a file with no header must be named .script"
      : "";
    return reader.refuse(
      `expected a whole number as line ${place} of the 4-line header, found ${quoted(text)}${hint}`,
    );
  });
  if (count.value > MAX_OPERATIONS) reader.refuse(`the header declares ${OVER_LIMIT}`, count.line);
  // Past this, two ids could be taken for one.
  if (!Number.isSafeInteger(ids.value)) {
    reader.refuse("the header declares 2^53 ids or more", ids.line);
  }
  const counts = { ids: ids.value, count: count.value };
  // The classic driver reads a weight from line 4, and never uses it.
  if (first.value >= WEIGHTS.length) return { dialect: "classic", weight: "both", ...counts };
  return { dialect: last.value <= 1 ? "2015" : "2019", weight: WEIGHTS[first.value], ...counts };
}

function problemWith(line: string, isScript: boolean): string {
  const [letter, id, size, extra] = (isScript ? line.split("#")[0].trim() : line).split(/\s+/, 4);
  if (!/^[arf]$/.test(letter)) {
    const hint = isScript && /^\d+$/.test(line) ? "; a file with a header must be named .rep" : "";
    return `expected "a ID SIZE", "r ID SIZE" or "f ID", found ${quoted(line)}${hint}`;
  }
  if (id === undefined) return `"${letter}" needs an id`;
  if (!/^\d+$/.test(id) && !(letter === "f" && id === "-1" && !isScript)) {
    return `expected an id of 0 or more, found ${quoted(id)}`;
  }
  if (letter === "f") return `expected nothing after the id, found ${quoted(size)}`;
  if (size === undefined) return `"${letter}" needs a size`;
  if (!/^\d+$/.test(size)) return `expected a size of 0 or more whole bytes, found ${quoted(size)}`;
  return `expected nothing after the size, found ${quoted(extra)}`;
}

function quoted(text: string): string {
  return JSON.stringify(clip(text, 40));
}
