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

/** A folder on disk or in an archive. */
export interface FolderItem {
  readonly kind: "folder";
  readonly name: string;
  /** Its items by name, without clutter. Throws `Unreadable`. */
  list(): Item[];
}

/** A link, or another entry that is never opened. */
export interface RefusedItem {
  readonly kind: "refused";
  readonly name: string;
  /** Completes a sentence that starts with the name. */
  readonly reason: string;
}

/** Anything in a folder. */
export type Item = FileItem | FolderItem | RefusedItem;

/** A fault of the file itself, unlike a full disk. The message completes "NAME …". */
export class Unreadable extends Error {
  override readonly name: string = "Unreadable";
}

/** How much may be unpacked. */
export interface Allowance {
  readonly entries: number;
  readonly bytes: number;
}

/** The limits on the archive of a whole class. */
export const EXPORT_ALLOWANCE: Allowance = { entries: 200_000, bytes: 16 * 1024 * MIB };
/** The limits on one student's folders and archives together. */
export const HAND_IN_ALLOWANCE: Allowance = { entries: 20_000, bytes: 512 * MIB };
/** The most archives inside one another in a hand-in. */
export const MAX_NESTING = 4;
/** The most folders inside one another in a hand-in. */
export const MAX_DEPTH = 40;

/** Raised as soon as a limit is passed. It ends the reading of a whole hand-in, or export. */
export class OverLimit extends Unreadable {}

/** Counts entries and bytes against an allowance. */
export class Budget {
  readonly #allowance: Allowance;
  #entries = 0;
  #bytes = 0;

  constructor(allowance: Allowance) {
    this.#allowance = allowance;
  }

  /** Counts one entry, by the size that it declares. Throws `OverLimit`. */
  spend(size: number): void {
    const { entries, bytes } = this.#allowance;
    if (++this.#entries > entries) {
      throw new OverLimit(`is over the limit of ${grouped(entries)} entries`);
    }
    if ((this.#bytes += size) > bytes) {
      throw new OverLimit(`is over the limit of ${grouped(bytes / MIB)} MiB unpacked`);
    }
  }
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
