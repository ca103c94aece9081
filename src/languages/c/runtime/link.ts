import type { Machine } from "../../../machine/machine.ts";
import { DATA_BASE, type Hooks, type ImportKind, STACK_BOTTOM } from "../compiler/abi.ts";
import type { Binary } from "../compiler/build.ts";
import { calculate } from "../compiler/ir/integers.ts";
import { type Library, LIBRARY_DATA_END } from "./library.ts";

/** One of the lab's functions. C ignores arguments that it does not take. */
export type Export = (first?: number, second?: number, third?: number) => number;

/** What a module is bound to. */
export interface Bindings {
  readonly machine: Machine;
  readonly memory: WebAssembly.Memory;
  readonly library: Library;
  /** A bare build has no use for most. */
  readonly hooks: Partial<Hooks>;
}

type Value = number | bigint;
type KitFunction = (...args: Value[]) => Value | void;

const REAL_ALLOCATOR = /^(malloc|calloc|realloc|free|strn?dup|(posix_)?memalign|aligned_alloc)$/;

/** Instantiates a module. Gives the lab's functions that it defines, by the lab's names. */
export function linkModule(
  wasm: Binary["wasm"],
  bindings: Bindings,
): Readonly<Record<string, Export>> {
  const module = new WebAssembly.Module(wasm);
  const imports: WebAssembly.Imports = { kit: { memory: bindings.memory } };
  for (const { module: from, name } of WebAssembly.Module.imports(module).slice(1)) {
    const [kind, result] = from.split(" ") as [ImportKind, string];
    (imports[from] ??= Object.create(null))[name] = kind === "hook"
      ? bindings.hooks[name as keyof Hooks]!
      : kind === "library"
      ? fromLibrary(name, result, bindings)
      : converted(onIntegers(name, bindings), result);
  }
  return new WebAssembly.Instance(module, imports).exports as Record<string, Export>;
}

/** Sets static data as the source has it, and the library's as it starts. */
export function restart({ memory: { bytes } }: Machine, { data }: Binary): void {
  bytes.fill(0, STACK_BOTTOM, LIBRARY_DATA_END);
  bytes.set(data, DATA_BASE);
}

const isWide = (result: string): boolean => result === "i64" || result === "externref";
const narrowed = (value: Value): number => typeof value === "bigint" ? Number(value) : value;

// An undeclared function is called with whatever types its arguments have, and taken to give an int.
function asResult(value: Value | void, wide: boolean): Value {
  if (value === undefined) return wide ? 0n : 0;
  if (!wide) return narrowed(value);
  return typeof value === "number" ? BigInt(Math.trunc(value) || 0) : value;
}

function converted(run: KitFunction, result: string): KitFunction {
  const wide = isWide(result);
  return (...args) => asResult(run(...args), wide);
}

function fromLibrary(name: string, result: string, { library, machine }: Bindings): KitFunction {
  if (Object.hasOwn(library, name)) {
    const [run, wide] = [library[name], isWide(result)];
    // None takes more than four. An array of them would cost more than most of these calls do.
    return (a, b, c, d) => asResult(run(narrowed(a), narrowed(b), narrowed(c), narrowed(d)), wide);
  }
  const [message, note] = REAL_ALLOCATOR.test(name)
    ? [
      `called the real ${name}, which an allocator may not use`,
      "All of its memory must come from the heap that it grows. Did you mean your own function?",
    ]
    : [
      `called ${name}, which neither the file nor the kit's library defines`,
      "Is it spelled right? Of the C library, the kit has what docs/c.md lists.",
    ];
  return () => machine.stop("exception", message, { notes: [note] });
}

/** The work on integers for which WebAssembly has no instruction. Accesses were checked before. */
function onIntegers(name: string, { machine: { memory: { bytes } } }: Bindings): KitFunction {
  const [operation, first, second] = name.split(" ");
  const at = (address: number | bigint): Uint8Array =>
    bytes.subarray(Number(address), Number(address) + Number(first));
  switch (operation) {
    case "constant":
      return () => BigInt(first);
    case "load":
      return (address) => at(address).reduceRight((value, byte) => value << 8n | BigInt(byte), 0n);
    case "store":
      return (address, value) =>
        at(address).forEach((_, index, view) =>
          view[index] = Number(BigInt(value) >> BigInt(8 * index) & 0xffn)
        );
  }
  return (...args) => calculate(operation, Number(first), Number(second), args);
}
