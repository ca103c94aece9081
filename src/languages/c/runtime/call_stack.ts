import { grouped } from "../../../base/text.ts";
import { CALL_SITES, STACK_SIZE } from "../compiler/abi.ts";
import { Fault, type Frame } from "../../../machine/fault.ts";

/** The most calls that may be under way at once. The same on every computer, unlike V8's limit. */
const MAX_DEPTH = 4000;
const MAX_FRAMES = 8;
const FIRST_WORD = CALL_SITES / 4;

/** The C functions that are running, and the line that each is at. See `CALL_SITES`. */
export class CallStack {
  /** The lines that the running binary's sites stand for. */
  sites: readonly Frame[] = [];

  readonly #words: Uint32Array;
  /** Counts functions that have returned too, until the next one starts. */
  #depth = 0;

  constructor(words: Uint32Array) {
    this.#words = words;
  }

  clear(): void {
    this.#depth = 0;
  }

  /** Adds a function. Gives the address of its word, or 0 if there are too many. */
  push(site: number): number {
    const words = this.#words;
    let depth = this.#depth;
    while (depth > 0 && words[FIRST_WORD + depth - 1] === 0) depth--;
    words[FIRST_WORD + depth] = site;
    this.#depth = depth + 1;
    return depth < MAX_DEPTH ? CALL_SITES + 4 * depth : 0;
  }

  /** The innermost lines, innermost first. */
  frames(): Frame[] {
    return this.#all().slice(0, MAX_FRAMES);
  }

  /** The fault for a full stack. Where it ran out says little, so it names a cycle of calls. */
  overflow(): Fault {
    const recent = this.#all().slice(0, 64);
    const cycle = recent.filter((frame, index) => recent.indexOf(frame) !== index);
    const [cause, frames] = cycle.length > 0
      ? ["the recursion is too deep, or endless", cycle.sort((a, b) => a.line - b.line).slice(0, 1)]
      : [`its local variables need more than ${grouped(STACK_SIZE)} bytes`, this.frames()];
    return new Fault("exception", `overflowed the stack: ${cause}`, { frames });
  }

  #all(): Frame[] {
    return [...this.#words.subarray(FIRST_WORD, FIRST_WORD + this.#depth)]
      .reverse()
      .flatMap((site) => this.sites[site - 1] ?? []);
  }
}
