import { join } from "node:path";
import { fileURLToPath } from "node:url";

const KIT_ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Whether npm installed the kit. Its files are then not the user's to change. */
export const IS_INSTALLED: boolean = KIT_ROOT.split(/[\\/]/).includes("node_modules");

/** A path inside the kit, wherever it is installed. */
export function kitPath(...segments: string[]): string {
  return join(KIT_ROOT, ...segments);
}

/** Whether `path` is a file, or a link to one. */
export function isFile(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}
