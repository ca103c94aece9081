import { grouped } from "../../base/text.ts";
import type { Program } from "../../languages/program.ts";
import type { Baseline } from "./baseline.ts";
import type { Repair } from "./workshop.ts";
import { isVariable } from "./stacks.ts";
import { looksLikeAddress } from "./watcher.ts";

/** How far into a block its links lie. */
const FIELDS = 16;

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
  wrongWord(repair: Repair, isValueRight: boolean): string {
    const { events } = this.#repro;
    const { address, value: old, step } = events[repair.read];
    const wanted = repair.value.gives;
    const isLink = looksLikeAddress(wanted) || looksLikeAddress(old);
    const shown = (value: number): string =>
      isLink && (value === 0 || looksLikeAddress(value)) ? this.pointer(value) : grouped(value);
    const word = isVariable(address)
      ? this.pointer(address)
      : `the ${isLink && isValueRight ? "link" : "word"} at ${this.pointer(address)}`;
    const isBlank = this.#repro.isBlank(repair.read);
    const told = isValueRight && (this.#tags(repair, isBlank) ?? this.#backLink(repair, isBlank));
    if (told) return told;
    const reader = step === events[repair.gap].step ? "this call" : `step ${step}`;
    return isBlank
      ? `${word} had not been written, and ${reader} then relied on it`
      : `${word} still held ${shown(old)}, and ${reader} then relied on it. With ${
        shown(wanted)
      } there, the calls pass`;
  }

  /** A header and a footer that disagree. */
  #tags({ read, value }: Repair, isBlank: boolean): string | undefined {
    const { address, value: old, size: width } = this.#repro.events[read];
    const bytes = value.gives & ~7;
    const { load } = this.#repro.momentAt(read);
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
  #backLink({ read, value: { gives: other } }: Repair, isBlank: boolean): string | undefined {
    const { address, value: old } = this.#repro.events[read];
    const { load } = this.#repro.momentAt(read);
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
