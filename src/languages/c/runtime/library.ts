// The functions that the kit's headers declare. Integers and pointers come as signed
// numbers. A function with `...` gets a pointer to its further arguments.

import { clip, compareText } from "../../../base/text.ts";
import { STACK_BOTTOM } from "../compiler/abi.ts";
import { HEAP_BASE, NULL, PAGE_SIZE } from "../../../machine/layout.ts";
import { glibcRand } from "../../../traces/random.ts";
import { formatted } from "./format.ts";
import { charactersOf, type Guest, readable } from "./guest.ts";

/** Functions, by their C names. */
export type Library = Readonly<Record<string, (...args: number[]) => number | void>>;

/** Where the library gets memory from, and prints to. `Machine` is one. */
export interface System {
  sbrk(size: number): number;
  mmap(size: number): number;
  print(text: string): void;
}

// The library's own data lies at the far end of the stack, where it is no work to use.
const ERRNO = STACK_BOTTOM;
const IS_SEEDED = STACK_BOTTOM + 4;
const ERROR_TEXT = STACK_BOTTOM + 8;
/** The end of the library's data. Zeroing that puts `errno` and `rand` back to their start. */
export const LIBRARY_DATA_END: number = STACK_BOTTOM + 64;

const ENOMEM = 12;
const EINVAL = 22;
const ERRORS: Readonly<Record<number, string>> = {
  0: "Success",
  [ENOMEM]: "Cannot allocate memory",
  [EINVAL]: "Invalid argument",
};
const SC_PAGESIZE = 30;
const SIGTRAP = 5;

const errorText = (number: number): string => ERRORS[number] ?? `Unknown error ${number}`;

/** Builds the library. */
export function createLibrary(guest: Guest, system: System): Library {
  return {
    ...heap(guest, system),
    ...stdio(guest, system),
    ...stdlib(guest),
    ...strings(guest),
    ...MATH,
  };
}

function heap(guest: Guest, system: System): Library {
  const { machine } = guest;
  const { words, origin } = machine.memory;
  const fail = (error: number): number => {
    words[ERRNO / 4] = error;
    return -1;
  };
  const granted = (address: number): number => address === -1 ? fail(ENOMEM) : address + origin;
  const sbrk = (size: number): number => granted(system.sbrk(size));
  const heapsize = (): number => system.sbrk(0) - HEAP_BASE;
  const memlib: Library = {
    sbrk,
    heapsize,
    heap_lo: () => HEAP_BASE + origin,
    heap_hi: () => sbrk(0) - 1,
    pagesize: () => PAGE_SIZE,
    memcpy: blockOperation(guest, "copy"),
    memset: blockOperation(guest, "fill"),
  };
  return {
    ...Object.fromEntries(
      Object.entries(memlib).flatMap(([name, run]) => [[`mem_${name}`, run], [`mm_${name}`, run]]),
    ),
    mem_init: () => {},
    mem_deinit: () => {},
    mem_reset_brk(): void {
      if (heapsize() > 0) machine.stop("misuse", "called mem_reset_brk, but a heap never shrinks");
    },
    sbrk,
    brk: (end) => sbrk(guest.unsigned(end) - sbrk(0)) === -1 ? -1 : 0,
    mmap: (_hint, size) => granted(system.mmap(guest.unsigned(size))),
    munmap: () => fail(EINVAL),
    getpagesize: () => PAGE_SIZE,
    sysconf: (name) => name === SC_PAGESIZE ? PAGE_SIZE : fail(EINVAL),
    __errno_location: () => ERRNO + origin,
    todo: () => machine.todo(),
  };
}

function blockOperation(guest: Guest, name: "copy" | "move" | "fill"): Library[string] {
  return (to, second, size) => {
    guest[name](to, second, size);
    return to;
  };
}

