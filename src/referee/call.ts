import { Fault, type Frame } from "../machine/fault.ts";
import { hex } from "../machine/layout.ts";
import type { Allocation } from "./payloads.ts";

/** A pointer by its origin, so that it means the same in a replay with other addresses. */
export interface Pointer {
  /** The id of a block: its number among the allocations on its heap, from 0. */
  readonly block: number;
  /** Bytes past the start of that block's payload. */
  readonly offset: number;
}

/** One call of an allocator's function. */
export interface Call {
  /** What the referee takes it for. `inspect` only looks, and its accesses are not work. */
  readonly role: "allocate" | "release" | "resize" | "other" | "inspect";
  /** The exported function. */
  readonly name: string;
  /** Its arguments. */
  readonly args: readonly (number | Pointer)[];
  /** For `allocate` and `resize`: the id of the block that comes back. */
  readonly block?: number;
  /** For `allocate` and `resize`: whether NULL is an acceptable answer. */
  readonly mayFail?: boolean;
  /** For `allocate`: the call is `calloc(count, size)`. */
  readonly zeroed?: boolean;
  /** For `inspect` and `other`: a range of the heap that holds junk while the call runs. */
  readonly junk?: { readonly address: number; readonly size: number };
}

/** Stands for C's largest size on 64 bits, 2^64 - 1, which no number holds exactly. */
const SIZE_MAX = 2 ** 64;

/** Writes a call as messages do: `malloc(24)`, `free(#1)`, `realloc(NULL, 8)`. */
export function describeCall({ role, name, args }: Call): string {
  const takesPointer = role === "release" || role === "resize";
  const shown = args.map((arg, index) => {
    if (arg === SIZE_MAX) return "SIZE_MAX";
    if (typeof arg === "number") return takesPointer && index === 0 && !arg ? "NULL" : String(arg);
    const { block, offset } = arg;
    return offset === 0 ? `#${block}` : `#${block} ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`;
  });
  return `${name}(${shown.join(", ")})`;
}

/** As {@linkcode describeCall}, with all that it takes to make the call again. */
export function describeStep(call: Call): string {
  const { junk } = call;
  const damage = junk ? ` with junk over ${junk.size} bytes at ${hex(junk.address)}` : "";
  return describeCall(call) + damage;
}

/** Restates a fault in the program's terms: which call, which step, which line. */
export function blame(fault: Fault, call: Call, step: number, definition?: Frame): Fault {
  const { kind, message, details } = fault;
  const frames = details.frames?.length ? details.frames : definition && [definition];
  if (kind === "missing") return new Fault(kind, message, { ...details, frames });
  if (kind !== "todo") {
    return new Fault(kind, `${describeCall(call)} ${message}`, { ...details, frames, step });
  }
  const name = frames?.[0].function ?? call.name;
  return new Fault(kind, `${name} is not written yet`, {
    frames: frames?.slice(0, 1),
    function: name,
  });
}

/** The size that a call asks for, if it allocates or resizes. */
export function sizeOf({ role, args, zeroed }: Call): number | undefined {
  if (role === "allocate") return (args[0] as number) * (zeroed ? args[1] as number : 1);
  return role === "resize" ? args[1] as number : undefined;
}

/** The id of the block that a call takes or gives, if there is one. */
export function blockOf({ block, args }: Call): number | undefined {
  return block ?? args.find((arg): arg is Pointer => typeof arg !== "number")?.block;
}

/** Follows the calls on a heap. */
export interface CallListener {
  /** A call is about to start. */
  before?(call: Call): void;
  /** A call has returned, and the referee has accepted it. */
  after?(call: Call, result: unknown): void;
}

/** A place in or near a block, live or freed, to pass to `Heap.call`. */
export interface Inside {
  /** The block. */
  readonly block: Allocation;
  /** Bytes past the start of its payload. */
  readonly offset: number;
}
