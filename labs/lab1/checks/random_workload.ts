import { type Allocation, glibcRand, type Heap } from "heaplab";
import { release } from "./arena.ts";

const SLOTS = 500;
const MAX_SIZE = 100;
const STYLE_COUNT = 3;

/**
 * The lab's workload. Each step frees one of 500 slots and, four times in five, allocates 1 to 100
 * bytes into it. The referee holds the model: it knows what each payload should contain.
 */
export class RandomWorkload {
  /** How many allocations were tried. */
  requests = 0;
  /** How many of them succeeded. */
  served = 0;

  readonly #heap: Heap;
  readonly #rand: () => number;
  readonly #style: number | undefined;
  readonly #slots = new Array<Allocation | null>(SLOTS).fill(null);

  /** With no `style`, each request draws its own. The sizes and slots are the same either way. */
  constructor(heap: Heap, seed: number, style?: number) {
    this.#heap = heap;
    this.#rand = glibcRand(seed);
    this.#style = style;
  }

  /** The share of the requests that was served, in percent. */
  get servedShare(): number {
    return this.requests === 0 ? 100 : 100 * this.served / this.requests;
  }

  run(steps: number): void {
    const rand = this.#rand;
    for (let step = 0; step < steps; step++) {
      const slot = rand() % SLOTS;
      this.#empty(slot);
      if (rand() % 5 === 0) continue;
      const size = 1 + rand() % MAX_SIZE;
      const drawn = rand() % STYLE_COUNT;
      const block = this.#slots[slot] = this.#heap.tryAllocate(size, this.#style ?? drawn);
      this.requests++;
      if (block) this.served++;
    }
  }

  /** Frees what is left, which has the referee compare those payloads too. */
  finish(): void {
    for (let slot = 0; slot < SLOTS; slot++) this.#empty(slot);
  }

  #empty(slot: number): void {
    const block = this.#slots[slot];
    if (block) release(this.#heap, block);
    this.#slots[slot] = null;
  }
}
