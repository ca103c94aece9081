import { counted } from "../base/text.ts";
import { describeValue, Fault } from "../machine/fault.ts";
import { NULL } from "../machine/layout.ts";
import type { Memory } from "../machine/memory.ts";
import type { Allocation, Payloads } from "./payloads.ts";

/** The referee's rules for what an allocator may hand out. Each throws a `Fault`. */
export class Placement {
  readonly #memory: Memory;
  readonly #payloads: Payloads;
  readonly #alignment: number;

  constructor(memory: Memory, payloads: Payloads, alignment: number) {
    this.#memory = memory;
    this.#payloads = payloads;
    this.#alignment = alignment;
  }

  /** A result must be an aligned address, or NULL where that is allowed. */
  pointer(result: unknown, size: number, mayFail: boolean): number {
    if (typeof result !== "number" || !Number.isInteger(result)) {
      throw new Fault("bad-result", `returned ${describeValue(result)}, which is not a pointer`, {
        notes: ["A pointer is a whole number: the payload's address, or NULL (0) for failure."],
      });
    }
    if (result === NULL && !mayFail) throw this.#refusal();
    if (result < 0) {
      throw new Fault("outside-heap", `returned ${result}, which is outside the heap`, {
        notes: ["sbrk and mmap fail with -1, but an allocation fails with NULL."],
      });
    }
    if (result % this.#alignment !== 0) {
      throw new Fault(
        "misaligned",
        `returned ${
          this.#memory.pointerText(result)
        }, which is not a multiple of ${this.#alignment}`,
        { notes: [this.#adviceOnMisaligned(result, size)] },
      );
    }
    return result;
  }

  /** A payload must lie inside the heap and, from byte `from` on, clear of every live payload. */
  room(address: number, size: number, from: number): void {
    const memory = this.#memory;
    if (size >= 2 ** 53) {
      const message = `returned ${memory.pointerText(address)}, but no heap is that large`;
      throw new Fault("outside-heap", message, {
        notes: ["Adding a header to a huge size, or rounding it up, wraps around to a small one."],
      });
    }
    if (!memory.isHeap(address, size)) {
      const where = memory.isHeap(address, 1)
        ? `but its ${counted(size, "byte")} would reach outside the heap`
        : "which is outside the heap";
      throw new Fault("outside-heap", `returned ${this.#memory.pointerText(address)}, ${where}`, {
        notes: [
          size >= 2 ** 31 - 64
            ? "A huge size wraps around in 32-bit arithmetic, such as that of &, | and ~."
            : `The heap ends at ${
              this.#memory.pointerText(memory.break)
            }. Is the block as large as the request?`,
        ],
      });
    }
    memory.touch(address + from, size - from);
    const hit = from < size ? memory.firstOwned(address + from, size - from) : undefined;
    const owner = hit === undefined ? undefined : this.#payloads.ownerOf(hit);
    if (hit === undefined || !owner) return;
    throw new Fault(
      "overlap",
      `returned ${
        this.#memory.pointerText(address)
      }, which overlaps block #${owner.id}, which the program still owns`,
      { address: hit, notes: [this.#placeInBlock(hit, owner)] },
    );
  }

  /** Puts a resized payload in the place of the old one, which no write has reached if `untouched`. */
  acceptResized(old: Allocation | null, block: Allocation, untouched: boolean): Allocation {
    if (untouched && old?.address === block.address) {
      this.room(block.address, block.size, old.size);
      this.#payloads.stretch(old, block);
      return block;
    }
    const kept = Math.min(old?.size ?? 0, block.size);
    if (old) this.#memory.disown(old.address, old.size);
    this.room(block.address, block.size, 0);
    if (old) this.contents(old, block.address, kept);
    this.#payloads.add(block, kept);
    return block;
  }

  /** A payload from `calloc` must hold only zeros. */
  zeros(address: number, size: number): void {
    const offset = this.#memory.bytes.subarray(address, address + size).findIndex(Boolean);
    if (offset === -1) return;
    const message = `returned ${
      this.#memory.pointerText(address)
    }, but its byte ${offset} is not 0`;
    throw new Fault("bad-result", message, {
      address: address + offset,
      notes: [`All ${counted(size, "byte")} must be 0. New and reused memory may hold anything.`],
    });
  }

  /** The first `size` bytes of `block` must be found at `address`. */
  contents(block: Allocation, address: number, size: number): void {
    const offset = this.#payloads.firstDamage(block.id, address, size);
    if (offset === undefined) return;
    const where = address === block.address
      ? "where it stayed"
      : `at ${this.#memory.pointerText(address)}`;
    throw new Fault("lost-data", `lost byte ${offset} of block #${block.id}'s data`, {
      address: address + offset,
      notes: [`The block's first ${counted(size, "byte")} had to be intact ${where}.`],
    });
  }

  /** The same fault, which for a write into a payload says whose it was. */
  withOwner(fault: Fault): Fault {
    const { kind, details } = fault;
    const owner = kind === "payload-write" && this.#payloads.ownerOf(details.address!);
    if (!owner) return fault;
    return new Fault(kind, `wrote into block #${owner.id}, which the program still owns`, {
      ...details,
      notes: [this.#placeInBlock(details.address!, owner)],
    });
  }

  #placeInBlock(address: number, block: Allocation): string {
    return `${this.#memory.pointerText(address)} is byte ${address - block.address} of the ` +
      `${block.size} that ${block.from} returned at step ${block.step}.`;
  }

  #adviceOnMisaligned(address: number, size: number): string {
    const memory = this.#memory;
    const word = memory.isHeap(address, 4) ? memory.view.getUint32(address, true) : 0;
    const looksLikeHeader = word >= Math.max(size, 1) && memory.isHeap(address, word & ~7);
    return looksLikeHeader
      ? `The word at that address holds ${word}, which looks like a header. Did you return the ` +
        "address of the header, instead of the payload after it?"
      : "Round each block's size up, and check where the first payload starts.";
  }

  #refusal(): Fault {
    const { refusals, heapBytes } = this.#memory;
    const state = `The program owned ${counted(this.#payloads.liveBytes, "byte")} of a heap of ` +
      `${counted(heapBytes, "byte")}`;
    return new Fault("null", "returned NULL where it had to succeed", {
      notes: [
        refusals > 0 ? `${state}, which could not grow by as much as was asked.` : `${state}.`,
      ],
    });
  }
}
