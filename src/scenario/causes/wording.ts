import { clip, grouped } from "../../base/text.ts";
import type { Program } from "../../languages/program.ts";
import type { Outline, Point } from "../../languages/stepper.ts";
import type { Baseline } from "./baseline.ts";
import type { Receiver } from "./families.ts";
import type { Repair } from "./workshop.ts";
import { FIELDS, isVariable, looksLikeAddress } from "./words.ts";

/** The longest name that a sentence quotes whole. */
export const MOST_LETTERS = 40;

/** Says what was wrong with a word, in the terms of its layout where that is evident. */
export class Wording {
  readonly #program: Program;
  readonly #repro: Baseline;

  constructor(program: Program, repro: Baseline) {
    this.#program = program;
    this.#repro = repro;
  }

  /** An address as the program would print it, or the name of the variable there. */
  pointer(address: number): string {
    const variable = this.#program.variables?.()
      .find((each) => each.address <= address && address < each.address + each.size);
    if (!variable) {
      return address === 0 ? "NULL" : this.#program.machine.memory.pointerText(address);
    }
    return variable.name + (address > variable.address ? ` + ${address - variable.address}` : "");
  }

  /** The end of a sentence that starts "after step 5, free(#1), ". */
  missing(repair: Repair, { points, helpers }: Outline, isValueRight: boolean): string {
    const { action, visit, operand: { gives } } = repair;
    if (action.kind === "store") return this.#wrongWord(repair, action.read, isValueRight);
    if (action.kind === "call") {
      const args = [...action.args.map((arg) => arg.gives), gives].map((arg) => this.#shown(arg));
      const call = `${clip(helpers[action.helper].name, MOST_LETTERS)}(${args.join(", ")})`;
      const kept = action.receiver ? this.#kept(action.receiver, points[visit.point]) : "";
      return `a step was left out: with a call of ${call} here${kept}, the calls pass`;
    }
    const { name } = points[visit.point].locals[action.local];
    const old = visit.locals[action.local];
    const isLink = looksLikeAddress(gives) || looksLikeAddress(old);
    const state = Number.isNaN(old) ? "had not been set" : `still held ${this.#shown(old, isLink)}`;
    return `the variable ${clip(name, MOST_LETTERS)} ${state}. With ${
      this.#shown(gives, isLink)
    } in it, the calls pass`;
  }

  #kept(receiver: Receiver, { locals }: Point): string {
    if (receiver.kind === "variable") {
      return `, and its result stored in ${this.pointer(receiver.address)}`;
    }
    const name = clip(locals[receiver.local].name, MOST_LETTERS);
    return `, and its result ${receiver.kind === "sum" ? "added to" : "kept in"} ${name}`;
  }

  #shown(value: number, isLink: boolean = value !== 0): string {
    return isLink && (value === 0 || looksLikeAddress(value))
      ? this.pointer(value)
      : grouped(value);
  }

  #wrongWord(
    { visit, operand: { gives: wanted } }: Repair,
    read: number,
    isValueRight: boolean,
  ): string {
    const { address, value: old, step } = this.#repro.events[read];
    const isLink = looksLikeAddress(wanted) || looksLikeAddress(old);
    const shown = (value: number): string => this.#shown(value, isLink);
    const word = isVariable(address)
      ? this.pointer(address)
      : `the ${isLink && isValueRight ? "link" : "word"} at ${this.pointer(address)}`;
    const isBlank = this.#repro.isBlank(read);
    const told = isValueRight &&
      (this.#tags(read, wanted, isBlank) ?? this.#backLink(read, wanted, isBlank));
    if (told) return told;
    const reader = step === visit.step ? "this call" : `step ${step}`;
    return isBlank
      ? `${word} had not been written, and ${reader} then relied on it`
      : `${word} still held ${shown(old)}, and ${reader} then relied on it. With ${
        shown(wanted)
      } there, the calls pass`;
  }

  /** A header and a footer that disagree. */
  #tags(read: number, wanted: number, isBlank: boolean): string | undefined {
    const { address, value: old, size: width } = this.#repro.events[read];
    const bytes = wanted & ~7;
    const load = (word: number): number => this.#repro.valueAt(word, read);
    const sides = [["footer", "header", -1], ["header", "footer", 1]] as const;
    for (const [wrong, right, direction] of bytes > 0 && !looksLikeAddress(bytes) ? sides : []) {
      const twin = [1, 2].map((tags) => address + direction * (bytes - tags * width))
        .find((at) => at !== address && (load(at) & ~7) === bytes);
      if (twin === undefined) continue;
      const start = `the block at ${this.pointer(Math.min(address, twin))}`;
      if (isBlank) return `${start} has a ${right}, of ${grouped(bytes)} bytes, but no ${wrong}`;
      if ((old & ~7) === bytes) {
        return `${start} has other flags in its ${wrong} than in its ${right}`;
      }
      const [header, footer] = (direction < 0 ? [bytes, old & ~7] : [old & ~7, bytes]).map(grouped);
      return `${start} says ${header} bytes in its header and ${footer} in its footer`;
    }
    return undefined;
  }

  /** Two neighbours on a doubly linked list, of which one does not know. */
  #backLink(read: number, other: number, isBlank: boolean): string | undefined {
    const { address, value: old } = this.#repro.events[read];
    const load = (word: number): number => this.#repro.valueAt(word, read);
    if (!looksLikeAddress(other) || isVariable(other) || isVariable(address)) return undefined;
    const own = [0, 4, 8, 12, 16].map((offset) => load(other + offset))
      .find((link) => link !== other && link <= address && address <= link + FIELDS);
    if (own === undefined) return undefined;
    return `the block at ${this.pointer(other)} links to the one at ${
      this.pointer(own)
    }, but the ` +
      `link back ${isBlank ? "was never written" : `holds ${this.pointer(old)}`}`;
  }
}
