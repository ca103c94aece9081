import vm from "node:vm";
import { NULL, PAGE_SIZE } from "../../machine/layout.ts";
import type { Machine } from "../../machine/machine.ts";
import { exceptionFault } from "./exceptions.ts";
import { createGuest, type Guest, type HostCalls, type SharedState } from "./guest.ts";
import { harden } from "./harden.ts";
import { moduleIn, type RealmModule } from "./modules.ts";
import type { Sources } from "./sources.ts";

const CONSTANTS = { NULL, PAGE_SIZE };

/** A place to run modules in. Without a context, it is the kit's own. */
export interface Scope {
  readonly context?: vm.Context;
  /** What `heaplab/machine` resolves to. */
  readonly machineModule: RealmModule;
}

/** A JavaScript realm whose only way out is one machine. */
export interface Realm extends Scope {
  readonly guest: Guest;
}

/** Builds a frozen realm, which can serve one loading of a submission after another. */
export function createRealm(machine: Machine, sources: Sources): Realm {
  const context = newContext();
  const guest = inRealm(context, createGuest)(hostCalls(machine, sources), sharedState(machine));
  return { guest, ...sealed(context, guest.api, guest.globals) };
}

/**
 * Shares the kit's own realm, since a debugger sees no other. Nothing then protects the kit from
 * the submission, so this is for a student's own code, in a process of its own.
 */
export function createOpenRealm(machine: Machine, sources: Sources): Realm {
  const guest = createGuest(hostCalls(machine, sources), sharedState(machine));
  Object.assign(globalThis, {
    $loop: guest.globals.$loop,
    $machine: Object.assign(guest.api, CONSTANTS),
  });
  return { guest, machineModule: machineModuleIn(undefined, guest.api) };
}

/** A context that cannot compile code. A submission may enter it once it is {@linkcode sealed}. */
export function newContext(): vm.Context {
  // A contextified global object would make every use of a global about ten times slower.
  return vm.createContext(vm.constants.DONT_CONTEXTIFY, {
    codeGeneration: { strings: false, wasm: false },
    microtaskMode: "afterEvaluate",
  });
}

/** A copy of a function that belongs to `context`. */
export function inRealm<Code>(context: vm.Context, selfContained: Code): Code {
  return vm.runInContext(`"use strict"; (${selfContained})`, context);
}

/** Gives a context its machine and its globals, which must be its own objects, and freezes it. */
export function sealed(context: vm.Context, api: object, globals: object): Scope {
  inRealm(context, harden)({ ...globals, $machine: Object.assign(api, CONSTANTS) });
  return { context, machineModule: machineModuleIn(context, api) };
}

function machineModuleIn(context: vm.Context | undefined, api: object): RealmModule {
  const code = `export const { ${Object.keys(api).join(", ")} } = $machine;`;
  const module = moduleIn(context, "heaplab/machine", code);
  module.linkRequests([]);
  return module;
}

function sharedState({ memory: { words, pageEnds, owned }, meter }: Machine): SharedState {
  return { words, pageEnds, owned, fuel: meter.fuel };
}

function hostCalls(machine: Machine, sources: Sources): HostCalls {
  // As in C, a block operation returns its destination.
  const block =
    (name: "memcpy" | "memmove" | "memset"): HostCalls["memcpy"] => (to, second, size): unknown => {
      machine[name](to, second, size);
      return to;
    };
  return {
    load: (address): number => machine.load(address),
    store: (address, value): void => machine.store(address, value),
    load8: (address): number => machine.load8(address),
    store8: (address, value): void => machine.store8(address, value),
    memcpy: block("memcpy"),
    memmove: block("memmove"),
    memset: block("memset"),
    sbrk: (size): number => machine.sbrk(size),
    mmap: (size): number => machine.mmap(size),
    reserve: (size): number => machine.reserve(size),
    option: (name): number => machine.option(name),
    todo: (): never => machine.todo(),
    endless: (): never => machine.stopEndless(),
    print: (text): void => machine.print(text as string),
    outputIsFull: (): boolean => machine.output.isFull,
    threw: (text, stack): void => {
      machine.fault ??= exceptionFault(text as string, sources.framesIn(stack as string));
    },
  };
}
