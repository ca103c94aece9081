import { orRefuse } from "./file_problem.ts";
import { compareText } from "../base/text.ts";

/** Bytes in a mebibyte. */
export const MIB: number = 2 ** 20;

/** The bytes of a file that a user named. Throws an `InputError` that calls it `shown`. */
export function readLimited(path: string, mostBytes: number, shown: string = path): Uint8Array {
  return orRefuse(`Cannot read ${shown}`, (): Uint8Array => {
    // A pipe or a device might never end.
    const { isFile, size } = Deno.statSync(path);
    if (!isFile) throw new Error("it is not a file");
    if (size <= mostBytes) return Deno.readFileSync(path);
    const limit = mostBytes < MIB ? `${mostBytes / 1024} KiB` : `${mostBytes / MIB} MiB`;
    throw new Error(`it is over the size limit of ${limit}`);
  });
}

/** The names in a folder, in order, or none if it cannot be read. */
export function namesIn(folder: string | URL): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).sort(compareText);
  } catch {
    return [];
  }
}