function stdio(guest: Guest, system: System): Library {
  const print = (text: string): number => {
    system.print(guest.machine.output.isFull ? "" : readable(text));
    return text.length;
  };
  const printBytes = (from: number, size: number): number =>
    print(charactersOf(guest.read(from, size)));
  const printf = (format: number, list: number): number => print(formatted(guest, format, list));
  const fprintf: Library[string] = (_stream, format, list) => printf(format, list);
  const snprintf: Library[string] = (to, size, format, list) => {
    const text = formatted(guest, format, list);
    if (size !== 0) guest.write(to, `${text.slice(0, guest.unsigned(size) - 1)}\0`);
    return text.length;
  };
  const sprintf: Library[string] = (to, format, list) => snprintf(to, -1, format, list);
  const putchar = (character: number): number => {
    print(String.fromCharCode(character & 0xff));
    return character & 0xff;
  };
  const succeed = (): number => 0;
  return {
    ...{ printf, fprintf, sprintf, snprintf, putchar, putc: putchar, fputc: putchar },
    ...{ vprintf: printf, vfprintf: fprintf, vsprintf: sprintf, vsnprintf: snprintf },
    ...{ fflush: succeed, setbuf: succeed, setvbuf: succeed },
    puts: (text): number => print(`${guest.string(text)}\n`),
    fputs: (text): number => print(guest.string(text)),
    fwrite: (from, size, count): number =>
      printBytes(from, guest.unsigned(size) * guest.unsigned(count)) && count,
    write: (_descriptor, from, size): number => printBytes(from, size),
    perror(prefix): void {
      const lead = prefix === NULL ? "" : guest.string(prefix);
      print(`${lead && `${lead}: `}${errorText(guest.machine.memory.words[ERRNO / 4] | 0)}\n`);
    },
  };
}

function stdlib(guest: Guest): Library {
  const { machine } = guest;
  const exit = (status: number): never =>
    machine.stop("exception", `called exit(${status})`, {
      notes: ["An allocator must not end the program. It reports failure by returning NULL."],
    });
  let next: () => number;
  const srand = (seed: number): void => {
    next = glibcRand(seed >>> 0);
    machine.memory.words[IS_SEEDED / 4] = 1;
  };
  return {
    exit,
    _exit: exit,
    abort: (): never => machine.stop("exception", "called abort()"),
    __assertion_failed: (condition): never =>
      machine.stop("exception", `failed assert(${clip(readable(guest.string(condition)), 200)})`),
    time(also): number {
      if (also !== NULL) guest.fill(also, 0, guest.bits / 8);
      return 0;
    },
    clock: () => 0,
    signal: () => NULL,
    raise: (signal) =>
      signal === SIGTRAP ? 0 : machine.stop("exception", `called raise(${signal})`),
    __asm__: () => machine.stop("exception", "reached inline assembly, which the kit cannot run"),
    abs: Math.abs,
    labs: Math.abs,
    srand,
    rand(): number {
      if (!machine.memory.words[IS_SEEDED / 4]) srand(1);
      return next();
    },
  };
}

function strings(guest: Guest): Library {
  const put = (to: number, offset: number, text: string): number => {
    guest.write(to + offset, text);
    return to;
  };
  const strlen = (text: number): number => guest.string(text).length;
  const strncmp = (left: number, right: number, size?: number): number =>
    compareText(guest.string(left, size), guest.string(right, size));
  const strncat = (to: number, from: number, size?: number): number =>
    put(to, strlen(to), `${guest.string(from, size)}\0`);
  const found = (start: number, index: number): number => index === -1 ? NULL : start + index;
  const search = (method: "indexOf" | "lastIndexOf"): Library[string] => (text, byte) =>
    found(text, `${guest.string(text)}\0`[method](String.fromCharCode(byte & 0xff)));
  return {
    memcpy: blockOperation(guest, "copy"),
    memmove: blockOperation(guest, "move"),
    memset: blockOperation(guest, "fill"),
    ...{ strlen, strncmp, strcmp: strncmp, strncat, strcat: strncat },
    ...{ strchr: search("indexOf"), strrchr: search("lastIndexOf") },
    memcmp: (left, right, size) =>
      compareText(charactersOf(guest.read(left, size)), charactersOf(guest.read(right, size))),
    memchr(from, byte, size): number {
      const { length } = guest.string(from, size, byte & 0xff);
      return length < guest.unsigned(size) ? from + length : NULL;
    },
    strcpy: (to, from) => put(to, 0, `${guest.string(from)}\0`),
    strncpy(to, from, size): number {
      const text = guest.string(from, size);
      guest.fill(to + text.length, 0, size - text.length);
      return put(to, 0, text);
    },
    strstr: (text, wanted) => found(text, guest.string(text).indexOf(guest.string(wanted))),
    strerror: (number) =>
      put(ERROR_TEXT + guest.machine.memory.origin, 0, `${errorText(number)}\0`),
    bcopy: (from, to, size) => guest.move(to, from, size),
    bzero: (to, size) => guest.fill(to, 0, size),
    ffs: (value) => 32 - Math.clz32(value & -value),
  };
}

const { ceil, floor, trunc, sqrt, exp, pow, log, log2, log10 } = Math;
const MATH: Library = {
  ...{ ceil, floor, trunc, sqrt, exp, pow, log, log2, log10, fabs: Math.abs },
  exp2: (power): number => 2 ** power,
  round: (value): number => Math.sign(value) * Math.round(Math.abs(value)),
};
