import type { Instance } from "../../languages/program.ts";
import { EVERY_POINT, type Stepper, type Visitor } from "../../languages/stepper.ts";
import type { Fault, Frame } from "../../machine/fault.ts";
import type { AccessObserver, Machine } from "../../machine/machine.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import { asFault } from "../failure.ts";
import { hearing, playCalls, type Recording } from "../recording.ts";
import { openHeap, type Session } from "../session.ts";
import { type Effort, intercepted } from "../shrinking/effort.ts";
import { looksLikeAddress } from "./words.ts";

/** The submission's lines, innermost first. */
export type Stack = readonly Frame[];

/** Something that happened in a watched run. */
export interface Event {
  /** `payload`: the program filled a block that it was given. */
  readonly kind: "call" | "read" | "write" | "grow" | "return" | "payload";
  readonly step: number;
  /** For `call` its first argument, and for `return` its result. */
  readonly address: number;
  readonly size: number;
  /** What the word held afterwards. */
  value: number;
  /** Empty unless stacks were asked for. */
  readonly stack: Stack;
  /** Whether a meddler made it. */
  readonly isAdded: boolean;
}

/** What a call has done lately. NaN for what it has not done. */
export interface Recent {
  readAt: number;
  wroteAt: number;
  grewAt: number;
  grewBy: number;
  /** What its last store replaced. */
  overwrote: number;
  heapEnd: number;
}

/** What a statement could use at a stop. */
export interface Moment {
  readonly step: number;
  readonly locals: ArrayLike<number>;
  readonly recent: Readonly<Recent>;
  /** NaN where there is no word. */
  load(address: number): number;
}

/** A stop in a watched run. */
export interface Visit extends Omit<Moment, "load"> {
  readonly point: number;
  /** The index of the event that follows. */
  readonly gap: number;
}

/** A run, event by event. */
export interface Watched {
  readonly events: readonly Event[];
  readonly visits: readonly Visit[];
  readonly fault?: Fault;
}

/** What to do at each stop at one point. */
export interface Meddling {
  readonly point: number;
  /** Whether it needs `readAt`, `wroteAt` or `overwrote`, which makes the run slower. */
  readonly followsAccesses: boolean;
  act(moment: Moment): ReturnType<Visitor>;
}

interface Watching {
  /** The first step whose events get their stacks, which are slow to take. */
  readonly stacksFrom?: number;
  readonly meddling?: Meddling;
}

interface Hearing {
  readonly onAccess?: AccessObserver;
  readonly onCall?: (argument: number) => void;
  readonly onReturn?: (result: unknown) => void;
  readonly onGrowth?: (address: number, size: number) => void;
  readonly onPayload?: (block: Allocation) => void;
}

/** Runs something on a session, and gives the fault that stopped it. It may throw that instead. */
type Play = (session: Session) => Fault | void;

/** Makes more calls, after those of a recording, which were given these payloads. */
export type Finish = (heap: Heap, payloads: readonly Allocation[]) => void;

const NO_STACK: Stack = [];
const NO_POINT = 2 ** 31 - 1;
const NOTHING: Recent = {
  readAt: NaN,
  wroteAt: NaN,
  grewAt: NaN,
  grewBy: NaN,
  overwrote: NaN,
  heapEnd: NaN,
};
/** The work after which a call is endless, and the stops or reads in a row after which one is. */
const PATIENCE = 3000;
const IN_A_ROW = 300;
const STACKS_IN_A_ROW = 60;
const STACKS_PER_CALL = 400;
/** The patience with a call that has grown the heap, and may cut all of that into small blocks. */
const CARVING = 3 * PATIENCE;
const LARGE_HEAP = 1_200_000;
// Prices, in the units of `Effort`.
const PER_EVENT = 12;
const PER_STOP = 15;
const PER_STACK = 6000;

