import { grouped } from "../../base/text.ts";
import { hex, PAGE_SIZE, STATIC_BASE } from "../../machine/layout.ts";
import { describeCall } from "../../referee/call.ts";
import type { Origin } from "../failure.ts";
import type { Access, Intervention, Probe } from "./probe.ts";
import type { Recording } from "../recording.ts";
import { isVariable } from "./words.ts";

/** How many words are put to the test, latest first. */
export const SUSPECTS = 12;
/** The most bytes of a header. Adding it to a word keeps every alignment and every flag bit. */
export const HEADER = 16;
/** How far from a block's address its header and links lie. */
const NEAR = 2 * HEADER;
/** The bytes that a stored size may count in. */
const UNITS = [1, 2, 4, 8, 16];

type Range = Pick<Access, "address" | "size">;

/** A word that an address was computed from. */
export interface Source {
  readonly read: Access;
  /** Whether the word is that address, give or take a header, and not a size that was added. */
  readonly isPointer: boolean;
}

/** Answers questions about a failing replay, by running it again with one word changed. */
export class Inquiry {
  readonly recording: Recording;
  /** The replay, with nothing changed. */
  readonly run: Probe;
  /** The accesses of the failing call. */
  readonly last: readonly Access[];
  readonly rerun: (change: Intervention) => Probe;

  constructor(recording: Recording, rerun: (change?: Intervention) => Probe) {
    this.recording = recording;
    this.rerun = rerun;
    this.run = rerun();
    this.last = this.run.accesses.filter(({ step }) => step === recording.calls.length);
  }

  /** The last write to a range before access number `before`. */
  writerOf(range: Range, before: number = this.run.accesses.length): Access | undefined {
    for (let index = before - 1; index >= 0; index--) {
      const access = this.run.accesses[index];
      if (access.kind !== "read" && overlap(access, range)) return access;
    }
    return undefined;
  }

  /** Whether a read got junk, or the program's data. */
  isForeign(read: Access): boolean {
    const writer = this.writerOf(read, read.index);
    return writer ? writer.kind === "payload" : !isVariable(read.address);
  }

  /** Whether the failure hangs on what a read got. */
  matters({ index, value }: Access): boolean {
    const { fault, accesses } = this.run;
    return [0, value ^ HEADER, value ^ 3].some((other) => {
      if (other === value) return false;
      const run = this.rerun({ index, value: other });
      if (run.fault?.message === fault!.message) return false;
      // Another way to fail, after more accesses, only shows that the word was tested.
      return !run.fault || run.accesses.length <= accesses.length;
    });
  }

  /** The latest word read in a call, before access `end`, with which `addressIn` moves in step. */
  sourceOf(
    end: Pick<Access, "index" | "step">,
    addressIn: (run: Probe) => unknown,
  ): Source | undefined {
    const address = addressIn(this.run);
    if (typeof address !== "number") return undefined;
    const earlier = this.run.accesses.slice(0, end.index).filter(({ step }) => step === end.step);
    for (const read of firstReads(earlier).reverse().slice(0, SUSPECTS)) {
      for (const nudge of [HEADER, -HEADER]) {
        const moved = addressIn(this.rerun({ index: read.index, value: read.value + nudge }));
        if (typeof moved !== "number") continue;
        const slope = (moved - address) / nudge;
        const isPointer = slope === 1 && Math.abs(address - read.value) <= NEAR;
        if (UNITS.includes(Math.abs(slope))) return { read, isPointer };
        break;
      }
    }
    return undefined;
  }

  /** The call of a step, as messages write it. */
  callAt(step: number): string {
    return describeCall(this.recording.calls[step - 1]);
  }

  /** Says who wrote what a read got, after the sentence `lead`. */
  originOf(read: Access, lead: string): Origin {
    const { address, value } = read;
    const write = this.writerOf(read, read.index);
    if (!write) return { address, value, writer: "nobody", text: `${lead} Nobody had written it.` };
    if (write.kind === "write") return { ...this.originIn(write, address, lead), value };
    const text = `${lead} That is the program's own data, which it wrote into block ` +
      `#${write.block} after step ${write.step}.`;
    return { address, value, writer: "program", step: write.step, text };
  }

  /** Says where the allocator made a write, after the sentence `lead`. */
  originIn({ index, step }: Access, address: number, lead: string): Origin {
    const [location, ...callers] = this.rerun({ index }).stack;
    return {
      address,
      writer: "allocator",
      step,
      ...(location && { location }),
      ...(callers.length > 0 && { callers }),
      text: `${lead} It was last written at step ${step}, by ${this.callAt(step)}.`,
    };
  }
}

/** The first time that each call reads each value of each word, in order. */
export function firstReads(accesses: readonly Access[]): Access[] {
  const reads = new Map<string, Access>();
  for (const access of accesses) {
    const { kind, step, address, size, value } = access;
    const key = `${step} ${address} ${value}`;
    const readsWord = kind === "read" && size === 4 && address % 4 === 0;
    if (readsWord && !reads.has(key)) reads.set(key, access);
  }
  return [...reads.values()];
}

/** Whether two ranges share a byte. */
export function overlap(a: Range, b: Range): boolean {
  return a.address < b.address + b.size && b.address < a.address + a.size;
}

/** Names a word and its value: in hexadecimal, unless that is a size. */
export function wordAt(
  { address, value }: Access,
  isPointer: boolean = value >= STATIC_BASE,
): string {
  const shown = isPointer && value >= PAGE_SIZE ? hex(value) : grouped(value);
  return `the word at ${hex(address)}, which holds ${shown}`;
}
