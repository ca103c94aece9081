import type { Block } from "../machine/api.ts";
import { describeValue, Fault } from "../machine/fault.ts";
import { HEAP_BASE, NULL } from "../machine/layout.ts";
import type { Options } from "../machine/machine.ts";
import { type Growth, junkAt, type MemorySetup } from "../machine/memory.ts";
import type { Program } from "../languages/program.ts";
import { asBlocks } from "./blocks.ts";
import { blame, type Call, type CallListener, type Inside, type Pointer, sizeOf } from "./call.ts";
import type { Roles } from "./roles.ts";
import { type Allocation, Payloads } from "./payloads.ts";
import { Placement } from "./placement.ts";
import { Repetition } from "./repetition.ts";
import type { Runner } from "./runner.ts";

export type { CallListener, Inside };

/** How a fresh heap is set up. Plain data, so that a run can be stored and replayed. */
export interface HeapSetup extends MemorySetup {
  /** Options that differ from the run's. */
  readonly options?: Options;
  /** Leaves the lab's `prepare` step to the caller. */
  readonly unprepared?: boolean;
  /** Times each call, for {@linkcode Heap.seconds}. */
  readonly stopwatch?: boolean;
}

/**
 * An allocator on a fresh machine, with the referee watching every call. Any method throws a
 * `Fault` once the allocator breaks a rule.
 */
export class Heap {
  /** Those who follow the calls. */
  readonly listeners: CallListener[] = [];
  /** Which of the lab's functions does what. */
  readonly roles: Roles;

  readonly #program: Program;
  readonly #runner: Runner;
  readonly #payloads: Payloads;
  readonly #placement: Placement;
  #steps = 0;
  #nextId = 0;
  #junk: Call["junk"];
  #forgiven: Fault | undefined;
  #repetition: Repetition | undefined;

