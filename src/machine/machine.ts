import { addressFault, strayFault } from "./address_faults.ts";
import {
  cycleIn,
  describeValue,
  Fault,
  type FaultDetails,
  type FaultKind,
  type Frame,
} from "./fault.ts";
import { DEFAULT_ALIGNMENT, HEAP_BASE, PAGE_SIZE, roundUp, STATIC_SIZE } from "./layout.ts";
import { Memory, type MemoryParts, type MemorySetup } from "./memory.ts";
import { Meter, STORE_GATE } from "./meter.ts";
import { Output } from "./output.ts";

/** The numbers that `option` returns, by name. */
export type Options = Readonly<Record<string, number>>;

/** Hears of each access after it passed its checks, and before a write lands. */
export type AccessObserver = (kind: "read" | "write", address: number, size: number) => void;

/** What a machine needs from whoever runs code on it. */
export interface MachineHost extends MemoryParts {
  /** The submission's part of the stack at this moment, innermost first. */
  readonly stack: () => Frame[];
  /** How much printed text to keep. */
  readonly outputCharacters: number;
  /** Whether the language can reach a misaligned word, so that doing so may be forgiven. */
  readonly reachesMisaligned?: boolean;
}

const BYTES_PER_BLOCK_ACCESS = 64;
const PRINTS_PER_CALL = 200_000;
// These take the kit far longer than a plain access. Unless they count for more, an endless loop
// of them meets a limit of time or memory first.
const ROUNDS_PER_GROWTH = 64;
const ROUNDS_PER_FORGIVEN = 8;

/**
 * The simulated computer. Its operations take `unknown`, because a submission can pass anything.
 * A fault is sticky: code that catches one is stopped again at its next access or loop round.
 */
export class Machine {
  readonly memory: Memory;
  readonly meter: Meter;
  readonly output: Output;
  /** The submission's part of the stack at this moment, innermost first. */
  readonly stack: () => Frame[];
  /** The alignment of a heap whose setup names none: that of the submission's target. */
  defaultAlignment: number | undefined;
  /** While set, calls run slowly and report every access. */
  observer: AccessObserver | undefined;
  /** While false, loads stay on the fast path, and the observer is sure to hear only of writes. */
  observesReads = true;
  /** While set, stores run slowly, and each adds its range here. */
  writes: [address: number, size: number][] | undefined;
  /** How many times the submission has printed since the reset. */
  prints = 0;
  /** The first fault of the current call. */
  fault: Fault | undefined;
  /** The first access since the reset that was forgiven: the fault that a strict machine throws. */
  forgiven: Fault | undefined;
  /**
   * The payload that the current call is resizing. It stays marked as owned until the first write
   * to it, which clears this field. So a resize in place costs the referee no time per kept byte.
   */
  onLoan: { readonly address: number; readonly size: number } | undefined;

  readonly #reachesMisaligned: boolean;
  #setup: MemorySetup = {};
  #options = new Map<string, number>();
  #atTopLevel = false;
  #printsBeforeCall = 0;

  constructor(host: MachineHost) {
    this.memory = new Memory(host);
    this.meter = new Meter(host.tables?.fuel);
    this.output = new Output(host.outputCharacters);
    this.stack = host.stack;
    this.#reachesMisaligned = host.reachesMisaligned ?? false;
  }

  /** Makes the machine as good as new. */
  reset(setup: MemorySetup, options: Options): void {
    this.memory.reset(setup);
    this.#options = new Map(Object.entries(options));
    this.#setup = setup;
    this.prints = 0;
    this.onLoan = this.forgiven = undefined;
  }

  /** Readies the machine to run a module's top level. */
  beginTopLevel(budget: number): void {
    this.beginCall(budget);
    this.meter.start(budget, false);
    this.memory.rewindStatics();
    this.#atTopLevel = true;
  }

  /** Readies the machine for a call that may make `budget` accesses and as many loop rounds. */
  beginCall(budget: number): void {
    this.meter.start(budget, !this.observer || !this.observesReads);
    this.meter.fuel[STORE_GATE] = this.observer || this.writes ? -1 : 0;
    this.fault = undefined;
    this.#atTopLevel = false;
    this.#printsBeforeCall = this.prints;
  }

