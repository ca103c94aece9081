import { messageOf } from "../../../base/input_error.ts";
import { loadFault } from "../compiler/build.ts";
import { Fault, type Frame } from "../../../machine/fault.ts";
import type { CallStack } from "./call_stack.ts";

const REAL_ALLOCATOR = /^(malloc|calloc|realloc|free|strn?dup|(posix_)?memalign|aligned_alloc)$/;

const TRAPS: readonly (readonly [pattern: RegExp, meaning: string])[] = [
  [
    /null function|signature mismatch|table index/,
    "called through a pointer that is no function, or one of another type",
  ],
  [/unrepresentable/, "divided the least integer by -1, which overflows"],
  [/BigInt/, "passed a 64-bit integer where 32 bits were expected"],
  [/unreachable/, "reached code that must never run, or called a function as another type"],
];

/** The fault for a function that a binary needs and that nobody defines. */
export function undefinedFunction(name: string, location: Frame | undefined): Fault {
  return REAL_ALLOCATOR.test(name)
    ? loadFault(
      `calls the real ${name}, which an allocator may not use`,
      location,
      "All of its memory must come from the heap that it grows. Did you mean your own function?",
    )
    : loadFault(
      `calls ${name}, which neither the file nor the kit's library defines`,
      location,
      "Is it spelled right? Of the C library, the kit has what docs/c.md lists.",
    );
}

/** Explains what a call into WebAssembly threw. */
export function faultFor(error: unknown, stack: CallStack): Fault {
  if (error instanceof Fault) return error;
  const cause = messageOf(error);
  // Only a function's own frame is ever accessed unchecked.
  if (/call stack size|memory access out of bounds/.test(cause)) return stack.overflow();
  const meaning = TRAPS.find(([pattern]) => pattern.test(cause))?.[1];
  return new Fault("exception", meaning ?? `crashed (${cause})`, { frames: stack.frames() });
}
