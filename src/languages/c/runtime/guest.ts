import { decodeText } from "../../../base/text.ts";
import { hex } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import { type Access, asNumber } from "./access.ts";

const BYTES_PER_BLOCK_ACCESS = 64;

const workFor = (size: number): number => Math.ceil(size / BYTES_PER_BLOCK_ACCESS);

/** The memory of a program in C, as the library reaches it: checked and counted by `Access`. */
export class Guest {
  readonly machine: Machine;
  readonly #access: Access;
  readonly #bytes: Uint8Array;

  constructor(machine: Machine, access: Access) {
    this.machine = machine;
    this.#access = access;
    this.#bytes = machine.memory.bytes;
  }

  /** A view of `size` bytes. */
  read(address: number, size: number): Uint8Array {
    if (size > 0) this.#access.read(address, size, 1, workFor(size));
    return this.#bytes.subarray(address, address + size);
  }

  /** A view of the bytes before the first that is `end`, and at most `most` of them. */
  readUntil(address: number, end: number, most: number = Infinity): Uint8Array {
    let length = 0;
    for (; length < most; length++) {
      this.#access.read(address + length, 1, 1, length % BYTES_PER_BLOCK_ACCESS === 0 ? 1 : 0);
      if (this.#bytes[address + length] === end) break;
    }
    return this.#bytes.subarray(address, address + length);
  }

  /** A C string, a character per byte. */
  string(address: number, most?: number): string {
    return charactersOf(this.readUntil(address, 0, most));
  }

  /** Writes a character per byte. */
  write(address: number, text: string): void {
    if (text.length === 0) return;
    this.#access.write(address, text.length, 1, workFor(text.length));
    this.#bytes.set(bytesOf(text), address);
  }

  /** `memcpy`. Copying onto itself is let pass, since assigning a structure may do so. */
  copy(to: number, from: number, size: number): void {
    if (to !== from && Math.abs(to - from) < size) {
      const ranges = `${hex(asNumber(from))} to ${hex(asNumber(to))}`;
      this.machine.forgive("misuse", `called memcpy on ranges that overlap (${ranges})`, {
        notes: [
          `Is ${size} bytes more than one of the blocks holds? If they may overlap, use memmove.`,
        ],
      });
    }
    this.move(to, from, size);
  }

  /** `memmove`. */
  move(to: number, from: number, size: number): void {
    if (size === 0) return;
    this.#access.read(from, size, 1, workFor(size));
    this.#access.write(to, size, 1, workFor(size));
    this.#bytes.copyWithin(to, from, from + size);
  }

  /** `memset`. */
  fill(to: number, byte: number, size: number): void {
    if (size === 0) return;
    this.#access.write(to, size, 1, workFor(size));
    this.#bytes.fill(byte, to, to + size);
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
