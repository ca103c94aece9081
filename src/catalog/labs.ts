import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";
import { importDefault } from "../host/modules.ts";
import { isFile, kitPath } from "../host/paths.ts";
import { MIB, namesIn, readLimited } from "../host/read_file.ts";
import type { CForm } from "../languages/c/compiler/form.ts";
import type { Lab, LabManifest } from "../manifest/lab.ts";
import { labOf, withRules } from "../manifest/rules.ts";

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
  const path = kitPath("solutions", lab.name, "allocator.ts");
  if (!isFile(path)) throw new InputError(`This kit has no solution to ${lab.name}`);
  return path;
}
