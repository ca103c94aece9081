/** The index in {@linkcode Meter.fuel} of the accesses that the fast path may still make. */
export const ACCESS_FUEL = 0;
/** The index in {@linkcode Meter.fuel} of the loop rounds that the call may still start. */
export const LOOP_FUEL = 1;
/** The index of what a word's entry in `Memory.owned` must be for a store to take the fast path. */
export const STORE_GATE = 2;
/** The index of the calls of its own functions that the submission may still make. */
export const CALL_FUEL = 3;

/** Recursion needs no loop to be endless, so calls have a budget too: this many for each round. */
const CALLS_PER_ROUND = 2;
const MAX_FUEL = 2 ** 31 - 1;

// Past its budget a call gets a few more accesses and calls, so that it stops at the head of the loop to
// blame, and not inside whichever accessor happened to run next.
const GRACE = 10_000;

/** Counts one call's accesses, loop rounds and inner calls against its budget. */
export class Meter {
  /** Counters that the fast path counts down, without calling into the kit. */
  readonly fuel: Int32Array;

  #budget = 0;
  #granted = 0;
  #withheld = 0;
  #fastPathOpen = false;
  #overdrawn = false;
  #callsGranted = 0;

  constructor(fuel: Int32Array = new Int32Array(4)) {
    this.fuel = fuel;
  }

  /** Starts a call. With the fast path closed, every access comes through `spend`. */
  start(budget: number, fastPathOpen: boolean): void {
    this.#budget = this.#granted = budget;
    this.#fastPathOpen = fastPathOpen;
    this.#overdrawn = false;
    this.fuel[LOOP_FUEL] = budget;
    this.fuel[CALL_FUEL] = this.#callsGranted = Math.min(CALLS_PER_ROUND * budget, MAX_FUEL);
    this.#setLeft(budget);
  }

  /** The accesses of this call so far. */
  get accesses(): number {
    return this.#granted - this.#withheld - this.fuel[ACCESS_FUEL];
  }

  /** The loop rounds of this call so far. */
  get rounds(): number {
    return this.#budget - this.fuel[LOOP_FUEL];
  }

  /** The most that this call has used of any of its three budgets. */
  get work(): number {
    const calls = this.#callsGranted - this.fuel[CALL_FUEL];
    return Math.max(this.accesses, this.rounds, calls / CALLS_PER_ROUND);
  }

  /** Counts what takes the kit as long as `rounds` loop rounds, and is not work that is graded. */
  charge(rounds: number): void {
    this.fuel[LOOP_FUEL] -= Math.min(rounds, this.fuel[LOOP_FUEL]);
  }

  /** For when `CALL_FUEL` has run out; false if the call must stop. */
  overdrawCalls(): boolean {
    if (this.#overdrawn) return false;
    this.#overdrawn = true;
    this.#callsGranted += this.fuel[CALL_FUEL] = GRACE;
    this.fuel[LOOP_FUEL] = 0;
    return true;
  }

  /** Counts accesses; false if the call must stop. */
  spend(count: number): boolean {
    const left = this.#withheld + this.fuel[ACCESS_FUEL] - count;
    if (left >= 0) {
      this.#setLeft(left);
      return true;
    }
    if (this.#overdrawn) return false;
    this.#overdrawn = true;
    this.#granted += GRACE - left;
    this.#setLeft(GRACE);
    this.fuel[LOOP_FUEL] = 0;
    return true;
  }

  /** Makes the next access or loop round come to the kit, which stops it. */
  halt(): void {
    this.#withheld += this.fuel[ACCESS_FUEL];
    this.#overdrawn = true;
    this.fuel.fill(0);
  }

  #setLeft(left: number): void {
    this.fuel[ACCESS_FUEL] = this.#fastPathOpen ? left : 0;
    this.#withheld = this.#fastPathOpen ? 0 : left;
  }
}
