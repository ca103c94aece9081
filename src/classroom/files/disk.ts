import { basename, join } from "node:path";
import { fileProblem, orRefuse } from "../../host/file_problem.ts";
import { writeAll } from "../../host/streams.ts";
import { compareText } from "../../base/text.ts";
import { isClutter, type Item, NOT_A_FILE, Unreadable } from "./item.ts";

const NO_SPOOL = "Cannot write a temporary file";

/**
 * The file or folder that a user named. Links below it are never followed, and the paths in
 * `ignored` do not show. Throws an `InputError`.
 */
export function openPath(path: string, ignored: readonly string[] = []): Item {
  return orRefuse(`Cannot read ${path}`, () => itemAt(path, Deno.statSync(path), ignored));
}

/** Whether two paths reach one file or folder, through links or in another letter case. */
export function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [Deno.statSync(first), Deno.statSync(second)];
    // Some file systems number no files, and on Windows the numbers are too large to be exact.
    const isNumbered = a.ino && Number.isSafeInteger(a.ino);
    return isNumbered
      ? a.ino === b.ino && a.dev === b.dev
      : Deno.realPathSync(first) === Deno.realPathSync(second);
  } catch {
    return first === second;
  }
}

/** Opens a file for reading. Throws `Unreadable`. */
export function openFile(path: string): Deno.FsFile {
  try {
    return Deno.openSync(path);
  } catch (error) {
    throw unreadable(error);
  }
}

function unreadable(error: unknown): Unreadable {
  return new Unreadable(`cannot be read: ${fileProblem(error)}`);
}

function itemAt(path: string, info: Deno.FileInfo, ignored: readonly string[]): Item {
  const name = basename(path).normalize();
  if (info.isDirectory) return { kind: "folder", name, list: () => list(path, ignored) };
  if (!info.isFile) return { kind: "refused", name, reason: NOT_A_FILE };
  const copyTo = async (take: (chunk: Uint8Array) => void): Promise<void> => {
    for await (const chunk of openFile(path).readable) take(chunk);
  };
  return { kind: "file", name, size: info.size, path, copyTo };
}

// Comparing names first saves a look at each of the class's files.
function isOwn(own: string, path: string): boolean {
  return basename(own).toLowerCase() === basename(path).toLowerCase() && isSameFile(own, path);
}

function list(folder: string, ignored: readonly string[]): Item[] {
  let names: string[];
  try {
    names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch (error) {
    throw unreadable(error);
  }
  return names.sort(compareText).flatMap((name) => {
    const path = join(folder, name);
    if (isClutter(name) || ignored.some((own) => isOwn(own, path))) return [];
    try {
      return [itemAt(path, Deno.lstatSync(path), ignored)];
    } catch (error) {
      const reason = name.includes("\ufffd")
        ? "has a name that is not UTF-8; rename it, or grade the archive without unpacking it"
        : unreadable(error).message;
      return [{ kind: "refused", name, reason }];
    }
  });
}

/** Up to `length` bytes from `offset` on. Being synchronous, readers can share a file. */
export function readAt(file: Deno.FsFile, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  file.seekSync(offset, Deno.SeekMode.Start);
  let filled = 0;
  while (filled < length) {
    const count = file.readSync(bytes.subarray(filled));
    if (!count) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

/** A nameless temporary file, for bytes that need random access and should stay out of memory. */
export class Spool implements Disposable {
  readonly file: Deno.FsFile;
  size = 0;

  constructor() {
    this.file = orRefuse(NO_SPOOL, () => {
      const path = Deno.makeTempFileSync({ prefix: "heaplab-" });
      const file = Deno.openSync(path, { read: true, write: true });
      // Removed while open, it is gone with this process, however that ends.
      Deno.removeSync(path);
      return file;
    });
  }

  /** Adds bytes at the end. */
  readonly append = (chunk: Uint8Array) => {
    this.file.seekSync(this.size, Deno.SeekMode.Start);
    orRefuse(NO_SPOOL, () => writeAll(this.file, chunk));
    this.size += chunk.length;
  };

  [Symbol.dispose](): void {
    this.file.close();
  }
}
