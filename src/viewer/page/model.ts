import { grouped } from "../../base/text.ts";
import type { Frame } from "../../machine/fault.ts";
import {
  HEAP_END,
  hex,
  PAGE_SIZE,
  roundUp,
  STATIC_BASE,
  STRAY_BYTES,
} from "../../machine/layout.ts";
import type { Failure } from "../../scenario/failure.ts";
import type { Run, ViewData } from "../view_data.ts";
import { History } from "./history.ts";
import { endOf, type Extent, overlapping } from "./ranges.ts";

/** A payload, and the steps that it lives for. */
export interface Payload extends Extent {
  readonly id: number;
  readonly born: number;
  readonly died: number;
}

const JUNK_MARK = 0xbad0;

/** A line and its callers, innermost first. */
export function framesOf(
  { location, callers = [] }: Pick<Failure, "location" | "callers">,
): Frame[] {
  return location ? [location, ...callers] : [];
}

/** A recorded run, with the indexes that make any step quick to draw. */
export class Model {
  readonly data: ViewData;
  readonly run: Run;
  readonly history: History;
  readonly statics: Extent;
  readonly lastStep: number;
  /** Whether the run failed, and its last step is on this page. */
  readonly endsInFailure: boolean;
  /** The step whose call failed, where one on this page did. */
  readonly failedStep: number | undefined;
  /** Where it failed, innermost first. */
  readonly failureStack: readonly Frame[];
  /** The words that the failure is traced to, and those that its call touched. */
  readonly implicated: ReadonlySet<number>;
  /** The lines of each source file. */
  readonly lines: ReadonlyMap<string, readonly string[]>;

  readonly pointerSize: number;
  /** All that the heap ever had. */
  readonly mappedBytes: number;
  /** The step whose call broke the heap, where that is known and on this page. */
  readonly causeStep: number | undefined;

  readonly #blockNames: Readonly<Record<number, string>>;
  readonly #byAddress: Payload[];
  readonly #born: Uint32Array;
  readonly #died: Uint32Array;

