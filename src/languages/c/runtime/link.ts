import { DATA_BASE, STACK_BOTTOM, STACK_TOP } from "../compiler/abi.ts";
import type { Binary } from "../compiler/build.ts";
import type { CForm } from "../compiler/form.ts";
import { type Library, LIBRARY_DATA_END } from "./library.ts";

/** An exported function. C ignores arguments that it does not take. */
export type Export = (first?: number, second?: number, third?: number) => number | undefined;

/** A module that is bound to its memory and its library. */
export interface Linked {
  /** The lab's functions that it defines, by the lab's names. */
  readonly functions: Readonly<Record<string, Export>>;
  /** The address of an exported symbol. */
  addressOf(symbol: string): number;
  /** Empties the stack, which a call that was stopped leaves as it was. */
  unwind(): void;
  /** Unwinds, and sets static data as the source has it. */
  restart(): void;
}

/** Instantiates a module of `binary`. That overwrites the static data of any other. */
export function link(
  module: WebAssembly.Module,
  imports: Library,
  memory: WebAssembly.Memory,
  form: CForm,
  binary: Binary,
): Linked {
  const bytes = new Uint8Array(memory.buffer).fill(0, DATA_BASE);
  const { exports } = new WebAssembly.Instance(module, { env: { ...imports, memory } });
  const global = (name: string): WebAssembly.Global => exports[name] as WebAssembly.Global;
  const data = bytes.slice(DATA_BASE, global("__data_end").value);
  const unwind = (): void => void (global("__stack_pointer").value = STACK_TOP);

  const functions = Object.entries(form.functions).filter(([, cName]) =>
    binary.functions.has(cName)
  ).map(([name, cName]): [string, Export] => {
    const call = exports[cName] as Export;
    // Where C says true or false, a lab's function says 0 or -1.
    const { returnsBool } = binary.functions.get(cName)!;
    return [name, returnsBool ? (a, b, c): number => call(a, b, c) ? 0 : -1 : call];
  });
  return {
    functions: Object.fromEntries(functions),
    addressOf: (symbol): number => global(symbol).value,
    unwind,
    restart(): void {
      unwind();
      bytes.fill(0, STACK_BOTTOM, LIBRARY_DATA_END);
      bytes.set(data, DATA_BASE);
    },
  };
}
