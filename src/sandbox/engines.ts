import { stripTypeScriptTypes as stripTypes } from "node:module";
import vm from "node:vm";
import { harden } from "../languages/typescript/harden.ts";
import { type Engine, inRealm, type Realm } from "../languages/typescript/realm.ts";

/** Gives each submission a frozen realm that cannot compile code, and that shares no object. */
export const FROZEN_ENGINE: Engine = {
  stripTypes,
  newRealm(): Realm {
    // A contextified global object would make every use of a global about ten times slower.
    const context = vm.createContext(vm.constants.DONT_CONTEXTIFY, {
      codeGeneration: { strings: false, wasm: false },
      microtaskMode: "afterEvaluate",
    });
    const realm: Realm = {
      evaluate: (script, filename) => vm.runInContext(script, context, { filename }),
      seal: (api, globals) => inRealm(realm, harden)(api, globals),
    };
    return realm;
  },
};

/**
 * Shares the kit's own realm, since a debugger sees no other. Nothing then protects the kit from
 * the submission, so this is for a student's own code, in a process of its own.
 */
export function debugEngine(folder: URL): Engine {
  const realm: Realm = {
    evaluate: (script, filename) => vm.runInThisContext(script, { filename }),
    // What is printed before a breakpoint must show at once.
    seal: (_api, globals) => void (globals.console = console),
  };
  return { stripTypes, folder, newRealm: () => realm };
}
