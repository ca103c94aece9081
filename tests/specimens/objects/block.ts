import { load, store } from "heaplab/machine";

export const HEADER = 8;
export const MAGIC = 0xdeadbeef;

export class Blk {
  constructor(public readonly addr: number) {}
  static at(addr: number): Blk | null {
    return addr === 0 ? null : new Blk(addr);
  }
  get size(): number {
    return load(this.addr);
  }
  set size(v: number) {
    store(this.addr, v);
  }
  get next(): Blk | null {
    return Blk.at(load(this.addr + 4));
  }
  set next(b: Blk | null) {
    store(this.addr + 4, b?.addr ?? 0);
  }
  get used(): boolean {
    return load(this.addr + 4) === MAGIC;
  }
  markUsed(): void {
    store(this.addr + 4, MAGIC);
  }
  get end(): number {
    return this.addr + this.size;
  }
  get payload(): number {
    return this.addr + HEADER;
  }
}
