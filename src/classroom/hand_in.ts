import { clip } from "../base/text.ts";
import { MAX_SOURCE_BYTES } from "../languages/submission.ts";
import { isArchiveFile, openArchive } from "./files/archive.ts";
import type { FileItem, Item } from "./files/item.ts";
import { budgetOf, bytesOf, OverLimit, Unreadable } from "./files/item.ts";

const MAX_ENTRIES = 20_000;
const MAX_MIB = 512;
const MAX_NESTED_ARCHIVES = 4;
/** The most folders inside one another. */
export const MAX_DEPTH = 40;

/** One thing that a student handed in. */
export interface Upload {
  readonly item: Item;
  /** Set where a later upload is a new version of this one. */
  readonly isReplaced?: boolean;
}

/** A file anywhere in a hand-in. */
export interface HandedFile extends Omit<Upload, "item"> {
  readonly file: FileItem;
  /** The folders and archives around it, outermost first. */
  readonly folders: readonly string[];
}

/** A file's place in its hand-in, as messages show it. */
export function pathOf({ folders, file }: HandedFile): string {
  return [...folders, file.name].join("/");
}

/** The bytes of a source file. Rejects with an `Unreadable` whose message is a whole sentence. */
export async function sourceBytes(handed: HandedFile): Promise<Uint8Array> {
  try {
    if (handed.file.size <= MAX_SOURCE_BYTES) return await bytesOf(handed.file);
    throw new Unreadable(`is over the ${MAX_SOURCE_BYTES / 1024} KiB limit on source files`);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    throw new Unreadable(`${clip(pathOf(handed), 200)} ${error.message}`);
  }
}

/**
 * Lists every file of a hand-in, inside its archives too, and says what could not be opened. The
 * files can be read as long as `resources` lasts. Rejects with `OverLimit`.
 */
export async function contentsOf(
  uploads: readonly Upload[],
  resources: DisposableStack,
): Promise<{ files: HandedFile[]; problems: string[] }> {
  const files: HandedFile[] = [];
  const problems: string[] = [];
  const unpacked = budgetOf(MAX_ENTRIES, MAX_MIB);
  const see = budgetOf(MAX_ENTRIES, MAX_MIB);

  async function visit(upload: Upload, folders: string[], nesting: number): Promise<void> {
    const { item, ...origin } = upload;
    const inside = [...folders, item.name];
    try {
      if (item.kind === "refused") throw new Unreadable(item.reason);
      const isArchive = item.kind === "file" && await isArchiveFile(item, folders.length === 0);
      // A large file that is never opened, such as a video, costs nothing.
      see(isArchive && !origin.isReplaced ? item.size : 0);
      if (item.kind === "file" && (!isArchive || origin.isReplaced)) {
        files.push({ ...origin, file: item, folders });
        return;
      }
      if (isArchive && nesting === MAX_NESTED_ARCHIVES) {
        throw new OverLimit(
          `is over the limit of ${MAX_NESTED_ARCHIVES} archives inside one another`,
        );
      }
      if (folders.length === MAX_DEPTH) {
        throw new OverLimit(`is over the limit of ${MAX_DEPTH} folders inside one another`);
      }
      const folder = item.kind === "file" ? await openArchive(item, unpacked, resources) : item;
      for (const child of folder.list()) {
        await visit({ ...origin, item: child }, inside, nesting + Number(isArchive));
      }
    } catch (error) {
      if (!(error instanceof Unreadable) || error instanceof OverLimit) throw error;
      problems.push(`${inside.join("/")} ${error.message}`);
    }
  }

  for (const upload of uploads) await visit(upload, [], 0);
  return { files, problems };
}

/** The uploads of a hand-in that is one file, archive or folder. A folder's own name is left out. */
export function uploadsIn(item: Item): Upload[] {
  try {
    return (item.kind === "folder" ? item.list() : [item]).map((item) => ({ item }));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return [{ item: { kind: "refused", name: item.name, reason: error.message } }];
  }
}
