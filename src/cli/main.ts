// The entry point. It starts the first sandbox that the command is going to need, and loads the
// command line meanwhile, which saves about a fifth of a short run.

import { pathToFileURL } from "node:url";
import { isFile, kitPath } from "../host/paths.ts";
import { isC } from "../languages/submission.ts";
import { closeSpares, startSpares } from "../sandbox/spares.ts";
import type { ProcessSetup } from "../sandbox/spawn.ts";
import type { Tuning } from "../scenario/task.ts";

// Deno reads ahead every module that is named by a literal, so these are named by URLs.
const urlOf = (path: string): string => new URL(path, import.meta.url).href;

const labFile = (...parts: string[]): string | undefined => {
  const path = kitPath("labs", ...parts);
  return isFile(path) ? pathToFileURL(path).href : undefined;
};

/** A module is undefined where the arguments name no file of the kit. */
interface Work {
  readonly modules: (string | undefined)[];
  readonly tuning?: Tuning;
}

function likelyWork([command = "", lab = "", driver = ""]: readonly string[]): Work {
  if (command === "trace") {
    const script = urlOf("../timing/trace_script.ts");
    return { modules: [labFile(lab, "lab.ts"), script], tuning: "spare-core" };
  }
  if (command === "drive") {
    const script = urlOf("../drivers/driver_script.ts");
    return { modules: [labFile(lab, "lab.ts"), script, labFile(lab, "drivers", `${driver}.ts`)] };
  }
  return { modules: [labFile(command, "lab.ts")], tuning: "brief" };
}

/** A guess from the bare arguments. A wrong one wastes a process, and changes no result. */
function likelySandbox(args: readonly string[]): ProcessSetup | undefined {
  const { modules, tuning } = likelyWork(args);
  if (!modules.every((url) => url !== undefined)) return undefined;
  const entry = args.find(isC) ?? "allocator.ts";
  return { task: urlOf("../scenario/scenario_task.ts"), modules, entry, tuning };
}

// npm's habit of `task -- --flag` reaches here with the dashes still in place.
const args = Deno.args.filter((arg, index) => index !== 1 || arg !== "--");
const sandbox = likelySandbox(args);
if (sandbox) startSpares(sandbox, 1);
// Bad usage exits at once, and a driver that loops as it loads would outlive this process.
addEventListener("unload", () => void closeSpares());
const { dispatch }: typeof import("./dispatch.ts") = await import(urlOf("dispatch.ts"));
await dispatch(args);
await closeSpares();
