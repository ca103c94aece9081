import * as layout from "../../machine/layout.ts";
import { Machine } from "../../machine/machine.ts";
import type { Limits } from "../limits.ts";
import type { Instance, Program } from "../program.ts";
import { MAX_LOCALS, type Outline, type Stepper, type Visitor } from "../stepper.ts";
import type { Submission } from "../submission.ts";
import { createBareMachine } from "./bare_machine.ts";
import { compile, type CompiledFile } from "./compile.ts";
import type { Border, Stops } from "./border.ts";
import { whyMissing } from "./declarations.ts";
import type { Namespace } from "./modules.ts";
import { borderIn, type Engine, inRealm, install, type Realm } from "./realm.ts";
import { type Exports, type Replayer, replayLoop, type ReplayPlan } from "./replay_loop.ts";
import { Sources } from "./sources.ts";
import { termsOf } from "./terms.ts";

/** Readies a TypeScript or JavaScript submission. Rejects with a `Fault` of kind `load`. */
export async function loadTypeScript(
  submission: Submission,
  { outputCharacters }: Limits,
  engine: Engine,
): Promise<Program> {
  const files = await compile(submission, engine.stripTypes);
  const sources = new Sources(Object.keys(submission.files), engine.folder);
  const machine = new Machine({ stack: sources.currentFrames, outputCharacters });
  const realm = engine.newRealm();
  const border = borderIn(realm, machine, sources);
  const load = install(realm, border, files, sources, "counted");
  const declarations = files.flatMap((file) => file.declarations);
  let replayerFor: ((plan: ReplayPlan) => Replayer) | undefined;
  let stepper: Stepper<Instance> | undefined;
  return {
    machine,
    omits: [],
    suspects: declarations
      .filter(({ suspicion }) => suspicion > 0)
      .sort((a, b) => b.suspicion - a.suspicion)
      .map(({ name, location }) => ({ name, location })),
    definitionOf: (wanted) => declarations.find(({ name }) => name === wanted)?.location,
    whyMissing: (wanted) => whyMissing(wanted, declarations),
    variables: () => machine.memory.variables,
    instantiate: () => instanceOf(border.invoke(load) as Namespace | undefined, border),
    replayer: (plan) =>
      (replayerFor ??= bareReplayers(engine.newRealm(), files, sources, machine, plan))(
        plan,
      ),
    stepper: () => stepper ??= stepperOf(machine, engine.newRealm(), files, sources),
  };
}

function stepperOf(
  machine: Machine,
  realm: Realm,
  files: readonly CompiledFile[],
  sources: Sources,
): Stepper<Instance> {
  const outline: Outline = { points: [], helpers: [], numbers: [] };
  let visitor: Visitor = () => undefined;
  const stops: Stops = {
    point: new Int32Array(1),
    values: new Float64Array(MAX_LOCALS),
    visit(point): number {
      // The submission can call this too, with anything.
      const isPoint = typeof point === "number" && point in outline.points;
      const [local, value] = isPoint && visitor(point, stops.values) || [-1, 0];
      stops.values[0] = value;
      return local;
    },
  };
  const border = borderIn(realm, machine, sources, stops);
  const load = install(realm, border, files, sources, outline);
  return {
    ...outline,
    instantiate: () => instanceOf(border.invoke(load) as Namespace | undefined, border),
    stopAt: (point, visit) => void ([stops.point[0], visitor] = [point, visit]),
    terms: () => termsOf(files.map(({ tree }) => tree), border.constant),
    callHelper(helper, [first, second, third]): number {
      const result = border.callHelper(helper, first, second, third);
      if (machine.fault) throw machine.fault;
      return typeof result === "number" ? result : NaN;
    },
  };
}

function instanceOf(namespace: Namespace | undefined, border: Border): Instance {
  // An export is read by a getter, and all code of the realm must run behind the border.
  const exported = new Map(
    Object.keys(namespace ?? {}).map((name) => [name, border.read(namespace!, name)]),
  );
  return {
    has: (name) => typeof exported.get(name) === "function",
    call: (name, first, second, third) => border.invoke(exported.get(name), first, second, third),
    inspect: (name) => {
      const json = border.inspect(exported.get(name));
      return typeof json === "string" ? JSON.parse(json) : undefined;
    },
  };
}

/**
 * Loads a submission once more, on a bare machine, and makes replayers of it. One loading serves
 * every trace, so that what V8 has compiled for one is there for the next.
 */
function bareReplayers(
  realm: Realm,
  files: readonly CompiledFile[],
  sources: Sources,
  { memory, defaultAlignment: alignment = layout.DEFAULT_ALIGNMENT }: Machine,
  { trace: _trace, heapEnd: _heapEnd, ...roles }: ReplayPlan,
): (plan: ReplayPlan) => Replayer {
  const machine = inRealm(realm, createBareMachine)(
    memory.bytes.buffer,
    layout,
    roles.options,
    alignment,
  );
  const load = install(realm, machine, files, sources, "bare");
  let exports: Exports = {};
  try {
    exports = { ...load() } as Exports;
  } catch {
    // Without its exports, a replayer reports that the allocator threw.
  }
  const replayerFor = inRealm(realm, replayLoop)(exports, machine.wipe, roles);
  return ({ trace, heapEnd }) => replayerFor(trace, heapEnd);
}
