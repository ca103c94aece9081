import type { Table } from "./view_data.ts";

/** A {@linkcode Table} that grows a row at a time. */
export class TableBuilder<Name extends string> {
  /** How many rows there are. */
  length = 0;

  readonly #names: readonly Name[];
  #cells = new Uint32Array(1024);

  constructor(names: readonly Name[]) {
    this.#names = names;
  }

  /** Adds a row, given in the order of the columns. Returns its index. */
  add(...row: number[]): number {
    const start = this.length * row.length;
    if (start + row.length > this.#cells.length) {
      const larger = new Uint32Array(2 * this.#cells.length);
      larger.set(this.#cells);
      this.#cells = larger;
    }
    for (let column = 0; column < row.length; column++) this.#cells[start + column] = row[column];
    return this.length++;
  }

  /** Reads one cell. */
  get(row: number, name: Name): number {
    return this.#cells[row * this.#names.length + this.#names.indexOf(name)];
  }

  /** Changes one cell. */
  set(row: number, name: Name, value: number): void {
    this.#cells[row * this.#names.length + this.#names.indexOf(name)] = value;
  }

  /** The table so far. */
  build(): Table<Name> {
    const width = this.#names.length;
    return Object.fromEntries(this.#names.map((name, column): [Name, Uint32Array] => {
      const values = new Uint32Array(this.length);
      for (let row = 0; row < this.length; row++) values[row] = this.#cells[row * width + column];
      return [name, values];
    })) as Table<Name>;
  }
}
