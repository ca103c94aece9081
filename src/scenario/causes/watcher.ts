import type { Fault, Frame } from "../../machine/fault.ts";
import { HEAP_END, STATIC_BASE } from "../../machine/layout.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { asFault } from "../failure.ts";
import { hearing, playCalls, type Recording } from "../recording.ts";
import { openHeap, type Session } from "../session.ts";
import { type Effort, intercepted } from "../shrinking/effort.ts";
import { NO_STACK, Stacks } from "./stacks.ts";

/** Something that happened in a watched run. */
export interface Event {
  /** `payload`: the program filled a block that it was given. */
  readonly kind: "call" | "read" | "write" | "grow" | "return" | "payload";
  readonly step: number;
  /** For `call` its first argument, and for `return` its result. */
  readonly address: number;
  readonly size: number;
  /** What the word held before. */
  old: number;
  /** What it held after. */
  value: number;
  /** Innermost first. Equal stacks are one array. */
  readonly stack: readonly Frame[];
}

/** A run, event by event. */
export interface Watched {
  readonly events: readonly Event[];
  readonly fault?: Fault;
}

/** Runs just before `next`, and may change memory. */
export type Meddler = (events: readonly Event[], next: Event) => void;

interface RunChoices {
  readonly meddle?: Meddler;
  /** If false, the events have no stacks, and the run is faster. */
  readonly stacks?: boolean;
  /** Makes more calls after the recording's. */
  readonly finish?: (heap: Heap) => void;
}

/** The work after which a call is endless, and after which one is that has only been reading. */
const PATIENCE = 3000;
const READS = 300;
// Prices, in the units of `Effort`.
const PER_EVENT = 12;

/** Whether a word's value is more likely an address than a size or a flag. */
export function looksLikeAddress(value: number): boolean {
  return value >= STATIC_BASE && value < HEAP_END * 1.1 && value % 4 === 0;
}

/** Whether a value is junk, or else the program's data: not a size, a link or a flag. */
export function isUnset(value: number): boolean {
  return value >= HEAP_END * 1.1;
}

/** Replays short recordings, notes all that happens, and lets a meddler change memory meanwhile. */
export class Watcher {
  readonly session: Session;
  readonly effort: Effort;
  readonly #stacks: Stacks;
  #isMeddling = false;

  constructor(session: Session, effort: Effort) {
    this.session = session;
    this.effort = effort;
    this.#stacks = new Stacks(session.program.machine, effort);
  }

  /** Throws `EffortSpent`. */
  run(recording: Recording, { meddle, stacks = true, finish }: RunChoices = {}): Watched {
    const { machine } = this.session.program;
    const { memory } = machine;
    const events: Event[] = [];
    let [step, start] = [0, 0];

    const note = (kind: Event["kind"], address: number, size: number): void => {
      if (this.#isMeddling) return;
      const isAccess = kind === "read" || kind === "write";
      // A call that only reads for long is going round, and its next loop round stops it.
      if (kind === "write") start = events.length;
      if (events.length - start === READS) machine.meter.charge(PATIENCE);
      const last = events.at(-1);
      if (last?.kind === "write") last.value = this.load(last.address, last.size);
      const stack = stacks && (isAccess || kind === "grow")
        ? this.#stacks.at(kind, address, last!)
        : NO_STACK;
      const event = { kind, step, address, size, old: 0, value: size, stack };
      if (meddle && kind !== "call" && kind !== "payload") meddle(events, event);
      if (isAccess) event.old = event.value = this.load(address, size);
      events.push(event);
    };
    const program = intercepted(this.session.program, (run, argument = 0) => {
      machine.beginCall(PATIENCE);
      start = events.length;
      this.#stacks.begin(recording.calls[step++]);
      note("call", argument, 0);
      const result = run();
      if (!machine.fault) note("return", typeof result === "number" ? result : 0, 0);
      return result;
    });
    const watched = hearing({ ...this.session, program }, (heap) =>
      heap.listeners.push({
        after({ block: id }, result): void {
          const block = result as Allocation | null;
          if (id !== undefined && block) note("payload", block.address, block.size);
        },
      }));

    const { onGrowth } = memory;
    const { stack } = machine;
    // A stack takes long to capture, and nobody reads those of a meddler's faults.
    if (meddle || finish) Object.assign(machine, { stack: () => [] });
    memory.onGrowth = (end) => {
      onGrowth?.(end);
      note("grow", memory.break, end - memory.break);
    };
    machine.observer = note;
    try {
      const fault = this.effort.pay(watched, (paid) => {
        try {
          const heap = openHeap(paid, recording.setup);
          playCalls(heap, recording.calls);
          finish?.(heap);
          return undefined;
        } catch (error) {
          return asFault(error);
        }
      });
      const last = events.at(-1);
      if (last?.kind === "write") last.value = this.load(last.address, last.size);
      return { events, fault };
    } finally {
      machine.observer = undefined;
      memory.onGrowth = onGrowth;
      Object.assign(machine, { stack });
      this.#isMeddling = false;
      this.effort.left -= events.length * PER_EVENT;
    }
  }

  /** The word at an address, or NaN if there is none. A pointer of 8 bytes comes as its address. */
  load(address: number, size: number): number {
    const { words, origin } = this.session.program.machine.memory;
    const low = words[address / 4] ?? NaN;
    if (size !== 8 || this.session.program.pointerBytes !== 8) return low;
    const whole = low + words[address / 4 + 1] * 2 ** 32;
    return looksLikeAddress(whole - origin) ? whole - origin : low;
  }

  /** For a meddler: stores as the allocator would, under the same rules. */
  store(address: number, value: number, size: number): void {
    const { machine, pointerBytes } = this.session.program;
    const isWide = size === 8 && pointerBytes === 8;
    const whole = isWide && looksLikeAddress(value) ? value + machine.memory.origin : value;
    this.#isMeddling = true;
    machine.store(address, whole >>> 0);
    if (isWide) machine.store(address + 4, Math.floor(whole / 2 ** 32) >>> 0);
    this.#isMeddling = false;
  }
}
