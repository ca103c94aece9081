import { join } from "node:path";
import { decodeText } from "../base/text.ts";
import { InputError } from "../base/input_error.ts";
import { IS_INSTALLED, isFile, kitPath } from "../host/paths.ts";
import { MIB, readLimited } from "../host/read_file.ts";
import { writeWhole } from "../host/write_file.ts";
import type { Failure } from "../scenario/failure.ts";
import { parseRepro, type Repro, reproText } from "../scenario/repro_file.ts";
import { notify } from "./terminal.ts";
import { fromUser } from "./user_paths.ts";

const NAME = ".heaplab";
const MAX_REPRO_BYTES = 64 * MIB;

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

/** Reads a repro file. Throws an `InputError` that names what is wrong with it. */
export function readRepro(path: string): Repro {
  return parseRepro(decodeText(readLimited(path, MAX_REPRO_BYTES)), path);
}

function placeOf(lab: string, name: string): string[] {
  return ["repros", lab, `${name.replace(/[^\p{L}\p{N}_.-]/gu, "-").slice(0, 60)}.json`];
}

let hasComplained = false;

/**
 * Saves a failure's repro under the name of its check, trace or driver, and gives the path. With
 * nowhere to write, it gives undefined, and a note says so.
 */
export function saveRepro(
  lab: string,
  name: string,
  { recording }: Partial<Failure>,
): string | undefined {
  try {
    return recording && saveState(placeOf(lab, name), reproText(lab, name, recording));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!hasComplained) notify(`note: the repro was not saved. ${error.message}`);
    hasComplained = true;
    return undefined;
  }
}

/** The path of the repro that was last saved under this name. */
export function findRepro(lab: string, name: string): string | undefined {
  return findState(placeOf(lab, name));
}
