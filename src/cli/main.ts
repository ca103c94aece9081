// The entry point. It starts the first sandbox that the command is going to need, and loads the
// command line meanwhile, which saves about a fifth of a short run.

import { pathToFileURL } from "node:url";
import { isFile, kitPath } from "../host/paths.ts";
import { closeSpares, startSpares } from "../sandbox/spares.ts";
import type { ProcessSetup } from "../sandbox/spawn.ts";
import { isC } from "../languages/submission.ts";

// Deno reads ahead every module that is named by a literal, so these are named by URLs.
const urlOf = (path: string): string => new URL(path, import.meta.url).href;

/** A guess from the bare arguments. A wrong one wastes a process, and changes no result. */
function likelySandbox(args: readonly string[]): ProcessSetup | undefined {
  const isTrace = args[0] === "trace";
  const manifest = kitPath("labs", args[isTrace ? 1 : 0] ?? "", "lab.ts");
  if (!isFile(manifest)) return undefined;
  return {
    task: urlOf("../scenario/scenario_task.ts"),
    modules: [pathToFileURL(manifest).href, ...isTrace ? [urlOf("../timing/trace_script.ts")] : []],
    entry: args.find(isC) ?? "allocator.ts",
    tuning: isTrace ? "spare-core" : "brief",
  };
}

// npm's habit of `task -- --flag` reaches here with the dashes still in place.
const args = Deno.args.filter((arg, index) => index !== 1 || arg !== "--");
const sandbox = likelySandbox(args);
if (sandbox) startSpares(sandbox, 1);
const { dispatch }: typeof import("./dispatch.ts") = await import(urlOf("dispatch.ts"));
await dispatch(args);
await closeSpares();
