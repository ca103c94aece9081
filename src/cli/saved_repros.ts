import { InputError } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";
import { MIB, readLimited } from "../host/read_file.ts";
import type { Failure } from "../scenario/failure.ts";
import { parseRepro, type Repro, reproText } from "../scenario/repro_file.ts";
import { findState, saveState } from "./state_folder.ts";
import { notify } from "./terminal.ts";

const MAX_FILE_BYTES = 64 * MIB;

/** Reads a repro file. Throws an `InputError` that names what is wrong with it. */
export function readRepro(path: string): Repro {
  return parseRepro(decodeText(readLimited(path, MAX_FILE_BYTES)), path);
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
