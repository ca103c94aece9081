import { stripTypeScriptTypes } from "node:module";
import { messageOf } from "../../base/input_error.ts";
import type { Frame } from "../../machine/fault.ts";
import { Machine } from "../../machine/machine.ts";
import { oncePerOptions } from "../instances.ts";
import type { Limits } from "../limits.ts";
import type { Instance, Program, Suspect } from "../program.ts";
import type { Submission } from "../submission.ts";
import { bareReplayers } from "./bare_program.ts";
import { compile, type CompiledFile, type TypeStripper } from "./compile.ts";
import { link } from "./link.ts";
import type { RealmModule } from "./modules.ts";
import { createOpenRealm, createRealm, type Realm } from "./realm.ts";
import type { Replayer, ReplayPlan } from "./replay_loop.ts";
import { Sources } from "./sources.ts";

/**
 * Readies a TypeScript or JavaScript submission. Rejects with a `Fault` of kind `load`. Given the
 * `folder` that its files are in, they run where a debugger finds them: under their real URLs,
 * and in the kit's own realm, which is then open to them.
 */
export async function loadTypeScript(
  submission: Submission,
  limits: Limits,
  folder?: URL,
): Promise<Program> {
  const sources = new Sources(Object.keys(submission.files), folder);
  const machine = new Machine({
    stack: sources.currentFrames,
    outputCharacters: limits.outputCharacters,
  });
  const realm = (folder ? createOpenRealm : createRealm)(machine, sources);
  const files = await compileAndLink(submission, realm, sources);
  const declarations = files.flatMap(({ name: file, declarations }) =>
    declarations.map(({ name, line, suspicion }) => ({ name, suspicion, location: { file, line } }))
  );
  const instantiate = (): Instance => evaluate(link(files, realm, sources), realm);
  let replayerFor: ((plan: ReplayPlan) => Replayer) | undefined;
  return {
    machine,
    omits: [],
    seemsStateless: declarations.every(({ suspicion }) => suspicion === 0),
    suspects: declarations
      .filter(({ suspicion }) => suspicion > 0)
      .sort((a, b) => b.suspicion - a.suspicion)
      .map(({ name, location }): Suspect => ({ name, location })),
    definitionOf: (wanted: string): Frame | undefined =>
      declarations.find(({ name }) => name === wanted)?.location,
    instantiate,
    reinstate: files[0].isReusable ? oncePerOptions(machine, instantiate) : undefined,
    replayer: (plan): Replayer =>
      (replayerFor ??= bareReplayers(files, sources, machine.memory, plan))(plan),
  };
}

// Deno's own stripper costs nothing to load. But it knows no enums, keeps imports that are only
// types, and gives no line for an error. Sucrase has none of these gaps, and takes over on failure.
async function compileAndLink(
  submission: Submission,
  realm: Realm,
  sources: Sources,
): Promise<CompiledFile[]> {
  const attempt = (strip: TypeStripper): CompiledFile[] => {
    const files = compile(submission, strip);
    link(files, realm, sources);
    return files;
  };
  try {
    return attempt(stripTypeScriptTypes);
  } catch (error) {
    if (messageOf(error).startsWith("cannot import")) throw error;
    const { transform } = await import("sucrase");
    return attempt((source) =>
      transform(source, { transforms: ["typescript"], disableESTransforms: true }).code
    );
  }
}

function evaluate(entry: RealmModule, { guest }: Realm): Instance {
  // With no await in a submission, evaluation has ended by the time that this call returns.
  entry.evaluate().catch(() => {});
  const failed = entry.status === "errored";
  if (failed) guest.report(entry.error);
  const exported = new Map<string, unknown>(failed ? [] : Object.entries(entry.namespace));
  return {
    has: (name): boolean => typeof exported.get(name) === "function",
    call: (name, first, second, third): unknown =>
      guest.invoke(exported.get(name), first, second, third),
    inspect: (name): unknown => {
      const json = guest.inspect(exported.get(name));
      return typeof json === "string" ? JSON.parse(json) : undefined;
    },
  };
}