  /** `blockNames` stand in place of `#0`, `#1` and so on. */
  constructor(data: ViewData, blockNames: Readonly<Record<number, string>> = {}) {
    const { run, failure, files } = data;
    this.#blockNames = blockNames;
    this.pointerSize = run.origin === 0 ? 4 : 8;
    this.data = data;
    this.run = run;
    this.mappedBytes = run.growths.size.reduce((sum, size) => sum + size, 0);
    this.history = new History(run);
    this.statics = staticsOf(run);
    this.lastStep = run.labels.length - 1;
    this.endsInFailure = failure !== undefined && run.skipped + this.lastStep === data.callCount;
    this.failedStep = this.endsInFailure && failure?.step === data.callCount
      ? this.lastStep
      : undefined;
    const cause = (failure?.cause?.step ?? 0) - run.skipped;
    this.causeStep = cause > 0 && cause <= this.lastStep ? cause : undefined;
    this.failureStack = framesOf(failure ?? {});
    const { start, end } = this.rowsOf(this.endsInFailure ? this.lastStep : 0);
    const traced = [failure?.cause, ...failure?.origins ?? []].flatMap((each) =>
      each?.address ?? []
    );
    this.implicated = new Set([...traced, ...run.accesses.address.subarray(start, end)]);
    this.lines = new Map(Object.entries(files).map(([name, text]) => [name, text.split("\n")]));

    const { id, address, size, born, died } = run.payloads;
    this.#byAddress = Array.from(id, (id, row) => {
      return { id, address: address[row], size: size[row], born: born[row], died: died[row] };
    }).sort((a, b) => a.address - b.address);
    this.#born = Uint32Array.from(this.#byAddress, ({ born }) => born);
    this.#died = Uint32Array.from(this.#byAddress, ({ died }) => died);
  }

  /** The payloads that the program owns after `step`, in address order. */
  payloadsAfter(step: number): Payload[] {
    const live: Payload[] = [];
    for (let index = 0; index < this.#born.length; index++) {
      if (this.#born[index] <= step && step < this.#died[index]) live.push(this.#byAddress[index]);
    }
    return live;
  }

  /** The payload that held `address` most recently before `step`. */
  lastPayloadAt(address: number, step: number): Payload | undefined {
    let latest: Payload | undefined;
    for (const payload of this.#byAddress) {
      if (payload.address > address) break;
      const isCandidate = address < endOf(payload) && payload.born < step;
      if (isCandidate && payload.born >= (latest?.born ?? 0)) latest = payload;
    }
    return latest;
  }

  /** The heap's memory after `step`, in address order, with adjoining growths joined. */
  mappedAfter(step: number): Extent[] {
    const { address, size, born } = this.run.growths;
    const mapped: { address: number; size: number }[] = [];
    for (let row = 0; born[row] <= step; row++) {
      const last = mapped.at(-1);
      if (last && endOf(last) === address[row]) last.size += size[row];
      else mapped.push({ address: address[row], size: size[row] });
    }
    return mapped;
  }

  /** The rows of the accesses that `step` made, up to but without `end`. */
  rowsOf(step: number): { start: number; end: number } {
    const { accessEnd } = this.run.calls;
    return { start: accessEnd[Math.max(step - 1, 0)], end: accessEnd[step] };
  }

  /** The payload that the call of `step` returned, or else was given. */
  subjectOf(step: number): Extent | undefined {
    const { address, size } = this.run.calls;
    return address[step] === 0 ? undefined : { address: address[step], size: size[step] };
  }

  /** The stack of a row of the accesses; empty where it was left out. */
  stackOf(row: number): readonly Frame[] {
    return this.run.stacks[this.run.accesses.stack[row]];
  }

  /** Whether a frame is in a function of one line, which says little without its caller. */
  isAccessor({ file, line, function: name }: Frame): boolean {
    const words = (text: string = ""): string[] => text.split(/[^\w$]+/);
    return name !== undefined &&
      words(this.lines.get(file)?.[line - 1]).includes(words(name).at(-1)!);
  }

  /** The frame worth looking at: the innermost that is not a one-line accessor. */
  tellingFrame(stack: readonly Frame[]): Frame | undefined {
    return stack.find((frame) => !this.isAccessor(frame)) ?? stack[0];
  }

  /** The word that the failure is about at `step`: the cause's, until that is written again. */
  culpritAt(step: number): number | undefined {
    const { failure } = this.data;
    const [word, from] = [failure?.cause?.address, this.causeStep];
    if (step === this.failedStep && (from !== step || word === undefined)) {
      // A wild address is in no picture, but the word that it came from is.
      const { address, origins } = failure!;
      const isNear = address !== undefined &&
        (overlapping(this.mappedAfter(step), address - STRAY_BYTES, 2 * STRAY_BYTES) ??
          overlapping([this.statics], address - STRAY_BYTES, 2 * STRAY_BYTES));
      return isNear ? address : origins?.[0]?.address ?? address;
    }
    if (word === undefined || from === undefined || step < from) return undefined;
    const row = this.history.lastStore(word & ~3, this.rowsOf(step).end)?.row ?? -1;
    return row < this.rowsOf(from).end ? word : undefined;
  }

  /** The address that a stored value stands for, if it is a pointer. NULL stays 0. */
  targetOf(value: number): number {
    return value === 0 ? 0 : value - this.run.origin;
  }

  /** An address as the allocator's pointers have it. */
  hex(address: number): string {
    return hex(address < PAGE_SIZE && address >= 0 ? address : address + this.run.origin);
  }

  /** The name that the source gives to a static word: `HEAD`, or `lists[3]`. */
  variableAt(address: number): string | undefined {
    const variable = this.run.variables.find((each) => each.name && overlapping([each], address));
    if (!variable || variable.size <= this.pointerSize) return variable?.name;
    const offset = address - variable.address;
    const isElement = offset % this.pointerSize === 0 && variable.address >= HEAP_END;
    if (isElement) return `${variable.name}[${offset / this.pointerSize}]`;
    return offset === 0 ? variable.name : `${variable.name} + ${offset}`;
  }

  /** A word by its name, or else by its address. */
  nameOf(address: number): string {
    return this.variableAt(address) ?? this.hex(address);
  }

  /** A text of the kit's, with the user's names for blocks and static words. */
  worded(text: string): string {
    return text.replace(/#(\d+)/g, (found, id) => this.#blockNames[id] ?? found)
      .replace(/0x[\da-f]+/g, (found) => this.variableAt(this.targetOf(Number(found))) ?? found);
  }

  /** A stored value: small ones in decimal, and what may be a pointer in hex. */
  valueText(value: number): string {
    if (value >>> 16 === JUNK_MARK || Math.floor(value / 2 ** 48) === JUNK_MARK) return "junk";
    // A number has too few digits for all of such a word.
    if (!Number.isSafeInteger(value)) {
      return value === 2 ** 64 ? "0xffffffff…" : `${hex(Math.floor(value / 2 ** 32))}…`;
    }
    return value < STATIC_BASE ? String(value) : hex(value);
  }

  /** A step's number as messages give it. */
  numberOf(step: number): string {
    return grouped(step + this.run.skipped);
  }
}

/** The stretch of memory that holds the variables. */
function staticsOf({ variables }: Run): Extent {
  const address = Math.min(...variables.map(({ address }) => address & ~3), HEAP_END * 2);
  return {
    address,
    size: Math.max(...variables.map((each) => roundUp(endOf(each), 4) - address), 0),
  };
}
