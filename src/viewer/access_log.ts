import type { Frame } from "../machine/fault.ts";
import type { AccessObserver, Machine } from "../machine/machine.ts";
import { Access, COLUMNS, TableBuilder, type TableOf } from "./view_data.ts";

/** How much of a call to keep besides its writes. */
export interface Detail {
  /** The work that the call will do. */
  readonly work: number;
  /** This many accesses at its start, and as many at its end, are kept with their stacks. */
  readonly ends: number;
}

/** Any write among this many rows of a call in detail has its stack. */
const TRACED_WRITES = 200;
/** Past this many rows in one call, as in an endless loop, a word keeps only its last value. */
export const WORDS_PER_CALL = 20_000;
/** After this many neighbouring writes the allocator is taken to be copying, and they fold. */
const LONGEST_RUN = 64;
/** An access of more bytes than this is a bulk one. */
const LARGEST_SCALAR = 8;
const NO_ROW = -1;

/** Logs the words that calls write, and for calls in detail also reads and source lines. */
export class AccessLog {
  /** The distinct stacks that the log refers to, by number. The first is empty. */
  readonly stacks: Frame[][] = [[]];
  /** How many accesses of the current call have no row. */
  omitted = 0;

  readonly #machine: Machine;
  readonly #rows = new TableBuilder(COLUMNS.accesses);
  readonly #stackNumbers = new Map<string, number>();
  readonly #overflow = new Map<number, number>();
  /** The first row whose write has not landed yet: an observer hears of a write before it does. */
  #unsettled = 0;
  #callStart = 0;
  #detail: Detail | undefined;
  #runEnd = 0;
  #runLength = 0;
  #foldedRow = NO_ROW;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** How many rows there are. */
  get length(): number {
    return this.#rows.length;
  }

  /** Adds a word that was written before the first call of the log. */
  addStanding(address: number, size: number): void {
    this.#add(Access.write, Access.bulkWrite, address, size);
  }

  /** Starts a call. */
  begin(detail: Detail | undefined): void {
    this.#detail = detail;
    this.#callStart = this.#rows.length;
    this.#runEnd = this.omitted = 0;
    this.#machine.observesReads = detail !== undefined;
    this.#machine.observer = this.#observe;
  }

  /** Ends a call, before anything else writes to memory. */
  end(): void {
    this.#settle();
    if (this.#overflow.size === 0) return;
    for (const row of this.#overflow.values()) this.#readBack(row);
    this.#overflow.clear();
  }

  /** The log so far. */
  build(): TableOf<"accesses"> {
    return this.#rows.build();
  }

  readonly #observe: AccessObserver = (kind, address, size): void => {
    this.#settle();
    if (kind === "write") this.#write(address, size);
    else if (this.#isTraced(false)) this.#add(Access.read, Access.bulkRead, address, size);
    else if (this.#detail) this.omitted++;
  };

  #isTraced(isWrite: boolean): boolean {
    if (!this.#detail) return false;
    const { work, ends } = this.#detail;
    const rows = this.#rows.length - this.#callStart;
    return rows < ends || (isWrite && rows < TRACED_WRITES) ||
      this.#machine.meter.accesses > work - ends;
  }

  #stackNumber(isWrite: boolean): number {
    if (!this.#isTraced(isWrite)) return 0;
    const frames = this.#machine.stack();
    const key = frames.map(({ file, line }) => `${file}:${line}`).join();
    if (!this.#stackNumbers.has(key)) this.#stackNumbers.set(key, this.stacks.push(frames) - 1);
    return this.#stackNumbers.get(key)!;
  }

  #write(address: number, size: number): void {
    const continues = address === this.#runEnd;
    this.#runLength = continues ? this.#runLength + 1 : 1;
    this.#runEnd = address + size;
    if (this.#runLength > LONGEST_RUN) return this.#fold(address, size);
    this.#foldedRow = NO_ROW;
    if (this.#rows.length - this.#callStart < WORDS_PER_CALL || this.#isTraced(true)) {
      return this.#add(Access.write, Access.bulkWrite, address, size);
    }
    if (this.#overflow.has(address) || this.#overflow.size >= WORDS_PER_CALL) this.omitted++;
    else {
      this.#overflow.set(address, this.#rows.length);
      this.#add(Access.write, Access.bulkWrite, address, size);
    }
  }

  #fold(address: number, size: number): void {
    if (this.#foldedRow === NO_ROW) {
      const stack = this.#stackNumber(true);
      this.#foldedRow = this.#rows.add(Access.bulkWrite, address, 0, 0, 0, stack);
    }
    this.#rows.cells.size[this.#foldedRow] += size;
  }

  #add(scalar: number, bulk: number, address: number, size: number): void {
    const stack = this.#stackNumber(scalar === Access.write);
    if (size > LARGEST_SCALAR) return void this.#rows.add(bulk, address, size, 0, 0, stack);
    const { words } = this.#machine.memory;
    if (size === 8 && address % 4 === 0) {
      const [low, high] = words.subarray(address >>> 2);
      return void this.#rows.add(scalar, address, size, low, low, stack, high, high);
    }
    // Any other scalar gets a row for each word that it touches.
    for (let at = address, end = address + size; at < end; at = (at & ~3) + 4) {
      const word = words[at >>> 2];
      this.#rows.add(scalar, at, Math.min(end, (at & ~3) + 4) - at, word, word, stack);
    }
  }

  #settle(): void {
    while (this.#unsettled < this.#rows.length) this.#readBack(this.#unsettled++);
  }

  #readBack(row: number): void {
    const { kind, address, size, value, high } = this.#rows.cells;
    if (kind[row] !== Access.write) return;
    const { words } = this.#machine.memory;
    value[row] = words[address[row] >>> 2];
    if (size[row] === 8) high[row] = words[(address[row] >>> 2) + 1];
  }
}
