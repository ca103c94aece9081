import { MIB } from "../../host/read_file.ts";
import { grouped } from "../../base/text.ts";

/** A file in a folder or an archive. Nothing is read until it is asked for. */
export interface FileItem {
  readonly kind: "file";
  readonly name: string;
  readonly size: number;
  /** Where it is on disk, if it is in no archive. */
  readonly path?: string;
  /** Hands its bytes to `take`, piece by piece. Rejects with `Unreadable` if they are damaged. */
  copyTo(take: (chunk: Uint8Array) => void): Promise<void>;
}

/** A folder lists its items by name, without clutter, or throws `Unreadable`. */
export type Item =
  | FileItem
  | { readonly kind: "folder"; readonly name: string; list(): Item[] }
  // A link, say, which is never opened. The reason completes a sentence that starts with the name.
  | { readonly kind: "refused"; readonly name: string; readonly reason: string };

/** A fault of the file itself, unlike a full disk. The message completes "NAME …". */
export class Unreadable extends Error {}

/** Raised as soon as a limit is passed. It ends the reading of a whole hand-in, or export. */
export class OverLimit extends Unreadable {}

/** Counts one entry, by the size that it declares. Throws `OverLimit`. */
export type Budget = (size: number) => void;

/** A budget of so many entries and mebibytes. */
export function budgetOf(mostEntries: number, mostMiB: number): Budget {
  let entries = 0;
  let bytes = 0;
  return (size) => {
    if (++entries > mostEntries) {
      throw new OverLimit(`is over the limit of ${grouped(mostEntries)} entries`);
    }
    if ((bytes += size) > mostMiB * MIB) {
      throw new OverLimit(`is over the limit of ${grouped(mostMiB)} MiB unpacked`);
    }
  };
}

/** Why links, devices and pipes are refused. */
export const NOT_A_FILE = "is a link or a special file, and was not followed";

const CLUTTER = /^(__MACOSX|\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|\.git|node_modules)$/is;

/** Whether a name is one that systems and tools leave behind. */
export function isClutter(name: string): boolean {
  return CLUTTER.test(name);
}

/** All of a file's bytes. Check its size first. */
export async function bytesOf(file: FileItem): Promise<Uint8Array> {
  const bytes = new Uint8Array(file.size);
  let filled = 0;
  await file.copyTo((chunk) => {
    if (filled + chunk.length > bytes.length) throw new Unreadable("is larger than it claims");
    bytes.set(chunk, filled);
    filled += chunk.length;
  });
  return bytes.subarray(0, filled);
}