  /** Heaps come from a check's `newHeap`, or from `loadAllocator`. @ignore */
  constructor(program: Program, runner: Runner, roles: Roles) {
    this.roles = roles;
    this.#program = program;
    this.#runner = runner;
    this.#payloads = new Payloads(program.machine.memory);
    this.#placement = new Placement(
      program.machine.memory,
      this.#payloads,
      program.machine.alignment(),
    );
  }

  /** How far the heap has grown, in bytes. If measured by span, how far payloads have reached. */
  get heapBytes(): number {
    const { memory } = this.#program.machine;
    return memory.isMeasuredBySpan ? this.#payloads.highestEnd - HEAP_BASE : memory.heapBytes;
  }

  /** The size of the allocator's pointers: 8 for C on 64 bits, else 4. */
  get pointerBytes(): number {
    return this.#program.pointerBytes ?? 4;
  }

  /** What every payload's address must be a multiple of. */
  get alignment(): number {
    return this.#program.machine.alignment();
  }

  /** The most bytes that it may grow to. */
  get limit(): number {
    return this.#program.machine.memory.limit;
  }

  /** Every request for memory that was granted, oldest first. */
  get growths(): readonly Growth[] {
    return this.#program.machine.memory.growths;
  }

  /** The payloads that the program owns, by id. */
  get live(): ReadonlyMap<number, Allocation> {
    return this.#payloads.live;
  }

  /** The requested bytes of those payloads. */
  get liveBytes(): number {
    return this.#payloads.liveBytes;
  }

  /** The highest that `liveBytes` has been. */
  get peakBytes(): number {
    return this.#payloads.peakBytes;
  }

  /** The work of all calls so far, walks aside. */
  get accesses(): number {
    return this.#runner.accesses;
  }

  /** How many times the allocator has printed. */
  get prints(): number {
    return this.#program.machine.prints;
  }

  /** The work of the latest call, walks aside. */
  get lastAccesses(): number {
    return this.#runner.lastAccesses;
  }

  /** The time spent inside the allocator, if the heap was set up with a stopwatch. */
  get seconds(): number {
    return this.#runner.seconds;
  }

  /** How many calls have been made. */
  get steps(): number {
    return this.#steps;
  }

  /** On a forgiving heap, the first access let pass: the fault that a strict heap would throw. */
  get forgiven(): Fault | undefined {
    return this.#forgiven;
  }

  /** Allocates a block and writes all of it. NULL is a fault. */
  allocate(size: number, ...more: number[]): Allocation {
    return this.#allocate(size, more, false)!;
  }

  /** As `allocate`, but NULL is fine. */
  tryAllocate(size: number, ...more: number[]): Allocation | null {
    return this.#allocate(size, more, true);
  }

  /** As `allocate`, by the lab's `calloc`: the payload must come back as zeros. */
  allocateZeroed(count: number, size: number): Allocation {
    return this.#allocateZeroed(count, size, false)!;
  }

  /** As `allocateZeroed`, but NULL is fine. */
  tryAllocateZeroed(count: number, size: number): Allocation | null {
    return this.#allocateZeroed(count, size, true);
  }

  /** Frees a live block, or NULL. Returns the function's result, if that is a number. */
  release(block: Allocation | null): number | undefined {
    const name = this.roles.release;
    const call: Call = { role: "release", name, args: [this.#pointerTo(block)] };
    return this.#refereed(call, (): number | undefined => {
      if (block) {
        this.#placement.contents(block, block.address, block.size);
        this.#payloads.remove(block);
      }
      const result = this.#run(name, block?.address ?? NULL);
      return typeof result === "number" ? result : undefined;
    });
  }

  /** Resizes a live block, or NULL, and writes what is new. NULL is a fault. */
  resize(block: Allocation | null, size: number): Allocation {
    return this.#resize(block, size, false)!;
  }

  /** As `resize`, but NULL is fine: the block is then freed if `size` is 0, and else still live. */
  tryResize(block: Allocation | null, size: number): Allocation | null {
    return this.#resize(block, size, true);
  }

  /** Calls another export, with up to three arguments, that must return a number. */
  call(name: string, ...args: (number | Inside)[]): number {
    const logged = args.map((arg): number | Pointer =>
      typeof arg === "number" ? arg : { block: arg.block.id, offset: arg.offset }
    );
    const [first, second, third] = args.map((arg) =>
      typeof arg === "number" ? arg : arg.block.address + arg.offset
    );
    return this.#refereed({
      role: "other",
      name,
      args: logged,
      ...(this.#junk && { junk: this.#junk }),
    }, () => {
      const result = this.#run(name, first, second, third);
      if (typeof result === "number") return result;
      throw new Fault("bad-result", `returned ${describeValue(result)}, which is not a number`);
    });
  }

  /**
   * Calls an export that only looks at the heap. The result is a plain copy: an iterable becomes an
   * array, and objects are one level deep.
   */
  inspect(name: string): unknown {
    return this.#inspect(name, (result) => result);
  }

  /** The blocks that a walking function yields. */
  walk(name: string): Block[] {
    return this.#inspect(name, asBlocks);
  }

  /** Whether the allocator exports this function. */
  has(name: string): boolean {
    return this.#runner.has(name);
  }

  /** A copy of a live block's payload. */
  read(block: Allocation): Uint8Array {
    this.#pointerTo(block);
    return this.#program.machine.memory.bytes.slice(block.address, block.address + block.size);
  }

  /** Writes into a live block. The referee then expects these bytes to stay. */
  write(block: Allocation, data: Uint8Array, offset: number = 0): void {
    this.#pointerTo(block);
    if (!Number.isInteger(offset) || offset < 0 || offset + data.length > block.size) {
      throw new RangeError(
        `Cannot write ${data.length} bytes at offset ${offset}: block #${block.id} has ${block.size}`,
      );
    }
    this.#payloads.write(block, data, offset);
  }

  /** Runs `action` with junk over a word-aligned range of the heap, then puts the bytes back. */
  withJunk<Result>(address: number, size: number, action: () => Result): Result {
    const { memory, memory: { words } } = this.#program.machine;
    memory.touch(address, size);
    const saved = words.slice(address >>> 2, (address + size) >>> 2);
    words.set(saved.map((_, index) => junkAt(address + 4 * index)), address >>> 2);
    this.#junk = { address, size };
    try {
      return action();
    } finally {
      this.#junk = undefined;
      words.set(saved, address >>> 2);
    }
  }

  /**
   * Plays `round` up to `times` times, counted from 1. Each round must make the same calls, and free
   * all that it allocates. The rest are left out once they are sure to change nothing.
   */
  repeat(times: number, round: (number: number) => void): void {
    const { machine, suspects } = this.#program;
    const repetition = this.#repetition = suspects.length > 0 ? undefined : new Repetition(machine);
    try {
      for (let number = 1; number <= times; number++) {
        round(number);
        if (repetition?.endRound()) return;
      }
    } finally {
      repetition?.stop();
      this.#repetition = undefined;
    }
  }

  /** Loads the allocator's file again, and keeps only simulated memory. */
  reload(): void {
    this.#runner.reload();
  }

  #allocate(size: number, more: readonly number[], mayFail: boolean): Allocation | null {
    const { allocate: name, allocateDefaults } = this.roles;
    const rest = more.length === 0 && allocateDefaults || more;
    const args = rest.length === 0 ? [size] : [size, ...rest];
    return this.#place({ role: "allocate", name, args, block: this.#nextId++, mayFail });
  }

  #allocateZeroed(count: number, size: number, mayFail: boolean): Allocation | null {
    const name = this.roles.allocateZeroed;
    if (!name) throw new TypeError("Cannot allocate zeros: this lab's allocators have no calloc");
    const args = [count, size];
    return this.#place({
      role: "allocate",
      name,
      args,
      block: this.#nextId++,
      mayFail,
      zeroed: true,
    });
  }

  #place(call: Call): Allocation | null {
    const { name, mayFail = false } = call;
    const args = call.args as number[];
    const size = Math.max(sizeOf(call)!, 0);
    return this.#refereed(call, (): Allocation | null => {
      const result = this.#run(name, args[0], args[1], args[2]);
      const address = this.#placement.pointer(result, size, mayFail);
      if (address === NULL) return null;
      const block = { id: call.block!, address, size, step: this.#steps, from: name };
      this.#placement.room(address, size, 0);
      if (call.zeroed) this.#placement.zeros(address, size);
      this.#payloads.add(block, 0);
      return block;
    });
  }

  #resize(old: Allocation | null, size: number, mayFail: boolean): Allocation | null {
    const name = this.roles.resize;
    if (!name) throw new TypeError("Cannot resize: this lab's allocators have no such function");
    const { machine } = this.#program;
    const id = old?.id ?? this.#nextId++;
    const args = [this.#pointerTo(old), size];
    return this.#refereed({ role: "resize", name, args, block: id, mayFail }, () => {
      machine.onLoan = old ?? undefined;
      const result = this.#run(name, old?.address ?? NULL, size);
      const untouched = machine.onLoan !== undefined;
      machine.onLoan = undefined;

      const address = this.#placement.pointer(result, size, mayFail);
      if (address !== NULL) {
        const block = { id, address, size, step: this.#steps, from: name };
        return this.#placement.acceptResized(old, block, untouched);
      }
      if (old && size === 0) this.#payloads.remove(old);
      else if (old) this.#placement.acceptResized(old, old, untouched);
      return null;
    });
  }

  #inspect<Result>(name: string, convert: (result: unknown) => Result): Result {
    const call: Call = { role: "inspect", name, args: [], ...(this.#junk && { junk: this.#junk }) };
    return this.#refereed(call, (): Result => {
      const result = this.#runner.inspect(name);
      if (this.#program.machine.fault) throw this.#program.machine.fault;
      return convert(result);
    });
  }

  #pointerTo(block: Allocation | null): number | Pointer {
    if (block === null) return NULL;
    if (this.#payloads.live.get(block?.id) !== block) {
      throw new TypeError(`Block #${block?.id} is not live: it was freed, or resized to a new one`);
    }
    return { block: block.id, offset: 0 };
  }

  #run(name: string, first?: number, second?: number, third?: number): unknown {
    const result = this.#runner.call(name, first, second, third);
    if (this.#program.machine.fault) throw this.#program.machine.fault;
    this.#repetition?.noteCall(result);
    return result;
  }

  #refereed<Result>(call: Call, perform: () => Result): Result {
    this.#steps++;
    const { listeners } = this;
    for (let at = 0; at < listeners.length; at++) listeners[at].before?.(call);
    let result: Result;
    try {
      result = perform();
    } catch (error) {
      throw error instanceof Fault ? this.#blame(call, error) : error;
    } finally {
      const { forgiven } = this.#program.machine;
      if (forgiven) this.#forgiven ??= this.#blame(call, forgiven);
    }
    for (let at = 0; at < listeners.length; at++) listeners[at].after?.(call, result);
    return result;
  }

  #blame(call: Call, fault: Fault): Fault {
    const definition = this.#program.definitionOf(call.name);
    return blame(this.#placement.withOwner(fault), call, this.#steps, definition);
  }
}
