import { posix } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { orRefuse } from "../../host/file_problem.ts";
import { isFile, kitPath } from "../../host/paths.ts";
import { compareText, decodeText } from "../../base/text.ts";
import { packedLab } from "../../catalog/labs.ts";
import { STUB_RECORD, stubRecord, stubsOf } from "../../catalog/stubs.ts";
import { driverNames } from "../../drivers/catalog.ts";
import type { Lab } from "../../manifest/lab.ts";
import type { Language } from "../../workbench/site_data.ts";
import { isClutter } from "../../classroom/files/item.ts";

/** The content of files, by relative paths with forward slashes. */
export type Files = Map<string, string | Uint8Array>;

/** The files of a lab that the kit finds by their names, besides drivers and stubs. */
const CONVENTIONAL = ["lab.ts", "c.ts", "experiments.ts", "experiments/mod.ts", "README.md"];
const IMPORT = /(?:from|import|include)\s*\(?\s*["']([^"'\n]+)["']/g;
const LINK = /\]\(([^)#\s]+)/g;

/** A file of the kit. Throws an `InputError`. */
export function readKitFile(path: string): Uint8Array {
  return orRefuse(
    `Cannot read the kit's ${path}`,
    () => Deno.readFileSync(kitPath(path)),
  );
}

/** The text of a file's content. */
export function textOf(content: string | Uint8Array): string {
  return typeof content === "string" ? content : decodeText(content);
}

/** The relative paths of the files below a folder, but hidden ones and clutter. */
export function pathsBelow(folder: string): string[] {
  return [...Deno.readDirSync(folder)]
    .filter(({ name }) => !name.startsWith(".") && !isClutter(name))
    .sort((a, b) => compareText(a.name, b.name))
    .flatMap(({ name, isDirectory }) =>
      isDirectory ? pathsBelow(`${folder}/${name}`).map((path) => `${name}/${path}`) : [name]
    );
}

/** What every copy of the kit needs to run: its source, the recorded traces and the licence. */
export function engineFiles(): Files {
  const paths = ["src", "traces"].flatMap((folder) =>
    pathsBelow(kitPath(folder)).map((path) => `${folder}/${path}`)
  ).filter((path) => !path.startsWith("src/workbench/"));
  return new Map([...paths, "mod.ts", "LICENSE"].map((path) => [path, readKitFile(path)]));
}

/** The name of the file that students fill in. Throws an `InputError` if the lab has none. */
export function allocatorName(lab: Lab, language: Language): string {
  if (lab.file) return lab.file;
  if (language !== "c") return "allocator.ts";
  if (lab.c) return lab.c.file;
  throw new InputError(`${lab.name} takes no C; choose another lab, or leave --language out`);
}

/** What a lab is called in the kit that {@linkcode labFiles} go into. */
export function packedName(lab: Lab): string {
  return packedLab(lab)?.name ?? lab.name;
}

/**
 * A lab's folder with pristine stubs under the names `allocators`. Only what its conventional files
 * import or link to is taken, since an instructor's own attempts may lie there too.
 */
export function labFiles(lab: Lab, allocators: readonly string[]): Files {
  const folder = `labs/${lab.name}`;
  const packed = packedLab(lab);
  if (packed) return new Map(packed.files);
  const stubs = stubsOf(lab);
  const chosen = new Map([...stubs].filter(([name]) => allocators.includes(name)));
  const files: Files = new Map([[`${folder}/${STUB_RECORD}`, stubRecord(chosen)]]);
  const wanted = new Set([
    ...chosen.keys(),
    ...CONVENTIONAL.filter((name) => isFile(kitPath(folder, name))),
    ...driverNames(lab).map((name) => `drivers/${name}.ts`),
  ].map((name) => `${folder}/${name}`));

  for (const path of wanted) {
    const content = chosen.get(posix.relative(folder, path)) ?? readKitFile(path);
    files.set(path, content);
    for (const [, name] of textOf(content).matchAll(path.endsWith(".md") ? LINK : IMPORT)) {
      const next = posix.join(posix.dirname(path), name);
      const isOwn = next.startsWith(`${folder}/`) && isFile(kitPath(next));
      if (isOwn && !stubs.has(posix.relative(folder, next))) wanted.add(next);
    }
  }
  return files;
}
