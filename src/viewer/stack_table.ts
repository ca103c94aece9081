import type { Frame } from "../machine/fault.ts";

/** Numbers the distinct stacks from which an allocator touches memory. */
export class StackTable {
  /** Each stack, by its number. The first is empty. */
  readonly stacks: Frame[][] = [[]];

  readonly #numbers = new Map<string, number>();

  /** The number of a stack. */
  numberOf(frames: Frame[]): number {
    const key = frames.map(({ file, line }) => `${file}:${line}`).join();
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, number = this.stacks.push(frames) - 1);
    return number;
  }
}
