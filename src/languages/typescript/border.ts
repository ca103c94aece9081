import type { Memory } from "../../machine/memory.ts";

/** A function of the kit or of a submission. */
export type Callable = (first?: unknown, second?: unknown, third?: unknown) => unknown;

/** The kit's side of the border. These functions only ever return primitives. */
export type HostCalls = Readonly<Record<string, Callable>>;

/** What the kit shares with a build that stops between its statements. */
export interface Stops {
  /** One word: the point to stop at, or a negative number for every point. */
  readonly point: Int32Array;
  /** The locals at a stop. After the visit, the first is the value to assign. */
  readonly values: Float64Array;
  /** Takes a point, and gives the index of the local to assign, or -1. */
  readonly visit: Callable;
}

/** The realm's side of the border. */
export interface Border {
  /** The functions of `heaplab/machine`. */
  readonly api: Record<string, unknown>;
  /** What a file sees besides JavaScript's built-ins. */
  readonly globals: Record<string, unknown>;
  /** Calls a submission's function, and reports what it throws. */
  invoke(target: unknown, first?: number, second?: number, third?: number): unknown;
  /** Reads a property, and reports what its getter throws. */
  read(owner: Readonly<Record<string, unknown>>, name: string): unknown;
  /** Calls a submission's function, and gives its result as JSON. */
  inspect(target: unknown): unknown;
  /** At a stop, calls a function that the top level has handed in. Reports what it throws. */
  callHelper(index: number, first?: number, second?: number, third?: number): unknown;
  /** The value of a constant that the top level has handed in. NaN unless it is a number. */
  constant(name: string): number;
}

/**
 * Builds the border between a submission and the kit. No object of the kit may cross it, since any
 * one leads to the kit's prototypes.
 *
 * Loads and stores live here because V8 inlines only within a realm. They handle the access that
 * is plainly fine, and leave every other case to `Machine`.
 *
 * Runs inside the realm, from its source text: it may use nothing from outside its own body.
 */
