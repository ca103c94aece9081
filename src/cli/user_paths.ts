import { isAbsolute, relative, resolve } from "node:path";
import { IS_INSTALLED, kitPath } from "../host/paths.ts";

// `deno task` moves to the folder of deno.json, and leaves the user's own in INIT_CWD.
const userFolder = (): string => Deno.env.get("INIT_CWD") ?? Deno.cwd();

/** Resolves a path that the user typed. */
export function fromUser(path: string): string {
  return resolve(userFolder(), path);
}

/** Writes a path so that the user can open it from where they stand. */
export function forUser(path: string): string {
  const nearby = relative(userFolder(), path);
  return isAbsolute(nearby) || nearby.length > path.length ? path : nearby || ".";
}

/** The folder that holds the user's labs/ and reports/: the kit, unless npm installed that. */
export function workFolder(): string {
  return IS_INSTALLED ? fromUser(".") : kitPath();
}
