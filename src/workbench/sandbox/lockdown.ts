// A worker has one realm, so a submission shares it with the kit. The kit has its own references
// to the globals that it uses (see `boot` in frame.ts), and all others are removed here.

import { harden } from "../../languages/typescript/harden.ts";
import type { Engine } from "../../languages/typescript/realm.ts";

const BUFFERS = /^(ArrayBuffer|\w+\d+(Clamped)?Array)$/;

/**
 * Leaves the worker's globals as bare and as frozen as those of the command line's sandbox. No
 * browser tells a worker its memory, so `onBuffer` hears the size of each buffer that is made.
 */
export function lockDown(onBuffer: (bytes: number) => void): Engine {
  const globals = globalThis as unknown as Record<string, unknown>;
  const evaluate = globalThis.eval;

  // `fetch`, `importScripts` and their kin are inherited.
  let owner = Object.getPrototypeOf(globalThis);
  for (; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const key of Reflect.ownKeys(owner)) Reflect.deleteProperty(owner, key);
  }

  // Code made from a string could hold an `import()`, which the compiler never saw.
  for (const sample of [function* () {}, async function () {}, async function* () {}, () => {}]) {
    const prototype = Object.getPrototypeOf(sample);
    const refuse = function (): never {
      throw new EvalError("Code generation from strings disallowed for this context");
    };
    Object.defineProperty(prototype, "constructor", {
      value: Object.assign(refuse, { prototype }),
    });
  }
  globals.Function = Function.prototype.constructor;

  for (const name of Object.getOwnPropertyNames(globalThis).filter((name) => BUFFERS.test(name))) {
    globals[name] = new Proxy(globals[name] as ArrayBufferConstructor, {
      construct(target, args, newTarget): object {
        const made = Reflect.construct(target, args, newTarget) as ArrayBuffer;
        if (!(args[0] instanceof ArrayBuffer)) onBuffer(made.byteLength);
        return made;
      },
    });
  }

  harden();
  return {
    newRealm: () => ({
      evaluate: (script, url) => evaluate(url ? `${script}\n//# sourceURL=${url}` : script),
      seal: (...provided) => {
        const reachable = new Set<unknown>(provided);
        for (const value of reachable) {
          if (Object(value) !== value) continue;
          for (const key of Reflect.ownKeys(Object.freeze(value as object))) {
            reachable.add(Object.getOwnPropertyDescriptor(value, key)!.value);
          }
        }
      },
    }),
  };
}
