import { basename, join } from "node:path";
import { orRefuse } from "../host/file_problem.ts";
import { isFile } from "../host/paths.ts";
import { MIB, readLimited } from "../host/read_file.ts";
import { compareText, decodeText } from "../base/text.ts";
import { parseTrace } from "../traces/parse_rep.ts";
import type { TraceFile } from "../traces/trace_file.ts";

const MAX_FILE_BYTES = 64 * MIB;

/** Whether a file of this name is a trace. */
export function isTraceName(name: string): boolean {
  return /\.(rep|script)$/i.test(name);
}

/** Reads a `.rep` or `.script` file. Throws an `InputError` with the line and the cause, under `shown`. */
export function readTrace(path: string, shown: string = path): TraceFile {
  return parseTrace(decodeText(readLimited(path, MAX_FILE_BYTES, shown)), basename(path), shown);
}

/** `path` itself or, for a folder, the trace files in and below it. Throws an `InputError`. */
export function tracePaths(path: string, shown: string = path): string[] {
  return orRefuse(`Cannot read ${shown}`, () => {
    if (!Deno.statSync(path).isDirectory) return [path];
    const found = traceFilesIn(path);
    if (found.length === 0) throw new Error("the folder holds no .rep file and no .script file");
    return found;
  });
}

// Hidden files are left out, since macOS puts a `._` twin beside each file that it archives.
function traceFilesIn(folder: string): string[] {
  return [...Deno.readDirSync(folder)]
    .filter(({ name }) => !name.startsWith("."))
    .sort((a, b) => compareText(a.name, b.name))
    .flatMap(({ name, isDirectory }) => {
      const path = join(folder, name);
      if (isDirectory) return traceFilesIn(path);
      return isTraceName(name) && isFile(path) ? [path] : [];
    });
}
