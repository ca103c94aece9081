import { Access, NONE, type Run } from "../view_data.ts";
import { firstWhere } from "./ranges.ts";

// A sort key holds a word's address above its row, which a double does exactly.
const ROW_RANGE = 2 ** 24;

/** What became of a word's last store. */
export interface Store {
  /** Its row in the accesses. */
  readonly row: number;
  /** The step at which a payload or a bulk write went over it, or `NONE`. */
  readonly coveredAt: number;
}

/** Every word's stores, indexed so that any moment of the run is one binary search away. */
export class History {
  readonly #run: Run;
  /** The rows of all stores, by word and then by time. */
  readonly #rows: Uint32Array;
  /** Every word that was ever stored to, ascending, and where its rows start. */
  readonly #words: number[] = [];
  readonly #starts: number[] = [];
  readonly #coveredAt: Uint32Array;

  constructor(run: Run) {
    this.#run = run;
    const { kind, address } = run.accesses;
    const keys = new Float64Array(kind.length);
    let count = 0;
    for (let row = 0; row < kind.length; row++) {
      if (kind[row] === Access.write) keys[count++] = (address[row] >>> 2) * ROW_RANGE + row;
    }
    keys.subarray(0, count).sort();
    this.#rows = new Uint32Array(count);
    const slots = new Uint32Array(kind.length);
    for (let index = 0; index < count; index++) {
      const word = Math.floor(keys[index] / ROW_RANGE);
      const row = this.#rows[index] = keys[index] - word * ROW_RANGE;
      if (this.#words.at(-1) !== 4 * word) {
        this.#words.push(4 * word);
        this.#starts.push(index);
      }
      slots[row] = this.#words.length - 1;
    }
    this.#starts.push(count);
    this.#coveredAt = this.#findCovers(slots);
  }

  /** The last store to the word at `address` before row `end` of the accesses. */
  lastStore(address: number, end: number): Store | undefined {
    const slot = this.#slotFrom(address);
    if (this.#words[slot] !== address) return undefined;
    const start = this.#starts[slot];
    const count = this.#starts[slot + 1] - start;
    const earlier = firstWhere(count, (index) => this.#rows[start + index] >= end);
    if (earlier === 0) return undefined;
    const row = this.#rows[start + earlier - 1];
    return { row, coveredAt: this.#coveredAt[row] };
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

  #slotFrom(address: number): number {
    return firstWhere(this.#words.length, (slot) => this.#words[slot] >= address);
  }

  #findCovers(slots: Uint32Array): Uint32Array {
    const { accesses, payloads, calls } = this.#run;
    const words = this.#words;
    const coveredAt = new Uint32Array(slots.length).fill(NONE);
    const standing = new Int32Array(words.length).fill(-1);
    const cover = (address: number, size: number, step: number) => {
      for (let slot = this.#slotFrom(address & ~3); words[slot] < address + size; slot++) {
        if (standing[slot] !== -1) coveredAt[standing[slot]] = step;
        standing[slot] = -1;
      }
    };
    for (let step = 0, row = 0, payload = 0; step < calls.accessEnd.length; step++) {
      for (; row < calls.accessEnd[step]; row++) {
        if (accesses.kind[row] === Access.write) standing[slots[row]] = row;
        if (accesses.kind[row] === Access.bulkWrite) {
          cover(accesses.address[row], accesses.size[row], step);
        }
      }
      for (; payloads.born[payload] === step; payload++) {
        cover(payloads.address[payload], payloads.size[payload], step);
      }
    }
    return coveredAt;
  }
}
