import { Access, NONE, type Run } from "../view_data.ts";
import { firstWhere } from "./ranges.ts";

/** What one store left in memory: a word of 4 bytes, or of 8. */
export interface Word {
  readonly size: number;
  readonly value: number;
}

/** What became of a word's last store. */
export interface LastStore {
  /** Its row in the accesses. */
  readonly row: number;
  /** The step at which a payload or a bulk write went over it, or `NONE`. */
  readonly coveredAt: number;
}

/** Every word's stores, indexed so that any moment of the run is one binary search away. */
export class History {
  readonly #run: Run;
  /** The rows of each word's stores, oldest first. */
  readonly #stores = new Map<number, number[]>();
  readonly #coveredAt: Uint32Array;

  constructor(run: Run) {
    const { accesses: { kind, address, size }, payloads, calls } = this.#run = run;
    kind.forEach((each, row) => {
      if (each !== Access.write) return;
      for (let word = address[row] & ~3; word < address[row] + size[row]; word += 4) {
        if (!this.#stores.get(word)?.push(row)) this.#stores.set(word, [row]);
      }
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
  lastStore(address: number, end: number): LastStore | undefined {
    const rows = this.#stores.get(address) ?? [];
    const row = rows[firstWhere(rows.length, (at) => rows[at] >= end) - 1];
    return row === undefined ? undefined : { row, coveredAt: this.#coveredAt[row] };
  }

  /** What the allocator has at `address` after `step`, if a word of its own starts there. */
  wordAfter(address: number, step: number): Word | undefined {
    const { calls, accesses } = this.#run;
    const [store, end] = [this.lastStore(address, calls.accessEnd[step]), calls.accessEnd[step]];
    if (!store || store.coveredAt <= step) return undefined;
    const { row } = store;
    if (accesses.size[row] !== 8) return { size: 4, value: accesses.value[row] };
    const isLow = accesses.address[row] === address;
    const isWhole = this.lastStore(isLow ? address + 4 : address - 4, end)?.row === row;
    if (isWhole) return isLow ? { size: 8, value: this.valueOf(row) } : undefined;
    return { size: 4, value: (isLow ? accesses.value : accesses.high)[row] };
  }

  /** What a row of the accesses read or wrote. */
  valueOf(row: number): number {
    return this.#run.accesses.value[row] + this.#run.accesses.high[row] * 2 ** 32;
  }

  /** What was there before. */
  oldOf(row: number): number {
    return this.#run.accesses.old[row] + this.#run.accesses.oldHigh[row] * 2 ** 32;
  }

  /** The step that a row of the accesses belongs to. */
  stepOf(row: number): number {
    const { accessEnd } = this.#run.calls;
    return firstWhere(accessEnd.length, (step) => accessEnd[step] > row);
  }
}
