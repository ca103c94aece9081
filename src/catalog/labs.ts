import { basename, dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";
import { importDefault } from "../host/modules.ts";
import { isFile, kitPath } from "../host/paths.ts";
import { MIB, namesIn, readLimited } from "../host/read_file.ts";
import type { CForm } from "../languages/c/compiler/form.ts";
import type { Lab, LabManifest } from "../manifest/lab.ts";
import { labOf, withRules } from "../manifest/rules.ts";
import type { DescribedLab, LabSource, PackedLab } from "./described_labs.ts";

/** What a preset or a lab's YAML file may be given. */
export interface LabSettings {
  /** The folder of the course's traces. */
  readonly traces?: string;
  /** What messages call the file, if not by its path. @ignore */
  readonly shown?: string;
}

const MANIFESTS = ["lab.ts", "lab.yaml"];
const YAML = /\.(ya?ml|json)$/i;
// Deno reads ahead every module that is named by a literal, and few runs need a YAML parser.
const READER = new URL("described_labs.ts", import.meta.url).href;

/** The folders of `labs/` that hold a manifest, in natural order. */
export function labNames(): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (n) => n.padStart(9, "0"));
  return namesIn(kitPath("labs"))
    .filter((name) => MANIFESTS.some((file) => isFile(kitPath("labs", name, file))))
    .sort((a, b) => padded(a) < padded(b) ? -1 : 1);
}

/** Other courses' assignments, which `presets/` describes. */
export function presetNames(): string[] {
  return namesIn(kitPath("presets")).flatMap((name) => name.match(/^.+(?=\.yaml$)/) ?? []);
}

function partsOf(argument: string): { base: string; milestone?: string } {
  const [, base = argument, milestone] = /^(.+)@([\w-]+)$/s.exec(argument) ?? [];
  return { base, milestone };
}

/** Whether an argument names a lab or a preset, with or without a milestone. */
export function isKitLab(argument: string): boolean {
  return [...labNames(), ...presetNames()].includes(partsOf(argument).base);
}

/** Whether an argument is the path of a lab's file, with or without a milestone. */
export function isLabPath(argument: string): boolean {
  return YAML.test(partsOf(argument).base);
}

/** Whether an argument can only mean a lab. A JSON file may be a repro. */
export function isLabName(argument: string): boolean {
  return isKitLab(argument) || (isLabPath(argument) && !/\.json$/i.test(argument));
}

/**
 * Loads a lab by its name, a preset's name, or the path of a YAML file. `NAME@MILESTONE` picks a
 * milestone of the last two. Throws an `InputError` if there is none, or it is malformed.
 */
export function findLab(name: string): Promise<Lab> {
  return findLabWith(name, {});
}

/** As {@linkcode findLab}, with the course's own traces. */
export async function findLabWith(name: string, settings: LabSettings): Promise<Lab> {
  const { base, milestone } = partsOf(name);
  const { traces } = settings;
  const described = async (source: Omit<LabSource, "traces">): Promise<Lab> => {
    const { readDescribedLab }: typeof import("./described_labs.ts") = await import(READER);
    return readDescribedLab({ ...source, milestone, traces });
  };
  if (isLabPath(name)) {
    const path = resolve(base);
    // A file that is called lab.yaml goes by the name of its folder, as under labs/.
    const stem = basename(path).replace(YAML, "");
    const plain = (stem === "lab" ? basename(dirname(path)) : stem).replace(/[^\w-]+/g, "-");
    return await described({
      name: plain || "lab",
      path,
      shown: partsOf(settings.shown ?? name).base,
    });
  }
  if (!isKitLab(name)) {
    const presets = presetNames().join(", ");
    throw new InputError(
      `Unknown lab "${name}"; the labs are ${labNames().join(", ")}` +
        (presets && `, the presets ${presets}, or the path of a .yaml file`),
    );
  }
  if (!isFile(kitPath("labs", base, "lab.ts"))) {
    const isPreset = !labNames().includes(base);
    const shown = isPreset ? `presets/${base}.yaml` : `labs/${base}/lab.yaml`;
    return withStoredRules(await described({ name: base, path: kitPath(shown), shown, isPreset }));
  }
  if (milestone) throw new InputError(`${base} has no milestones; choose its checks with --only`);
  if (traces) {
    throw new InputError(`${base} has its own traces; --traces is for a preset or a YAML file`);
  }
  return await importLab(base);
}

async function importLab(name: string): Promise<Lab> {
  const [manifest, cForm] = [`labs/${name}/lab.ts`, `labs/${name}/c.ts`];
  const url = pathToFileURL(kitPath(manifest)).href;
  const lab = labOf(await importDefault<LabManifest>(url, manifest), name, url);
  if (!isFile(kitPath(cForm))) return withStoredRules(lab);
  const c = await importDefault<CForm>(new URL("c.ts", url).href, cForm);
  return withStoredRules({ ...lab, c });
}

/** A handout keeps its course's rules beside the manifest. */
function withStoredRules(lab: Lab): Lab {
  const shown = `labs/${lab.name}/rules.json`;
  const path = kitPath(shown);
  if (!isFile(path)) return lab;
  try {
    return withRules(lab, JSON.parse(decodeText(readLimited(path, MIB, shown))));
  } catch (error) {
    throw new InputError(`Cannot use ${shown}: ${messageOf(error)}. Get it again from your course`);
  }
}

/** The reference solution. Throws an `InputError` in a kit that was handed out without it. */
export function solutionPath(lab: Lab): string {
  const path = lab.solution ?? kitPath("solutions", lab.name, "allocator.ts");
  if (isFile(path)) return path;
  if (lab.solution) throw new InputError(`There is no ${path}, the solution to ${lab.name}`);
  const fix = lab.file ? '; add "solution: PATH" to its YAML file' : "";
  throw new InputError(`This kit has no solution to ${lab.name}${fix}`);
}

/** The files that carry a lab from a YAML file into another kit. A lab with a `lab.ts` has none. */
export function packedLab(lab: Lab): PackedLab | undefined {
  return (lab as Partial<DescribedLab>).pack?.();
}
