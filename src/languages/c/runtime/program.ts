import { messageOf } from "../../../base/input_error.ts";
import { Fault } from "../../../machine/fault.ts";
import { PAGE_SIZE, STATIC_BASE } from "../../../machine/layout.ts";
import { Machine } from "../../../machine/machine.ts";
import type { Limits } from "../../limits.ts";
import type { Instance, Program } from "../../program.ts";
import type { Outline, Stepper } from "../../stepper.ts";
import {
  FUEL,
  type Hooks,
  originOf,
  STACK_TOP,
  tablesFor,
  UNSET_WORD,
  WASM_PAGE,
} from "../compiler/abi.ts";
import { binaryOf } from "../compiler/binary.ts";
import { type Binary, type CBuild, loadFault, macroFlags } from "../compiler/build.ts";
import { asUnsigned, CheckedAccess } from "./access.ts";
import { CallStack } from "./call_stack.ts";
import { Guest } from "./guest.ts";
import { createLibrary, LIBRARY_DATA_END } from "./library.ts";
import { type Bindings, type Export, linkModule, restart } from "./link.ts";
import { bareReplayers } from "./replay.ts";
import { StopHooks } from "./stepper.ts";

/** One variant of a submission, ready to run. */
interface Linked {
  readonly binary: Binary;
  readonly functions: Readonly<Record<string, Export>>;
}

// C has no use for the static data of `reserve`, which a new heap zeroes and a reload keeps. So a
// word of it tells whether C's own static data is that of the current heap.
const HAS_STARTED = STATIC_BASE / 4;

/** Readies a compiled submission in C. Throws a `Fault` of kind `load`. */
export function loadC(build: CBuild, { outputCharacters, staticBytes }: Limits): Program {
  const { form, bits } = build;
  const tables = tablesFor(staticBytes);
  const memory = new WebAssembly.Memory({
    initial: tables.end / WASM_PAGE,
    maximum: tables.end / WASM_PAGE,
  });
  const buffer = memory.buffer as ArrayBuffer;
  const stack = new CallStack(buffer);
  const machine = new Machine({
    stack: () => stack.frames(),
    outputCharacters,
    reachesMisaligned: true,
    buffer,
    tables: { owned: new Uint8Array(buffer, tables.owned), fuel: new Int32Array(buffer, FUEL, 4) },
    origin: originOf(bits),
  });
  const { words } = machine.memory;
  const access = new CheckedAccess(machine, stack, tables);
  const library = createLibrary(new Guest(machine, bits, access.admit), machine);
  const bindings = { machine, memory, library, hooks: hooksOf(machine, access, stack) };
  const variant = linker(build, bindings);
  let current = variant(0);
  let replayers: ReturnType<typeof bareReplayers> | undefined;

  const call: Instance["call"] = (name, first, second, third) => {
    stack.clear();
    if (words[HAS_STARTED] === 0) {
      words[HAS_STARTED] = 1;
      restart(machine, current.binary);
      access.restart(current.binary.statics);
      stack.sites = current.binary.sites;
    }
    try {
      return asUnsigned(current.functions[name](first, second, third));
    } catch (error) {
      machine.fault ??= stack.faultFor(error);
      return undefined;
    }
  };

  const instanceOf = (choose: () => Linked): Instance => {
    // What a call leaves on the stack is state outside the rules, so a reload forgets it.
    words.fill(UNSET_WORD, LIBRARY_DATA_END / 4, STACK_TOP / 4);
    try {
      current = choose();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      machine.fault = error;
    }
    return { has: (name) => current.binary.functions.has(name), call, inspect: call };
  };

  const steppers: Stepper<Instance>[] = [];
  const stepperOf = ({ source, warnings }: Binary): Stepper<Instance> => {
    const outline: Outline = { points: [], helpers: [], numbers: [] };
    const request = { submission: { bits }, form, limits: { staticBytes } };
    const binary = { ...binaryOf(source, request, outline), warnings };
    const stops = new StopHooks(machine);
    const stepping = linked(binary, { ...bindings, hooks: { ...bindings.hooks, ...stops } });
    return {
      ...outline,
      instantiate: () => instanceOf(() => stepping),
      stopAt: stops.stopAt,
      callHelper: (helper, args) => asUnsigned(stepping.functions[helper](...args)),
    };
  };

  return {
    machine,
    // Every variable of C lies in simulated memory.
    suspects: [],
    omits: form.omits,
    warnings: current.binary.warnings,
    pointerBytes: bits === 64 ? 8 : 4,
    variables: () => current.binary.statics.filter(({ isWritable }) => isWritable),
    definitionOf: (name) => current.binary.functions.get(name),
    sourceName: (name) => form.functions[name] ?? name,
    instantiate: () => instanceOf(() => variant(indexFor(build, (name) => machine.option(name)))),
    stepper(options): Stepper<Instance> {
      const index = indexFor(build, (name) => options[name]);
      return steppers[index] ??= stepperOf(variant(index).binary);
    },
    replayer: current.binary.bare && ((plan) => {
      const { binary } = variant(indexFor(build, (name) => plan.options[name]));
      replayers ??= bareReplayers(bits, binary, machine, memory, plan);
      return replayers(plan.trace, plan.heapEnd);
    }),
  };
}

function indexFor({ form }: CBuild, option: (name: string) => number): number {
  const index = form.variants.findIndex(({ when }) =>
    Object.entries(when).every(([name, value]) => option(name) === value)
  );
  if (index === -1) throw new Error("The lab's C form has no variant for these options");
  return index;
}

/** Gives the variant of an index, which it links once. That throws a `Fault` if it cannot run. */
function linker({ form, variants }: CBuild, bindings: Bindings): (index: number) => Linked {
  const known: Linked[] = [];
  return (index) => {
    const binary = variants[index];
    if (!("wasm" in binary)) {
      const flags = index > 0 ? ` (with ${macroFlags(form.variants[index].macros).join(" ")})` : "";
      throw new Fault("load", binary.message + flags, binary.details);
    }
    return known[index] ??= linked(binary, bindings);
  };
}

function linked(binary: Binary, bindings: Bindings): Linked {
  try {
    return { binary, functions: linkModule(binary.wasm, bindings) };
  } catch (error) {
    throw loadFault(`has code that the kit cannot run: ${messageOf(error)}`);
  }
}

function hooksOf(machine: Machine, access: CheckedAccess, stack: CallStack): Partial<Hooks> {
  return {
    admit: (pointer, size, alignment, isWrite) =>
      access.admit(pointer, size, alignment, 1, isWrite === 1),
    unset: (address, size) =>
      machine.memory.words.fill(UNSET_WORD, (address + 3) >>> 2, (address + size) >>> 2),
    endless: () => machine.stopEndless(),
    overdrawCalls: () => machine.overdrawCalls(),
    overflow(): never {
      throw stack.overflow();
    },
    divideByZero: () => machine.stop("exception", "divided by zero"),
    wildResult(pointer): number {
      if (pointer < 0n && pointer > -PAGE_SIZE) return Number(pointer);
      const [place, details] = access.wild(pointer);
      throw new Fault("outside-heap", `returned ${place}`, details);
    },
  };
}