  /** Stops the current call. Only its first fault counts. */
  stop(kind: FaultKind, message: string, details: FaultDetails = {}): never {
    this.fault ??= new Fault(kind, message, { frames: this.stack(), ...details });
    this.meter.halt();
    throw this.fault;
  }

  /** Notes an access that hardware forgives, and returns. A strict machine stops the call. */
  forgive(kind: FaultKind, message: string, details: FaultDetails = {}): void {
    if (this.fault || !this.#setup.forgiving) this.stop(kind, message, details);
    this.meter.charge(ROUNDS_PER_FORGIVEN);
    this.forgiven ??= new Fault(kind, message, { frames: this.stack(), ...details });
  }

  /** Stops a call that has used up its budget. */
  stopEndless(): never {
    return this.stop("endless", "did not finish: an endless loop, or far too much work", {
      notes: [
        "What should end this loop? Look for a list that never reaches its end, or a block of size 0.",
      ],
    });
  }

  /** Comes when `CALL_FUEL` has run out, and stops the call unless it gets a few more. */
  overdrawCalls(): void {
    if (this.meter.overdrawCalls()) return;
    // Where the count runs out depends on the budget, but the cycle of calls does not.
    this.stop("endless", "did not finish: endless recursion, or far too many calls", {
      frames: cycleIn(this.stack()),
      notes: ["What should end this recursion? Does each call work on a smaller problem?"],
    });
  }

  /** Checks and counts a read that costs `work` accesses. Returns its address. */
  admitRead(address: unknown, size: number, alignment: number, work: number): number {
    const checked = this.#admit("read from", address, size, alignment, work);
    this.observer?.("read", checked, size);
    return checked;
  }

  /** Checks and counts a write that costs `work` accesses. Returns its address. */
  admitWrite(address: unknown, size: number, alignment: number, work: number): number {
    const checked = this.#admit("wrote to", address, size, alignment, work);
    const loan = this.onLoan;
    if (loan && checked < loan.address + loan.size && loan.address < checked + size) {
      this.memory.disown(loan.address, loan.size);
      this.onLoan = undefined;
    }
    const { memory } = this;
    const isStatic = checked + size <= HEAP_BASE;
    const hit = isStatic ? memory.firstPadding(checked, size) : memory.firstOwned(checked, size);
    if (hit !== undefined && isStatic) this.forgive(...strayFault(memory, "wrote to", hit));
    else if (hit !== undefined) {
      const message = `wrote into a live payload at ${memory.pointerText(hit)}`;
      this.stop("payload-write", message, { address: hit });
    }
    this.observer?.("write", checked, size);
    this.writes?.push([checked, size]);
    return checked;
  }

  // The functions of `heaplab/machine`, which api.ts describes.

  load(address: unknown): number {
    return this.memory.words[this.admitRead(address, 4, 4, 1) / 4];
  }

  load8(address: unknown): number {
    return this.memory.bytes[this.admitRead(address, 1, 1, 1)];
  }

  store(address: unknown, value: unknown): void {
    const word = this.#storable(value);
    this.memory.words[this.admitWrite(address, 4, 4, 1) / 4] = word;
  }

  store8(address: unknown, value: unknown): void {
    const byte = this.#storable(value);
    this.memory.bytes[this.admitWrite(address, 1, 1, 1)] = byte;
  }

  memcpy(to: unknown, from: unknown, size: unknown): unknown {
    const length = this.#length("memcpy", size);
    if (typeof to === "number" && typeof from === "number" && Math.abs(to - from) < length) {
      const ranges = [from, to].map((start) => this.memory.pointerText(start)).join(" to ");
      this.forgive("misuse", `called memcpy on ranges that overlap (${ranges})`, {
        notes: [
          `Is ${length} bytes more than one of the blocks holds? If they may overlap, use memmove.`,
        ],
      });
    }
    return this.memmove(to, from, length);
  }

  memmove(to: unknown, from: unknown, size: unknown): unknown {
    const length = this.#length("memmove", size);
    if (length === 0) return to;
    const work = Math.ceil(length / BYTES_PER_BLOCK_ACCESS);
    const source = this.admitRead(from, length, 1, work);
    this.memory.bytes.copyWithin(this.admitWrite(to, length, 1, work), source, source + length);
    return to;
  }

  memset(to: unknown, byte: unknown, size: unknown): unknown {
    const length = this.#length("memset", size);
    const value = this.#storable(byte);
    if (length === 0) return to;
    const start = this.admitWrite(to, length, 1, Math.ceil(length / BYTES_PER_BLOCK_ACCESS));
    this.memory.bytes.fill(value, start, start + length);
    return to;
  }

  sbrk(size: unknown): number {
    const bytes = this.#request("sbrk", size);
    return bytes === 0 ? this.memory.break : this.memory.grow("sbrk", bytes);
  }

  mmap(size: unknown): number {
    return this.memory.grow("mmap", roundUp(this.#request("mmap", size), PAGE_SIZE));
  }

  /** The compiler adds `name`, where the source gives the result one. */
  reserve(size: unknown, name?: unknown): number {
    if (!this.#atTopLevel) {
      this.stop("misuse", "called reserve, which works only at the top level of the file", {
        notes: ["Static data is laid out once, as the file loads: const HEAD = reserve(4);"],
      });
    }
    const label = typeof name === "string" ? name.slice(0, 40) : "an unnamed variable";
    const address = this.memory.reserve(this.#length("reserve", size), label);
    if (address === -1) {
      this.stop("misuse", `asked reserve for more than the ${STATIC_SIZE} bytes of static data`, {
        notes: ["Each reservation starts at a multiple of 8. Keep larger tables on the heap."],
      });
    }
    return address;
  }

  option(name: unknown): number {
    const value = typeof name === "string" ? this.#options.get(name) : undefined;
    if (value !== undefined) return value;
    const known = [...this.#options.keys()].join(", ") || "none";
    return this.stop("misuse", `asked for an unknown option, ${describeValue(name)}`, {
      notes: [`This lab's options: ${known}.`],
    });
  }

  alignment(): number {
    return this.#setup.alignment ?? this.defaultAlignment ?? DEFAULT_ALIGNMENT;
  }

  todo(): never {
    return this.stop("todo", "not written yet");
  }

  /** Takes the text of one print. */
  print(text: string): void {
    if (++this.prints - this.#printsBeforeCall > PRINTS_PER_CALL) {
      this.stop("endless", "printed without end: an endless loop, or far too much output");
    }
    this.output.write(text);
  }

  #admit(verb: string, address: unknown, size: number, alignment: number, work: number): number {
    this.#mayRun();
    const { memory } = this;
    if (typeof address !== "number" || !Number.isInteger(address)) {
      this.stop(...addressFault(memory, verb, address, size, alignment));
    }
    memory.touch(address, size);
    const isAligned = address % alignment === 0;
    const isMapped = memory.firstUnmapped(address, size) === undefined;
    if (!isAligned || !isMapped) {
      const isHarmless = this.#setup.forgiving && (isAligned || this.#reachesMisaligned) &&
        (isMapped || memory.strays.allow(address, size, verb === "wrote to"));
      if (!isHarmless) this.stop(...addressFault(memory, verb, address, size, alignment));
      if (this.forgiven) this.meter.charge(ROUNDS_PER_FORGIVEN);
      else this.forgive(...addressFault(memory, verb, address, size, alignment));
    }
    if (!this.meter.spend(work)) this.stopEndless();
    return address;
  }

  #mayRun(): void {
    if (this.fault) throw this.fault;
    if (this.#atTopLevel) {
      this.stop(
        "misuse",
        "used memory at the top level, which may call only reserve, option and alignment",
        {
          notes: ["Static data starts as zeros, so the first call can tell that it is the first."],
        },
      );
    }
  }

  #storable(value: unknown): number {
    if (typeof value === "number" && ((value | 0) === value || value >>> 0 === value)) return value;
    return this.stop("bad-value", `tried to store ${describeValue(value)}`, {
      notes: ["Memory holds whole numbers from -2^31 to 2^32 - 1."],
    });
  }

  #length(name: string, size: unknown): number {
    if (typeof size === "number" && Number.isInteger(size) && size >= 0) return size;
    return this.stop("bad-value", `gave ${name} ${describeValue(size)} as a size`, {
      notes: ["A size is a whole number of bytes, 0 or more."],
    });
  }

  // Unlike a length, a request may be negative or infinite: it is refused, and is no fault.
  #request(name: string, size: unknown): number {
    this.#mayRun();
    if (size !== 0) this.meter.charge(ROUNDS_PER_GROWTH);
    return typeof size === "number" && Math.trunc(size) === size ? size : this.#length(name, size);
  }
}
