import { InputError } from "../base/input_error.ts";
import type { Failure } from "../scenario/failure.ts";
import { reproText } from "../scenario/replay/repro_text.ts";
import { findState, saveState } from "./state_folder.ts";
import { notify } from "./terminal.ts";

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