/** Replays short recordings, and either notes all that happens or meddles at one point. */
export class Watcher {
  readonly session: Session;
  readonly effort: Effort;
  readonly stepper: Stepper<Instance>;
  readonly #machine: Machine;
  #recent = { ...NOTHING };
  #isActing = false;
  /** A heap that a meddler makes larger than this has run away, and would take long to clear. */
  #mostBytes = LARGE_HEAP;

  constructor(session: Session, stepper: Stepper<Instance>, effort: Effort) {
    this.session = session;
    this.stepper = stepper;
    this.effort = effort;
    this.#machine = session.program.machine;
  }

  /** Whether a meddler is at work, or was when a fault stopped the call. */
  get isActing(): boolean {
    return this.#isActing;
  }

  /** Throws `EffortSpent`. */
  watch(recording: Recording, { stacksFrom = Infinity, meddling }: Watching = {}): Watched {
    const events: Event[] = [];
    const visits: Visit[] = [];
    let [step, idle, stacks] = [0, 0, 0];
    const settle = (): void => {
      const last = events.at(-1);
      if (last?.kind === "write") last.value = this.load(last.address);
    };
    const note = (kind: Event["kind"], address: number, size: number): void => {
      settle();
      const isAccess = kind === "read" || kind === "write";
      const hasStack = step >= stacksFrom && (isAccess || kind === "grow") &&
        idle <= STACKS_IN_A_ROW &&
        ++stacks <= STACKS_PER_CALL;
      this.effort.left -= hasStack ? PER_STACK : PER_EVENT;
      const stack = hasStack ? this.#machine.stack() : NO_STACK;
      events.push({
        kind,
        step,
        address,
        size,
        value: isAccess ? this.load(address) : size,
        stack,
        isAdded: this.#isActing,
      });
      // A call that only reads for long is going round, and its next loop round stops it.
      if (kind !== "read") idle = 0;
      else if (++idle === IN_A_ROW) this.#machine.meter.charge(CARVING);
    };
    let stops = 0;
    this.stepper.stopAt(EVERY_POINT, (point, values) => {
      if (this.#isActing) return undefined;
      settle();
      this.effort.left -= 3 * PER_STOP;
      if (visits.at(-1)?.step !== step) stops = 0;
      if (++stops <= PATIENCE) {
        const locals = values.slice(0, this.stepper.points[point].locals.length);
        visits.push({ point, step, gap: events.length, locals, recent: { ...this.#recent } });
      }
      return point === meddling?.point ? this.#act(meddling, step, values) : undefined;
    });
    const fault = this.#run(playing(recording), {
      onAccess: note,
      onCall: (argument) => void (step++, stacks = 0, note("call", argument, 0)),
      onReturn: (result) => note("return", typeof result === "number" ? result : 0, 0),
      onGrowth: (address, size) => note("grow", address, size),
      onPayload: ({ address, size }) => note("payload", address, size),
    });
    settle();
    if (!meddling) this.#mostBytes = Math.max(this.#mostBytes, 4 * this.#machine.memory.heapBytes);
    return { events, visits, fault };
  }

  /** The fault of a run, if it has one. Throws `EffortSpent`. */
  tryOut(recording: Recording, meddling?: Meddling, finish?: Finish): Fault | undefined {
    return this.attempt(playing(recording, finish), meddling);
  }

  /** Likewise for any run. */
  attempt(play: Play, meddling?: Meddling): Fault | undefined {
    const machine = this.#machine;
    let [step, stops] = [0, 0];
    this.stepper.stopAt(meddling?.point ?? NO_POINT, (_, locals) => {
      if (this.#isActing) return undefined;
      this.effort.left -= PER_STOP;
      const most = this.#recent.grewBy ? 3 * IN_A_ROW : IN_A_ROW;
      if (++stops === most) machine.meter.charge(CARVING);
      return this.#act(meddling!, step, locals);
    });
    // A stack takes long to capture, and nobody reads those of these faults.
    const { stack } = machine;
    const depth: unknown = Reflect.get(Error, "stackTraceLimit");
    Object.assign(machine, { stack: () => [] });
    Reflect.set(Error, "stackTraceLimit", 0);
    try {
      return this.#run(play, {
        onAccess: meddling?.followsAccesses ? (): void => void (this.effort.left -= 4) : undefined,
        onCall: () => void ([step, stops] = [step + 1, 0]),
      }, meddling ? this.#mostBytes : Infinity);
    } finally {
      Object.assign(machine, { stack });
      Reflect.set(Error, "stackTraceLimit", depth);
    }
  }

  /** The word at an address, or NaN if there is none. A pointer of 8 bytes comes as its address. */
  readonly load = (address: number): number => {
    const { words, origin } = this.#machine.memory;
    const low = words[address / 4] ?? NaN;
    if (origin === 0) return low;
    const whole = low + words[address / 4 + 1] * 2 ** 32;
    return looksLikeAddress(whole - origin) ? whole - origin : low;
  };

  /** For a meddler: stores as the allocator would, under the same rules. */
  store(address: number, value: number, size: number): void {
    const machine = this.#machine;
    const isWide = size === 8 && this.session.program.pointerBytes === 8;
    const whole = isWide && looksLikeAddress(value) ? value + machine.memory.origin : value;
    if (isWide) machine.store(address + 4, Math.floor(whole / 2 ** 32) >>> 0);
    machine.store(address, whole >>> 0);
  }

  #act(meddling: Meddling, step: number, locals: Moment["locals"]): ReturnType<Visitor> {
    this.#isActing = true;
    const assignment = meddling.act({ step, locals, recent: this.#recent, load: this.load });
    this.#isActing = false;
    return assignment;
  }

  #run(play: Play, heard: Hearing, mostBytes: number = Infinity): Fault | undefined {
    const machine = this.#machine;
    const { memory } = machine;
    const { onAccess, onPayload } = heard;
    const stepping = { ...this.session.program, instantiate: this.stepper.instantiate };
    const program = intercepted(stepping, (run, argument = 0) => {
      machine.beginCall(PATIENCE);
      this.#recent = { ...NOTHING, heapEnd: memory.break };
      this.#isActing = false;
      heard.onCall?.(argument);
      const result = run();
      if (!machine.fault) heard.onReturn?.(result);
      return result;
    });
    const session = hearing(
      { ...this.session, program },
      (heap) => onPayload && heap.listeners.push(forPayloads(onPayload)),
    );

    const { onGrowth } = memory;
    memory.onGrowth = (end) => {
      onGrowth?.(end);
      if (memory.heapBytes > mostBytes) machine.stopEndless();
      const [grewAt, grewBy] = [memory.break, end - memory.break];
      if (!this.#recent.grewBy) machine.beginCall(CARVING);
      Object.assign(this.#recent, { grewAt, grewBy, heapEnd: end });
      heard.onGrowth?.(grewAt, grewBy);
    };
    machine.observer = onAccess && ((kind, address, size) => {
      onAccess(kind, address, size);
      this.#recent[kind === "read" ? "readAt" : "wroteAt"] = address;
      if (kind !== "read") this.#recent.overwrote = this.load(address);
    });
    try {
      return this.effort.pay(session, (paid) => {
        try {
          return play(paid) || undefined;
        } catch (error) {
          return asFault(error);
        }
      });
    } finally {
      machine.observer = undefined;
      memory.onGrowth = onGrowth;
    }
  }
}

function playing({ setup, calls }: Recording, finish?: Finish): Play {
  return (session) => {
    const heap = openHeap(session, setup);
    const payloads: Allocation[] = [];
    if (finish) heap.listeners.push(forPayloads((payload) => payloads.push(payload)));
    playCalls(heap, calls);
    finish?.(heap, [...payloads]);
  };
}

function forPayloads(hear: (payload: Allocation) => void): Heap["listeners"][number] {
  return {
    after({ block }, result): void {
      if (block !== undefined && result) hear({ ...result as Allocation });
    },
  };
}
