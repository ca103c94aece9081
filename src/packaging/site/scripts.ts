// Turns the workbench's source into scripts for a browser. The tools run in child processes, under
// configs of their own, so that no other command downloads them.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { denoTool } from "../../host/deno_tool.ts";
import { kitPath } from "../../host/paths.ts";
import type { Lab } from "../../manifest/lab.ts";

const WORKBENCH = kitPath("src", "workbench");
const ESBUILD_FLAGS = [
  ["--bundle", "--minify"],
  // These have all the built-ins that the kit uses, but for those of `using`.
  "--target=chrome122,firefox131,safari18.4",
  '--banner:js=for (const name of ["dispose", "asyncDispose"]) ' +
  'Symbol[name] ??= Symbol.for("Symbol." + name);',
].flat();

/** Runs Deno under the config of `folder`, and gives what it prints. Throws an `InputError`. */
export function runDeno(folder: string, command: string, ...args: string[]): Promise<string> {
  return denoTool(
    [command, "--quiet", "--frozen", `--config=${join(folder, "deno.json")}`, ...args],
    "Cannot build the site; the first time, that downloads packages and needs the network.",
  );
}

/** A module of `folder` and all that it imports, as one module for a browser. */
export function bundleModule(module: string, folder: string = WORKBENCH): Promise<string> {
  // @yowasp/clang names Node's modules, on paths that a browser never takes.
  return bundle(`export * from ${quotedUrl(folder, module)};`, folder, "esm", "--external:node:*");
}

/** A script that calls the `start` of a workbench's module with the manifests of `labs`, by name. */
export function bundleScript(module: string, labs: readonly Lab[] = []): Promise<string> {
  const fields = labs.map(({ name }, index) => `${JSON.stringify(name)}: lab${index}`);
  const entry = [
    `import { start } from ${quotedUrl(WORKBENCH, module)};`,
    ...labs.map(({ url }, index) => `import lab${index} from ${JSON.stringify(url)};`),
    `start({ ${fields.join(", ")} });`,
  ];
  return bundle(entry.join("\n"), WORKBENCH, "iife");
}

function quotedUrl(folder: string, module: string): string {
  return JSON.stringify(pathToFileURL(join(folder, module)).href);
}

// Deno finds the modules, in its own cache of npm. esbuild then lowers and minifies them.
async function bundle(
  entry: string,
  folder: string,
  format: "esm" | "iife",
  ...flags: string[]
): Promise<string> {
  const scratch = await Deno.makeTempDir({ prefix: "heaplab-" });
  try {
    const [source, joined] = [join(scratch, "entry.js"), join(scratch, "joined.js")];
    await Deno.writeTextFile(source, entry);
    await runDeno(folder, "bundle", "--platform=browser", "--format=esm", "-o", joined, source);
    const esbuild = ["esbuild", joined, `--format=${format}`, ...ESBUILD_FLAGS, ...flags];
    return await runDeno(WORKBENCH, "run", "--allow-all", ...esbuild);
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
