import type { Frame } from "../../machine/fault.ts";
import { HEAP_BASE, HEAP_END } from "../../machine/layout.ts";
import type { Machine } from "../../machine/machine.ts";
import { CALL_FUEL, LOOP_FUEL } from "../../machine/meter.ts";
import type { Call } from "../../referee/call.ts";
import type { Effort } from "../shrinking/effort.ts";

/** The submission's lines, innermost first. Equal stacks are one array. */
export type Stack = readonly Frame[];

export const NO_STACK: Stack = [];

const PER_CAPTURE = 6000;
/** How often a step from one access to the next must lead to the same stack to be trusted. */
const TRUSTED = 2;

export function isVariable(address: number): boolean {
  return address < HEAP_BASE || address >= HEAP_END;
}

/**
 * Tells the stack at each access. To capture one takes as long as a whole replay, so most are
 * foreseen from the last, and from the calls and loop rounds since.
 */
export class Stacks {
  readonly #capture: () => Frame[];
  readonly #fuel: Int32Array;
  readonly #effort: Effort;
  readonly #ids = new Map<Stack, number>([[NO_STACK, 0]]);
  readonly #byLines = new Map<string, Stack>();
  /** With a count of -1 for a step that has led to different stacks. */
  readonly #steps = new Map<number, { stack: Stack; count: number }>();
  readonly #byPath = new Map<number, Stack>();
  /** A hash of the arguments and the values read, which decide where a call is. */
  #path = 0;
  #context = 0;
  #stack = NO_STACK;
  #repeats = 0;
  #calls = 0;
  #rounds = 0;

  constructor({ stack, meter }: Machine, effort: Effort) {
    this.#capture = stack;
    this.#fuel = meter.fuel;
    this.#effort = effort;
  }

  /** A call is about to start. */
  begin({ name = "", args = [] }: Partial<Call> = {}): void {
    this.#context = [...name].reduce((hash, letter) => mix(hash, letter.charCodeAt(0)), 0);
    this.#path = args.reduce((hash: number, arg) => mix(hash, Number(arg)), this.#context);
    [this.#calls, this.#rounds] = [this.#fuel[CALL_FUEL], this.#fuel[LOOP_FUEL]];
  }

  /** The stack of this moment, at which an event of this kind follows `last`. */
  at(kind: string, address: number, last: { address: number; value: number; stack: Stack }): Stack {
    const [calls, rounds] = [this.#fuel[CALL_FUEL], this.#fuel[LOOP_FUEL]];
    const shape = kind.length + (isVariable(address) ? 8 : 0) + (last.value === 0 ? 16 : 0) +
      (last.value & 1) * 64 + (kind === "grow" ? 32 : 0);
    // A line may make several accesses.
    if (last.stack !== this.#stack) [this.#stack, this.#repeats] = [last.stack, 0];
    else this.#repeats = this.#repeats % 4 + 1;
    const from = mix(
      mix(this.#ids.get(last.stack) || this.#context, this.#repeats),
      isVariable(last.address) ? 1 : 0,
    );
    const key = mix(mix(mix(mix(1, from), shape), this.#calls - calls), this.#rounds - rounds);
    this.#path = mix(mix(mix(this.#path, last.address), last.value), address);
    [this.#calls, this.#rounds] = [calls, rounds];

    const step = this.#steps.get(key);
    if (step && step.count >= TRUSTED) return step.stack;
    const known = this.#byPath.get(this.#path);
    if (known) return known;
    const stack = this.#captured();
    this.#byPath.set(this.#path, stack);
    if (!step) this.#steps.set(key, { stack, count: 1 });
    else step.count = step.stack === stack && step.count > 0 ? step.count + 1 : -1;
    return stack;
  }

  #captured(): Stack {
    this.#effort.left -= PER_CAPTURE;
    const frames = this.#capture();
    const lines = frames.map(({ file, line }) => `${file}:${line}`).join();
    if (!this.#byLines.has(lines)) {
      this.#byLines.set(lines, frames);
      this.#ids.set(frames, this.#ids.size);
    }
    return this.#byLines.get(lines)!;
  }
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}
