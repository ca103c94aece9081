import { join } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { denoTool } from "../../host/deno_tool.ts";
import { kitPath } from "../../host/paths.ts";
import { type Files, pathsBelow } from "../handout/kit_files.ts";

/** As much of the output of `deno info --json` as is used. */
interface ModuleGraph {
  readonly modules: readonly { readonly npmPackage?: string }[];
  readonly npmPackages: Readonly<Record<string, NpmPackage>>;
}

interface NpmPackage {
  readonly name: string;
  readonly dependencies: readonly string[];
  readonly localPath: string;
}

/** Types, source maps, manuals and browser bundles. Licences stay. */
const NEVER_RUN = /\.(d\.[cm]?ts|map|min\.js)$|(^|\/)(readme|changelog)[^/]*$/i;

/** A folder node_modules with the npm packages that these modules import, from Deno's cache. */
export async function libraryFiles(moduleUrls: readonly string[]): Promise<Files> {
  const { modules, npmPackages } = await graphOf(moduleUrls);
  const files: Files = new Map();
  const needed = new Set(
    modules.flatMap(({ npmPackage }) => npmPackage ? [npmPackage] : []),
  );
  for (const id of needed) {
    const { name, dependencies, localPath } = npmPackages[id];
    if (files.has(`node_modules/${name}/package.json`)) {
      throw new InputError(`The grader needs two versions of ${name}, and a package holds one`);
    }
    for (const dependency of dependencies) needed.add(dependency);
    for (const path of pathsBelow(localPath).filter((path) => !NEVER_RUN.test(path))) {
      files.set(`node_modules/${name}/${path}`, Deno.readFileSync(join(localPath, path)));
    }
  }
  return files;
}

async function graphOf(moduleUrls: readonly string[]): Promise<ModuleGraph> {
  const source = moduleUrls.map((url) => `import ${JSON.stringify(url)};`).join("");
  const entry = `data:text/javascript,${encodeURIComponent(source)}`;
  const args = ["info", "--json", `--config=${kitPath("deno.json")}`, entry];
  return JSON.parse(await denoTool(args, "Cannot find the grader's libraries."));
}
