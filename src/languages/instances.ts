import type { Machine } from "../machine/machine.ts";
import type { Instance, Program } from "./program.ts";

/** The same program, always loaded in this way. */
export function loadedBy(program: Program, instantiate: () => Instance): Program {
  return { ...program, instantiate };
}

/**
 * Runs a top level only once for each set of options, so that its code stays compiled. Later heaps
 * get that instance, and the static data that it reserved.
 */
export function oncePerOptions(machine: Machine, instantiate: () => Instance): () => Instance {
  const loaded = new Map<string, { instance: Instance; staticBytes: number }>();
  return (): Instance => {
    const key = JSON.stringify([...machine.options]);
    const known = loaded.get(key);
    if (known) {
      machine.memory.reserve(known.staticBytes);
      return known.instance;
    }
    const instance = instantiate();
    if (!machine.fault) loaded.set(key, { instance, staticBytes: machine.memory.staticBytes });
    return instance;
  };
}
