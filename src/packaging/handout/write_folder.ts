import { join } from "node:path";
import { InputError } from "../../base/input_error.ts";
import { fileProblem } from "../../host/file_problem.ts";
import { writeWhole } from "../../host/write_file.ts";
import type { Files } from "./kit_files.ts";

/** What a fresh clone, or a look with Finder, leaves in a folder that holds no work. */
const HARMLESS = [".git", ".DS_Store"];

/** Writes all of `files` into a new or empty folder, or none. Throws an `InputError`. */
export function writeFolder(folder: string, files: Files): void {
  const [present] = contentsOf(folder).filter((name) => !HARMLESS.includes(name));
  if (present !== undefined) {
    throw new InputError(`${folder} already holds ${present}; name a new or an empty folder`);
  }
  try {
    for (const [path, content] of files) writeWhole(join(folder, path), content);
  } catch (error) {
    const written = new Set(files.keys().map((path) => path.split("/")[0]));
    for (const name of contentsOf(folder)) {
      if (written.has(name)) Deno.removeSync(join(folder, name), { recursive: true });
    }
    throw error;
  }
}

/** A folder that cannot be read must not pass for an empty one. */
function contentsOf(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw new InputError(`Cannot write into ${folder}: ${fileProblem(error)}`);
  }
}
