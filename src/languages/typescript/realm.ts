import { Fault } from "../../machine/fault.ts";
import { messageOf } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import { NULL, PAGE_SIZE } from "../../machine/layout.ts";
import type { Machine } from "../../machine/machine.ts";
import type { Build, CompiledFile, TypeStripper } from "./compile.ts";
import { exceptionFault, overflowFault } from "./exceptions.ts";
import { type Border, type Callable, createBorder, type HostCalls, type Stops } from "./border.ts";
import { linker, type ModuleScript, type Namespace } from "./modules.ts";
import type { Sources } from "./sources.ts";
import { MACHINE_SPECIFIER } from "./syntax.ts";

/** A global scope with JavaScript's built-ins, in which a submission can run. */
export interface Realm {
  /** The value of a script, which runs in sloppy mode. Stack traces call it `url`. */
  evaluate(script: string, url?: string): unknown;
  /** Comes before any code of the submission, with the objects that it will get. See `harden`. */
  seal(api: object, globals: Record<string, unknown>): void;
}

/** What a host provides to run TypeScript. */
export interface Engine {
  /** A realm of its own for each call, where the host can make one. */
  newRealm(): Realm;
  /** A quicker way to strip types than loading sucrase. It may throw on what it does not know. */
  readonly stripTypes?: TypeStripper;
  /** Where the files really are, for a debugger. */
  readonly folder?: URL;
}

/** A copy of a function that belongs to `realm`. */
export function inRealm<Code>(realm: Realm, selfContained: Code): Code {
  return realm.evaluate(`"use strict"; (${selfContained})`) as Code;
}

/** Builds the realm's side of the border with `machine`. */
export function borderIn(realm: Realm, machine: Machine, sources: Sources, stops?: Stops): Border {
  return inRealm(realm, createBorder)(
    { ...hostCalls(machine, sources), ...stops && { visit: stops.visit } },
    machine.memory,
    machine.meter.fuel,
    stops,
  );
}

/** Seals a realm and puts files in it. The result loads them afresh, and gives the entry's exports. */
export function install(
  realm: Realm,
  { api, globals }: Pick<Border, "api" | "globals">,
  files: readonly CompiledFile[],
  sources: Sources,
  build: Build,
): () => Namespace {
  realm.seal(Object.assign(api, { NULL, PAGE_SIZE }), globals);
  const scripts = files.map(({ name, script }) => {
    try {
      return [
        `./${name}`,
        realm.evaluate(script(build), sources.urlOf(name)) as ModuleScript,
      ] as const;
    } catch (error) {
      throw new Fault("load", `syntax error in ${name}: ${clip(messageOf(error), 200)}`);
    }
  });
  return inRealm(realm, linker)(MACHINE_SPECIFIER, api, globals, scripts);
}

function hostCalls(machine: Machine, sources: Sources): HostCalls {
  const names = [
    ...["load", "store", "load8", "store8", "memcpy", "memmove", "memset", "sbrk"] as const,
    ...[
      "mmap",
      "reserve",
      "option",
      "alignment",
      "todo",
      "stopEndless",
      "overdrawCalls",
      "print",
    ] as const,
  ];
  return {
    ...Object.fromEntries(names.map((name) => [name, machine[name].bind(machine) as Callable])),
    overflow: () => {
      const { kind, message, details } = overflowFault(machine.stack());
      machine.stop(kind, message, details);
    },
    outputIsFull: () => machine.output.isFull,
    threw: (text, stack) => {
      machine.fault ??= exceptionFault(text as string, sources.framesIn(stack as string));
    },
  };
}
