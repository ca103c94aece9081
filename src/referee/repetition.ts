// An allocator whose state is all in simulated memory, and that writes the same in one round as in
// the last, has left that memory as it was. So it will do the same in every later round.

import type { Machine } from "../machine/machine.ts";

/** Stores are slow while they are noted, so an allocator gets this many rounds to settle. */
const WATCHED_ROUNDS = 24;
/** A longer write would cost more to note than its rounds to play. */
const LONGEST_WRITE = 64;

/** Notes what an allocator writes, prints and returns in each round, until it repeats itself. */
export class Repetition {
  readonly #machine: Machine;
  readonly #rounds: number[][] = [];
  #current: number[] = [];

  constructor(machine: Machine) {
    this.#machine = machine;
    machine.writes = [];
  }

  /** Comes after each call, before the program writes its payload. */
  noteCall(result: unknown): void {
    const { writes, prints, memory: { bytes, heapBytes } } = this.#machine;
    if (!writes) return;
    const notes = this.#current;
    notes.push(typeof result === "number" ? result : NaN, heapBytes, prints, writes.length);
    for (const [address, size] of writes) {
      if (size > LONGEST_WRITE) return this.stop();
      notes.push(address, size);
      for (let at = address; at < address + size; at++) notes.push(bytes[at]);
    }
    writes.length = 0;
  }

  /** Ends a round. Whether the latest rounds, one or several, were the same as those before them. */
  endRound(): boolean {
    if (!this.#machine.writes) return false;
    const rounds = this.#rounds;
    rounds.unshift(this.#current);
    this.#current = [];
    if (rounds.length === WATCHED_ROUNDS) this.stop();
    return rounds.some((_, period) =>
      period > 0 &&
      rounds.slice(0, period).every((round, at) => areSame(round, rounds[at + period]))
    );
  }

  stop(): void {
    this.#machine.writes = undefined;
  }
}

function areSame(round: readonly number[], other?: readonly number[]): boolean {
  return round.length === other?.length && round.every((note, at) => Object.is(note, other[at]));
}
