import { messageOf } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import { Fault } from "../../machine/fault.ts";
import type { CompiledFile } from "./compile.ts";
import { moduleIn, type RealmModule } from "./modules.ts";
import type { Scope } from "./realm.ts";
import type { Sources } from "./sources.ts";
import { MACHINE_SPECIFIER } from "./syntax.ts";

/** Links files, the entry first, and gives the entry. Throws a `Fault` of kind `load`. */
export function link(
  files: readonly Pick<CompiledFile, "name" | "code">[],
  { context, machineModule }: Scope,
  sources: Sources,
): RealmModule {
  try {
    const modules = new Map(files.map(({ name, code }): [string, RealmModule] => [
      `./${name}`,
      moduleIn(context, sources.urlOf(name), code),
    ]));
    for (const module of modules.values()) {
      module.linkRequests(
        module.moduleRequests.map(({ specifier }): RealmModule =>
          specifier === MACHINE_SPECIFIER ? machineModule : modules.get(specifier)!
        ),
      );
    }
    const [entry] = modules.values();
    entry.instantiate();
    return entry;
  } catch (error) {
    const cause = clip(messageOf(error).replace(/^SyntaxError: /, ""), 200);
    throw new Fault("load", `an import does not resolve: ${cause}`);
  }
}
