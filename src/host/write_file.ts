import { dirname } from "node:path";
import { InputError } from "../base/input_error.ts";
import { fileProblem } from "./file_problem.ts";

/**
 * Writes a file whole or not at all, creating its folder. An interrupted run or a full disk leaves
 * the old content in place.
 */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${Deno.pid}.partial`;
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    if (isStream(path)) return Deno.writeFileSync(path, bytes);
    Deno.writeFileSync(draft, bytes);
    Deno.renameSync(draft, path);
  } catch (error) {
    try {
      Deno.removeSync(draft);
    } catch {
      // The draft was never created.
    }
    throw new InputError(`Cannot write ${path}: ${fileProblem(error)}`);
  }
}

/** A pipe or a device, such as /dev/null, must be written into and never replaced. */
function isStream(path: string): boolean {
  try {
    const { isFifo, isCharDevice } = Deno.statSync(path);
    return Boolean(isFifo || isCharDevice);
  } catch {
    return false;
  }
}
