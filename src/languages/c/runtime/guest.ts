import { decodeText } from "../../../base/text.ts";
import { hex } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import type { Bits } from "../../submission.ts";
import type { Admit } from "./access.ts";

const BYTES_PER_BLOCK_ACCESS = 64;

/**
 * The memory of a program in C, as the library reaches it: checked and counted. Pointers and sizes
 * are as the C code passed them, so a size of all ones is -1.
 */
export class Guest {
  readonly machine: Machine;
  readonly bits: Bits;
  readonly #admit: Admit;
  readonly #bytes: Uint8Array;

  constructor(machine: Machine, bits: Bits, admit: Admit) {
    this.machine = machine;
    this.bits = bits;
    this.#admit = admit;
    this.#bytes = machine.memory.bytes;
  }

  /** The value of a `size_t`. */
  unsigned(size: number): number {
    return size < 0 ? size + 2 ** this.bits : size;
  }

  /** A view of `size` bytes. */
  read(pointer: number, size: number): Uint8Array {
    const address = this.#reach(pointer, size, false);
    return this.#bytes.subarray(address, address + size);
  }

  /** The bytes before the first that is `end`, and at most `most` of them, a character per byte. */
  string(pointer: number, most: number = Infinity, end: number = 0): string {
    let text = "";
    for (most = this.unsigned(most); text.length < most;) {
      const work = text.length % BYTES_PER_BLOCK_ACCESS === 0 ? 1 : 0;
      const byte = this.#bytes[this.#admit(pointer + text.length, 1, 1, work, false)];
      if (byte === end) break;
      text += String.fromCharCode(byte);
    }
    return text;
  }

  /** Writes a character per byte. */
  write(pointer: number, text: string): void {
    this.#bytes.set(bytesOf(text), this.#reach(pointer, text.length, true));
  }

  /** `memcpy`. Copying onto itself is let pass, since assigning a structure may do so. */
  copy(to: number, from: number, size: number): void {
    if (to !== from && Math.abs(to - from) < this.unsigned(size)) {
      const ranges = `${hex(this.unsigned(from))} to ${hex(this.unsigned(to))}`;
      this.machine.forgive("misuse", `called memcpy on ranges that overlap (${ranges})`, {
        notes: [
          `Is ${
            this.unsigned(size)
          } bytes more than one of the blocks holds? If they may overlap, use memmove.`,
        ],
      });
    }
    this.move(to, from, size);
  }

  /** `memmove`. */
  move(to: number, from: number, size: number): void {
    const source = this.#reach(from, size, false);
    this.#bytes.copyWithin(this.#reach(to, size, true), source, source + size);
  }

  /** `memset`. */
  fill(to: number, byte: number, size: number): void {
    const address = this.#reach(to, size, true);
    this.#bytes.fill(byte, address, address + size);
  }

  #reach(pointer: number, size: number, isWrite: boolean): number {
    const bytes = this.unsigned(size);
    return bytes === 0
      ? 0
      : this.#admit(pointer, bytes, 1, Math.ceil(bytes / BYTES_PER_BLOCK_ACCESS), isWrite);
  }
}

/** A character per byte. */
export function charactersOf(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + String.fromCharCode(byte), "");
}

function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** The text that a string of bytes stands for. */
export function readable(bytes: string): string {
  // With spaces in front, no bytes can pass for the start of a file in UTF-16.
  return decodeText(bytesOf(`  ${bytes}`)).slice(2);
}
