import { basename, join } from "node:path";
import { fileProblem, orRefuse } from "../../host/file_problem.ts";
import { compareText } from "../../base/text.ts";
import { isClutter, type Item, NOT_A_FILE, Unreadable } from "./item.ts";

/**
 * The file or folder that a user named. Links below it are never followed, and the paths in
 * `ignored` do not show. Throws an `InputError`.
 */
export function openPath(path: string, ignored: readonly string[] = []): Item {
  return orRefuse(`Cannot read ${path}`, () => itemAt(path, Deno.statSync(path), ignored));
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
  if (info.isDirectory) return { kind: "folder", name, list: (): Item[] => list(path, ignored) };
  if (!info.isFile) return { kind: "refused", name, reason: NOT_A_FILE };
  const copyTo = async (take: (chunk: Uint8Array) => void): Promise<void> => {
    for await (const chunk of openFile(path).readable) take(chunk);
  };
  return { kind: "file", name, size: info.size, path, copyTo };
}

function list(folder: string, ignored: readonly string[]): Item[] {
  let names: string[];
  try {
    names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch (error) {
    throw unreadable(error);
  }
  return names.sort(compareText).flatMap((name): Item[] => {
    const path = join(folder, name);
    if (isClutter(name) || ignored.includes(path)) return [];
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
