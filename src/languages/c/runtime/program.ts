import { messageOf } from "../../../base/input_error.ts";
import {
  HOOK_PREFIX,
  memoryBytes,
  STACK_TOP,
  STATICS_TABLE,
  UNSET_WORD,
  WASM_PAGE,
} from "../compiler/abi.ts";
import { type Binary, type CBuild, loadFault, macroFlags } from "../compiler/build.ts";
import { Fault, type Frame } from "../../../machine/fault.ts";
import { STATIC_BASE } from "../../../machine/layout.ts";
import { Machine } from "../../../machine/machine.ts";
import type { Limits } from "../../limits.ts";
import type { Instance, Program } from "../../program.ts";
import type { Replayer, ReplayPlan } from "../../typescript/replay_loop.ts";
import { asNumber, CheckedAccess, type PlacedStatic } from "./access.ts";
import { CallStack } from "./call_stack.ts";
import { faultFor, undefinedFunction } from "./faults.ts";
import { Guest } from "./guest.ts";
import { createHooks } from "./hooks.ts";
import { createLibrary, type Library, LIBRARY_DATA_END } from "./library.ts";
import { link, type Linked } from "./link.ts";
import { bareReplayers } from "./replay.ts";

/** One variant of a submission, ready to run. */
interface Variant {
  readonly binary: Binary;
  readonly linked: Linked;
  readonly statics: readonly PlacedStatic[];
}

// C has no use for the static data of `reserve`, which a new heap zeroes and a reload keeps. So a
// word of it tells whether C's own static data is that of the current heap.
const HAS_STARTED = STATIC_BASE / 4;

/** Readies a compiled submission in C. Throws a `Fault` of kind `load`. */
export function loadC(build: CBuild, limits: Limits): Program {
  const program = new CProgram(build, limits);
  // A plain object, which callers may copy to replace a part of it.
  return {
    machine: program.machine,
    // Every variable of C lies in simulated memory.
    suspects: [],
    omits: build.form.omits,
    replayer: program.replayer,
    instantiate: (): Instance => program.instantiate(),
    definitionOf: (name): Frame | undefined => program.definitionOf(name),
    sourceName: (name) => build.form.functions[name] ?? name,
  };
}

class CProgram {
  readonly machine: Machine;
  readonly replayer?: (plan: ReplayPlan) => Replayer;

  readonly #build: CBuild;
  readonly #memory: WebAssembly.Memory;
  readonly #stack: CallStack;
  readonly #access: CheckedAccess;
  readonly #imports: Library;
  readonly #variants = new Map<number, Variant>();
  #current: Variant;

  constructor(build: CBuild, { outputCharacters, staticBytes }: Limits) {
    this.#build = build;
    const pages = memoryBytes(staticBytes) / WASM_PAGE;
    this.#memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const machine = this.machine = new Machine({
      stack: (): Frame[] => this.#stack.frames(),
      outputCharacters,
      reachesMisaligned: true,
      buffer: this.#memory.buffer as ArrayBuffer,
    });
    this.#stack = new CallStack(machine.memory.words);
    this.#access = new CheckedAccess(machine);
    const guest = new Guest(machine, this.#access);
    const hooks = Object.entries(createHooks(guest, this.#access, this.#stack)).map((
      [name, f],
    ) => [HOOK_PREFIX + name, f]);
    this.#imports = { ...createLibrary(guest, machine), ...Object.fromEntries(hooks) };
    this.#current = this.#variant(0);

    let replayers: ReturnType<typeof bareReplayers> | undefined;
    this.replayer = this.#current.binary.bare && ((plan): Replayer => {
      const { binary } = this.#variantFor((name) => plan.options[name]);
      replayers ??= bareReplayers(binary, build.form, machine, this.#memory, plan);
      return replayers(plan.trace, plan.heapEnd);
    });
  }

  instantiate(): Instance {
    const { machine } = this;
    // What a call leaves on the stack is state outside the rules, so a reload forgets it.
    machine.memory.words.fill(UNSET_WORD, LIBRARY_DATA_END / 4, STACK_TOP / 4);
    try {
      this.#current = this.#variantFor((name) => machine.option(name));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      machine.fault = error;
    }
    const call: Instance["call"] = (name, a, b, c): unknown => this.#call(name, a, b, c);
    const has = (name: string): boolean => Object.hasOwn(this.#current.linked.functions, name);
    return { has, call, inspect: call };
  }

  definitionOf(name: string): Frame | undefined {
    return this.#current.binary.functions.get(this.#build.form.functions[name])?.location;
  }

  #call(name: string, first?: number, second?: number, third?: number): unknown {
    const { words } = this.machine.memory;
    const { binary, linked, statics } = this.#current;
    if (words[HAS_STARTED] === 0) {
      words[HAS_STARTED] = 1;
      linked.restart();
      this.#access.use(statics);
      this.#stack.sites = binary.sites;
    }
    this.#stack.clear();
    try {
      const result = linked.functions[name](first, second, third);
      return typeof result === "number" ? asNumber(result) : result;
    } catch (error) {
      linked.unwind();
      this.machine.fault ??= faultFor(error, this.#stack);
      return undefined;
    }
  }

  #variantFor(option: (name: string) => number): Variant {
    const index = this.#build.form.variants.findIndex(({ when }) =>
      Object.entries(when).every(([name, value]) => option(name) === value)
    );
    if (index === -1) throw new Error("The lab's C form has no variant for these options");
    return this.#variant(index);
  }

  /** Throws the variant's `Fault` if it cannot run. */
  #variant(index: number): Variant {
    const { form, variants: { [index]: built } } = this.#build;
    if (!("wasm" in built)) {
      const flags = index > 0 ? ` (with ${macroFlags(form.variants[index]).join(" ")})` : "";
      throw new Fault("load", built.message + flags, built.details);
    }
    try {
      if (!this.#variants.has(index)) this.#variants.set(index, this.#link(built));
    } catch (error) {
      throw error instanceof Fault ? error : loadFault(`does not link: ${messageOf(error)}`);
    }
    return this.#variants.get(index)!;
  }

  #link(binary: Binary): Variant {
    const module = new WebAssembly.Module(binary.wasm);
    for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
      const isKnown = from === "env" && (kind === "memory" || Object.hasOwn(this.#imports, name));
      if (!isKnown) throw undefinedFunction(name, binary.externals.get(name));
    }
    const linked = link(module, this.#imports, this.#memory, this.#build.form, binary);
    const addresses = this.machine.memory.words.subarray(linked.addressOf(STATICS_TABLE) / 4);
    const statics = binary.statics.map((data, index) => ({ ...data, address: addresses[index] }));
    return { binary, linked, statics };
  }
}
