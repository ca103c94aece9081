import { pathToFileURL } from "node:url";
import { InputError } from "../base/input_error.ts";
import { importDefault } from "../host/modules.ts";
import { isFile, kitPath } from "../host/paths.ts";
import { namesIn } from "../host/read_file.ts";
import type { Lab, LabManifest } from "../manifest/lab.ts";

/** The folders of `labs/` that hold a manifest, in natural order. */
export function labNames(): string[] {
  const padded = (name: string): string => name.replace(/\d+/g, (n) => n.padStart(9, "0"));
  return namesIn(kitPath("labs"))
    .filter((name) => isFile(kitPath("labs", name, "lab.ts")))
    .sort((a, b) => padded(a) < padded(b) ? -1 : 1);
}

/** Loads the lab of this name. Throws an `InputError` if there is none, or it is malformed. */
export async function findLab(name: string): Promise<Lab> {
  const names = labNames();
  if (!names.includes(name)) {
    throw new InputError(`Unknown lab "${name}"; the labs are ${names.join(", ")}`);
  }
  const url = pathToFileURL(kitPath("labs", name, "lab.ts")).href;
  const manifest = await importDefault<LabManifest>(url, `labs/${name}/lab.ts`);
  const problem = problemWith(manifest);
  if (problem) throw new InputError(`labs/${name}/lab.ts ${problem}`);
  return { ...manifest!, name, url };
}

function problemWith(manifest: LabManifest | undefined): string | undefined {
  if (!manifest?.checks?.length) return "must export, as its default, a manifest with checks";
  const earlier = new Set<string>();
  for (const { name, needs = [] } of manifest.checks) {
    if (earlier.has(name)) return `has two checks named ${name}`;
    const unknown = needs.find((need) => !earlier.has(need));
    if (unknown) return `says that ${name} needs ${unknown}, which is not an earlier check`;
    earlier.add(name);
  }
  return undefined;
}

/** The reference solution. Throws an `InputError` in a kit that was handed out without it. */
export function solutionPath(lab: Lab): string {
  const path = kitPath("solutions", lab.name, "allocator.ts");
  if (!isFile(path)) throw new InputError(`This kit has no solution to ${lab.name}`);
  return path;
}
