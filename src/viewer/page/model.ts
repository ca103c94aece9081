import { grouped } from "../../base/text.ts";
import type { Frame } from "../../machine/fault.ts";
import { HEAP_END, roundUp, STATIC_BASE } from "../../machine/layout.ts";
import { Access, NONE, type Run, type ViewData } from "../view_data.ts";
import { endOf, type Extent, firstWhere } from "./ranges.ts";

/** A payload, and the steps that it lives for. */
export interface Payload extends Extent {
  readonly id: number;
  readonly born: number;
  readonly died: number;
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
  /** The lines of each source file. */
  readonly lines: ReadonlyMap<string, readonly string[]>;

  readonly #byAddress: Payload[];
  readonly #born: Uint32Array;
  readonly #died: Uint32Array;

  constructor(data: ViewData) {
    const { run, failure, files } = data;
    this.data = data;
    this.run = run;
    this.history = new History(run);
    this.statics = staticsOf(run);
    this.lastStep = run.labels.length - 1;
    this.endsInFailure = failure !== undefined && run.skipped + this.lastStep === data.callCount;
    this.failedStep = this.endsInFailure && failure?.step === data.callCount
      ? this.lastStep
      : undefined;
    this.failureStack = failure?.location ? [failure.location, ...failure.callers ?? []] : [];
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

  /** The frame worth looking at: the innermost that is not a one-line accessor. */
  tellingFrame(stack: readonly Frame[]): Frame | undefined {
    const isAccessor = ({ file, line, function: name }: Frame): boolean =>
      name !== undefined &&
      (this.lines.get(file)?.[line - 1] ?? "").split(/[^\w$]+/).includes(name);
    return stack.find((frame) => !isAccessor(frame)) ?? stack[0];
  }

  /** A step's number as messages give it. */
  numberOf(step: number): string {
    return grouped(step + this.run.skipped);
  }
}

/** What `reserve` handed out, or else the stretch of a C program's variables that it touched. */
function staticsOf({ staticBytes, accesses: { address, size } }: Run): Extent {
  let [low, high] = [Infinity, 0];
  for (let row = 0; row < address.length; row++) {
    if (address[row] < HEAP_END) continue;
    low = Math.min(low, address[row] & ~3);
    high = Math.max(high, roundUp(address[row] + size[row], 4));
  }
  return high > 0
    ? { address: low, size: high - low }
    : { address: STATIC_BASE, size: staticBytes };
}

/** What became of a word's last store. */
export interface Store {
  /** Its row in the accesses. */
  readonly row: number;
  /** The step at which a payload or a bulk write went over it, or `NONE`. */
  readonly coveredAt: number;
}

/** Every word's stores, indexed so that any moment of the run is one binary search away. */
class History {
  readonly #run: Run;
  /** The rows of each word's stores, oldest first. */
  readonly #stores = new Map<number, number[]>();
  readonly #coveredAt: Uint32Array;

  constructor(run: Run) {
    const { accesses: { kind, address, size }, payloads, calls } = this.#run = run;
    kind.forEach((each, row) => {
      if (each !== Access.write) return;
      const word = address[row] & ~3;
      if (!this.#stores.get(word)?.push(row)) this.#stores.set(word, [row]);
    });

    const coveredAt = this.#coveredAt = new Uint32Array(kind.length).fill(NONE);
    const words = Uint32Array.from(this.#stores.keys()).sort();
    const cover = (start: number, bytes: number, step: number, end: number): void => {
      const first = firstWhere(words.length, (at) => words[at] + 4 > start);
      for (let at = first; words[at] < start + bytes; at++) {
        const row = this.lastStore(words[at], end)?.row;
        if (row !== undefined) coveredAt[row] = Math.min(coveredAt[row], step);
      }
    };
    kind.forEach((each, row) => {
      if (each === Access.bulkWrite) cover(address[row], size[row], this.stepOf(row), row);
    });
    payloads.born.forEach((step, row) => {
      cover(payloads.address[row], payloads.size[row], step, calls.accessEnd[step]);
    });
  }

  /** The last store to the word at `address` before row `end` of the accesses. */
  lastStore(address: number, end: number): Store | undefined {
    const rows = this.#stores.get(address) ?? [];
    const row = rows[firstWhere(rows.length, (at) => rows[at] >= end) - 1];
    return row === undefined ? undefined : { row, coveredAt: this.#coveredAt[row] };
  }

  /** What the allocator has in the word at `address` after `step`, if it has anything there. */
  valueAfter(address: number, step: number): number | undefined {
    const store = this.lastStore(address, this.#run.calls.accessEnd[step]);
    return store && store.coveredAt > step ? this.#run.accesses.value[store.row] : undefined;
  }

  /** The step that a row of the accesses belongs to. */
  stepOf(row: number): number {
    const { accessEnd } = this.#run.calls;
    return firstWhere(accessEnd.length, (step) => accessEnd[step] > row);
  }
}
