import { messageOf } from "../../../base/input_error.ts";
import { grouped } from "../../../base/text.ts";
import { cycleIn, Fault, type Frame } from "../../../machine/fault.ts";
import { CALL_SITES, CUT_SITE, STACK_SIZE } from "../compiler/abi.ts";

const MAX_FRAMES = 8;
const FIRST_WORD = CALL_SITES / 4;

/** What V8 says of a trap, and what that means in C. */
const TRAPS: readonly (readonly [pattern: RegExp, meaning: string])[] = [
  [
    /null function|signature mismatch|table index/,
    "called through a pointer that is no function, or one of another type",
  ],
  [/unrepresentable/, "divided the least integer by -1, which overflows"],
  [/unreachable/, "reached code that must never run"],
];

/** The C functions that are running, and the line that each is at. See `CALL_SITES`. */
export class CallStack {
  /** The lines that the running binary's sites stand for. */
  sites: readonly Frame[] = [];

  readonly #words: Uint32Array;

  constructor(buffer: ArrayBuffer) {
    this.#words = new Uint32Array(buffer);
  }

  clear(): void {
    this.#words[FIRST_WORD] = 0;
  }

  /** The innermost lines, innermost first. */
  frames(most: number = MAX_FRAMES): Frame[] {
    const frames: Frame[] = [];
    for (
      let at = this.#words.indexOf(0, FIRST_WORD) - 1;
      at >= FIRST_WORD && frames.length < most;
      at--
    ) {
      const frame = this.sites[this.#words[at] - 1];
      if (frame) frames.push(frame);
    }
    return frames;
  }

  /** The latest line to have cut a pointer to 32 bits. */
  get cut(): Frame | undefined {
    return this.sites[this.#words[CUT_SITE / 4] - 1];
  }

  /** The fault for a full stack. Where it ran out says little, so it names a cycle of calls. */
  overflow(): Fault {
    const recent = this.frames(64);
    const cycle = cycleIn(recent);
    const [cause, frames] = cycle.length < recent.length
      ? ["the recursion is too deep, or endless", cycle]
      : [`its local variables need more than ${grouped(STACK_SIZE)} bytes`, this.frames()];
    return new Fault("exception", `overflowed the stack: ${cause}`, { frames, isOverflow: true });
  }

  /** Explains what a call into WebAssembly threw. */
  faultFor(error: unknown): Fault {
    if (error instanceof Fault) return error;
    const cause = messageOf(error);
    if (/call stack size|too much recursion/.test(cause)) return this.overflow();
    const meaning = TRAPS.find(([pattern]) => pattern.test(cause))?.[1];
    return new Fault("exception", meaning ?? `crashed (${cause})`, { frames: this.frames() });
  }
}