export function createBorder(
  host: HostCalls,
  memory: Memory,
  fuel: Int32Array,
  stops?: Stops,
): Border {
  const ACCESS_FUEL = 0;
  const LOOP_FUEL = 1;
  const STORE_GATE = 2;
  const CALL_FUEL = 3;
  /** Where V8 runs out of stack depends on how far it has compiled the code. This does not. */
  const MAX_DEPTH = 12_000;
  const MAX_ROWS = 500_000;
  const { bytes, words, pageEnds, owned } = memory;
  const depth = new Int32Array(1);
  const stopped = Object.freeze({ message: "the machine stopped this call" });

  // What the kit throws, a stack overflow included, is the kit's object. So it is swapped.
  const guarded = (call: Callable): Callable => (first, second, third): unknown => {
    try {
      return call(first, second, third);
    } catch (error) {
      const { name } = error as Error;
      const overflowed = name === "RangeError" || name === "InternalError";
      throw overflowed ? new RangeError("Maximum call stack size exceeded") : stopped;
    }
  };
  const kit = Object.fromEntries(
    Object.entries(host).map(([name, call]): [string, Callable] => [name, guarded(call)]),
  );
  const { load: slowLoad, store: slowStore, load8: slowLoad8, store8: slowStore8 } = kit;

  function load(address: unknown): unknown {
    if (
      typeof address === "number" && (address & 0x7ffffffc) === address &&
      address <= pageEnds[address >>> 12] - 4 && fuel[ACCESS_FUEL] > 0
    ) {
      fuel[ACCESS_FUEL]--;
      return words[address >>> 2];
    }
    return slowLoad(address);
  }

  function store(address: unknown, value: unknown): void {
    if (
      typeof address === "number" && (address & 0x7ffffffc) === address &&
      address <= pageEnds[address >>> 12] - 4 && owned[address >>> 2] === fuel[STORE_GATE] &&
      typeof value === "number" && ((value | 0) === value || value >>> 0 === value) &&
      fuel[ACCESS_FUEL] > 0
    ) {
      fuel[ACCESS_FUEL]--;
      words[address >>> 2] = value;
    } else slowStore(address, value);
  }

  const isPlainByte = (address: unknown): address is number =>
    typeof address === "number" && (address & 0x7fffffff) === address &&
    address < pageEnds[address >>> 12] && fuel[ACCESS_FUEL] > 0;

  function load8(address: unknown): unknown {
    if (!isPlainByte(address)) return slowLoad8(address);
    fuel[ACCESS_FUEL]--;
    return bytes[address];
  }

  function store8(address: unknown, value: unknown): void {
    if (
      isPlainByte(address) && owned[address >>> 2] === fuel[STORE_GATE] &&
      typeof value === "number" && (value | 0) === value
    ) {
      fuel[ACCESS_FUEL]--;
      bytes[address] = value;
    } else slowStore8(address, value);
  }

  // A search may ask for its strategy at every block. No option changes during a call.
  let optionName: unknown = stopped;
  let optionValue: unknown;

  function option(name: unknown): unknown {
    if (name !== optionName) {
      optionValue = kit.option(name);
      optionName = name;
    }
    return optionValue;
  }

  function $loop(): void {
    if (fuel[LOOP_FUEL] > 0) fuel[LOOP_FUEL]--;
    else kit.stopEndless();
  }

  function $call(): void {
    if (fuel[CALL_FUEL] > 0) fuel[CALL_FUEL]--;
    else kit.overdrawCalls();
    if (++depth[0] > MAX_DEPTH) kit.overflow();
  }

  function $return(value: unknown): unknown {
    depth[0]--;
    return value;
  }

  /** The latest object that was seen to stand for a block, and the field that holds its address. */
  let handle: { prototype: object | null; key: string } | undefined;

  function numberIn(value: unknown): number {
    if (typeof value === "number" || typeof value === "boolean" || value === null) {
      return Number(value);
    }
    if (typeof value !== "object" || Symbol.iterator in value) return NaN;
    for (const key of Object.keys(value)) {
      // A getter would make accesses of its own.
      const field: unknown = Object.getOwnPropertyDescriptor(value, key)!.value;
      if (typeof field !== "number" || !(pageEnds[field >>> 12] > 0)) continue;
      handle = { prototype: Object.getPrototypeOf(value), key };
      return field;
    }
    return NaN;
  }

  /** An address in the form that `old` has: bare, or inside an object. */
  function like(old: unknown, address: number): unknown {
    if (typeof old !== "object" || !handle) return address;
    if (address === 0) return null;
    const field = { value: address, enumerable: true, writable: true };
    return Object.create(handle.prototype, { [handle.key]: field });
  }

  /** Helpers by their index, and constants by their name. */
  const handedIn = new Map<unknown, unknown>();
  const stepping = stops && {
    $stopsAt: (point: unknown): boolean => stops.point[0] === point || stops.point[0] < 0,
    $visit(point: unknown, ...locals: unknown[]): unknown {
      for (let at = 0; at < locals.length; at++) stops.values[at] = numberIn(locals[at]);
      return kit.visit(point);
    },
    $given: (old: unknown): unknown => like(old, stops.values[0]),
    $handIn: (key: unknown, value: unknown): void => void handedIn.set(key, value),
  };

  function show(value: unknown): string {
    if (typeof value !== "object" || value instanceof Error) return String(value);
    try {
      return JSON.stringify(value instanceof Map || value instanceof Set ? [...value] : value);
    } catch {
      return "[object]";
    }
  }

  function log(...values: unknown[]): void {
    kit.print(kit.outputIsFull() ? "" : `${values.map(show).join(" ")}\n`);
  }

  function assert(condition: unknown, ...values: unknown[]): void {
    if (!condition) log("Assertion failed", ...values);
  }

  function report(thrown: unknown): void {
    if (thrown === stopped) return;
    let text = "a value that cannot be shown";
    let stack = "";
    try {
      text = `${show(thrown)}`;
      if (thrown instanceof Error) stack = `${thrown.stack}`;
    } catch {
      // The value's own code threw as it was turned into text.
    }
    kit.threw(text, stack);
  }

  function invoke(target: unknown, first?: number, second?: number, third?: number): unknown {
    depth[0] = 0;
    optionName = stopped;
    try {
      return (target as Callable)(first, second, third);
    } catch (thrown) {
      report(thrown);
      return undefined;
    }
  }

  function shallow(value: unknown, depth: number): unknown {
    if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
    if (typeof value === "boolean") return value;
    if (typeof value === "string") return value.slice(0, 40);
    if (typeof value !== "object" || value === null || depth === 0) return null;
    const copy: Record<string, unknown> = {};
    for (const [key, field] of Object.entries(value).slice(0, 16)) {
      if (field !== undefined) copy[key.slice(0, 40)] = shallow(field, depth - 1);
    }
    return copy;
  }

  function snapshot(result: unknown): unknown {
    if (typeof result !== "object" || !result || !(Symbol.iterator in result)) {
      return shallow(result, 1);
    }
    const rows: unknown[] = [];
    for (const row of result as Iterable<unknown>) {
      // With no fuel a generator stops in its own loop, so the fault names that line.
      if (rows.push(shallow(row, 1)) > MAX_ROWS) fuel[LOOP_FUEL] = 0;
      if (rows.length > MAX_ROWS + 1) kit.stopEndless();
    }
    return rows;
  }

  const { memcpy, memmove, memset, sbrk, mmap, reserve, alignment, todo } = kit;
  return {
    api: {
      load,
      store,
      load8,
      store8,
      memcpy,
      memmove,
      memset,
      sbrk,
      mmap,
      reserve,
      option,
      alignment,
      todo,
    },
    globals: {
      $loop,
      $call,
      $return,
      ...stepping,
      console: { log, info: log, warn: log, error: log, debug: log, table: log, assert },
    },
    invoke,
    callHelper: (index, first, second, third) => invoke(handedIn.get(index), first, second, third),
    constant(name): number {
      const value = handedIn.get(name);
      return typeof value === "number" || typeof value === "boolean" ? +value : NaN;
    },
    read: (owner, name) => invoke(() => owner[name]),
    inspect: (target: unknown): unknown =>
      invoke(() => JSON.stringify(snapshot((target as Callable)()))),
  };
}
