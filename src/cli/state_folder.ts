import { join } from "node:path";
import { InputError } from "../base/input_error.ts";
import { IS_INSTALLED, isFile, kitPath } from "../host/paths.ts";
import { writeWhole } from "../host/write_file.ts";
import { fromUser } from "./user_paths.ts";

const NAME = ".heaplab";

/** Where repros and hint rungs may be kept, best first. */
function stateFolders(): string[] {
  const chosen = Deno.env.get("HEAPLAB_STATE");
  if (chosen) return [fromUser(chosen)];
  return IS_INSTALLED ? [fromUser(NAME)] : [kitPath(NAME), fromUser(NAME)];
}

/** Writes a file into the first state folder that takes it, and gives its path. */
export function saveState(segments: readonly string[], content: string): string {
  let refusal: unknown;
  for (const folder of stateFolders()) {
    try {
      const path = join(folder, ...segments);
      writeWhole(path, content);
      return path;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal = error;
    }
  }
  throw refusal;
}

/** The path of the newest such file that {@linkcode saveState} wrote, if it wrote one. */
export function findState(segments: readonly string[]): string | undefined {
  const age = (path: string): number => -(Deno.statSync(path).mtime?.getTime() ?? 0);
  return stateFolders().map((folder) => join(folder, ...segments)).filter(isFile)
    .sort((a, b) => age(a) - age(b))[0];
}
