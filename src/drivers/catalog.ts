import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../base/input_error.ts";
import { isFile, kitPath } from "../host/paths.ts";
import { namesIn } from "../host/read_file.ts";
import type { Lab } from "../manifest/lab.ts";

/** Where a driver is. It may be a student's, so only a sandbox imports it. */
export interface DriverFile {
  readonly name: string;
  readonly path: string;
  readonly url: string;
}

const folderOf = (lab: Lab): string => kitPath("labs", lab.name, "drivers");

/** The names of a lab's drivers: the files of its folder `drivers`. */
export function driverNames(lab: Lab): string[] {
  return namesIn(folderOf(lab))
    .filter((name) => /^[^.].*\.ts$/.test(name) && isFile(join(folderOf(lab), name)))
    .map((name) => name.replace(/\.ts$/, ""))
    .sort();
}

/** The driver of this name, with or without `.ts`. Throws an `InputError` that lists the others. */
export function findDriver(lab: Lab, typed: string | undefined): DriverFile {
  const names = driverNames(lab);
  const name = typed?.replace(/\.ts$/, "");
  if (name === undefined || !names.includes(name)) {
    const known = names.length > 0
      ? `the drivers of ${lab.name} are ${names.join(", ")}`
      : `${lab.name} has none yet: add one as labs/${lab.name}/drivers/NAME.ts`;
    throw new InputError(
      `${name === undefined ? "Name a driver" : `Unknown driver "${typed}"`}; ${known}`,
    );
  }
  const path = join(folderOf(lab), `${name}.ts`);
  return { name, path, url: pathToFileURL(path).href };
}
