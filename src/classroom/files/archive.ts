import { type FileEntry, Reader, ZipReader } from "@zip.js/zip.js";
import { createTarDecoder } from "modern-tar";
import { InputError, messageOf } from "../../base/input_error.ts";
import { compareText } from "../../base/text.ts";
import { openFile, readAt, Spool } from "./disk.ts";
import type { Budget, FileItem, Item } from "./item.ts";
import { isClutter, NOT_A_FILE, Unreadable } from "./item.ts";

/** The end of the name of an archive. */
export const ARCHIVE_SUFFIX: RegExp =
  /\.(zip|tgz|tar|tar(?:-\d+| \(\d+\))?\.gz|t?xz|t?bz2?|t?zst|7z|rar)$/i;

// deno-lint-ignore no-control-regex
const OPENED = /^(PK[\x03\x05]|\x1f\x8b|[^]{257}ustar)/;
/** How other archives start. */
const NOT_OPENED: Readonly<Record<string, string>> = {
  "an xz": "\xfd7zXZ",
  "a bzip2": "BZh",
  "a Zstandard": "(\xb5/\xfd",
  "a 7-Zip": "7z\xbc\xaf",
  "a RAR": "Rar!",
};
const HEAD_BYTES = 512;

// Deflate expands a thousandfold at most, so no piece unpacks to more than 32 MiB.
const CHUNK_BYTES = 32 * 1024;

/** Whether a file is an archive by its name, or if `looksInside` and it has no extension, its start. */
export async function isArchiveFile(item: FileItem, looksInside: boolean): Promise<boolean> {
  if (!looksInside || /\.[a-z]\w*$/i.test(item.name)) return ARCHIVE_SUFFIX.test(item.name);
  let head = "";
  // To throw is the way to stop the reading. A file that cannot be read is no archive.
  await item.copyTo((chunk) => {
    head += String.fromCharCode(...chunk.subarray(0, HEAD_BYTES));
    if (head.length >= HEAD_BYTES) throw new Unreadable("has been read far enough");
  }).catch(() => {});
  return ARCHIVE_SUFFIX.test(item.name) || OPENED.test(head) || otherKind(head) !== undefined;
}

function otherKind(head: string): string | undefined {
  return Object.keys(NOT_OPENED).find((kind) => head.startsWith(NOT_OPENED[kind]));
}

/**
 * Opens a zip, a tar or a gzipped tar as a folder, which lasts as long as `resources`. Its content
 * decides which it is, since students rename them. Rejects with `Unreadable`.
 */
export async function openArchive(
  item: FileItem,
  spend: Budget,
  resources: DisposableStack,
): Promise<Tree> {
  const file = await seekable(item, resources);
  const head = String.fromCharCode(...readAt(file, 0, HEAD_BYTES));
  const kind = otherKind(head);
  if (kind) throw new Unreadable(`is ${kind} archive; unpack it, or pack it as .zip or .tar.gz`);
  const isGzip = head.startsWith("\x1f\x8b");
  const tree = new Tree(item.name);
  try {
    if (head.startsWith("PK") || !(isGzip || head.startsWith("ustar", 257))) {
      await listZip(file, tree, spend);
    } else {
      await unpackTar(file, isGzip, tree, spend, resources.use(new Spool()));
    }
  } catch (error) {
    damaged(error);
  }
  return tree;
}

async function seekable(item: FileItem, resources: DisposableStack): Promise<Deno.FsFile> {
  if (item.path) return resources.use(openFile(item.path));
  const spool = resources.use(new Spool());
  await item.copyTo(spool.append);
  return spool.file;
}

function damaged(error: unknown): never {
  if (error instanceof Unreadable || error instanceof InputError) throw error;
  throw new Unreadable(`is damaged (${messageOf(error)})`);
}

class SeekingReader extends Reader<Deno.FsFile> {
  readonly #file: Deno.FsFile;

  constructor(file: Deno.FsFile) {
    super(file);
    this.#file = file;
    this.size = file.statSync().size;
  }

  override readUint8Array(offset: number, length: number): Uint8Array {
    return readAt(this.#file, offset, Math.max(Math.min(length, this.size - offset), 0));
  }
}

// Many tools write UTF-8 names without setting the flag that says so. Others get the default, CP437.
function utf8Name(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

async function listZip(file: Deno.FsFile, tree: Tree, spend: Budget): Promise<void> {
  const reader = new ZipReader(new SeekingReader(file), {
    useWebWorkers: false,
    decodeText: utf8Name,
    // One bad name must not cost the other entries. The tree refuses it.
    strictness: "tolerant",
  });
  for await (const entry of reader.getEntriesGenerator()) {
    spend(entry.uncompressedSize);
    const isFolder = entry.directory || entry.filename.endsWith("\\");
    tree.add(entry.filename, isFolder ? "folder" : zipContent(entry));
  }
}

function zipContent(entry: FileEntry): EntryContent {
  if (entry.symlink) return { reason: NOT_A_FILE };
  if (entry.encrypted) return { reason: "is encrypted" };
  const copyTo: FileItem["copyTo"] = async (write) => {
    await entry.getData(new WritableStream({ write }), { checkCrc32: true }).catch(damaged);
  };
  return { size: entry.uncompressedSize, copyTo };
}

function* chunksOf(file: Deno.FsFile, start: number, end: number): Generator<Uint8Array> {
  for (let offset = start; offset < end; offset += CHUNK_BYTES) {
    yield readAt(file, offset, Math.min(CHUNK_BYTES, end - offset));
  }
}

async function unpackTar(
  file: Deno.FsFile,
  isGzip: boolean,
  tree: Tree,
  spend: Budget,
  spool: Spool,
): Promise<void> {
  const stored = ReadableStream.from(chunksOf(file, 0, file.statSync().size));
  const tar = isGzip
    ? (stored as ReadableStream<BufferSource>).pipeThrough(new DecompressionStream("gzip"))
    : stored;
  for await (const { header, body } of tar.pipeThrough(createTarDecoder({ strict: true }))) {
    spend(header.size);
    const start = spool.size;
    for await (const chunk of body) spool.append(chunk);
    const end = spool.size;
    const copyTo: FileItem["copyTo"] = (take) =>
      Promise.try(() => chunksOf(spool.file, start, end).forEach(take));
    if (header.type === "directory") tree.add(header.name, "folder");
    else if (header.type === "file") tree.add(header.name, { size: end - start, copyTo });
    else tree.add(header.name, { reason: NOT_A_FILE });
  }
}

/** What an archive holds at a path: a file, a folder, or the reason to refuse it. */
type EntryContent = Pick<FileItem, "size" | "copyTo"> | "folder" | { readonly reason: string };

/** The folders of an archive, built from the paths of its entries. Nothing touches the disk. */
export class Tree {
  readonly kind = "folder";
  readonly name: string;
  readonly #folders = new Map<string, Tree>();
  readonly #leaves: Item[] = [];

  constructor(name: string) {
    this.name = name;
  }

  /** Adds an entry. Some Windows tools write paths with backslashes. */
  add(path: string, content: EntryContent): void {
    const names = path.normalize().split(/[/\\]/).filter((name) => name !== "" && name !== ".");
    if (names.some(isClutter)) return;
    const climb = /^([/\\]|[a-z]:[/\\])/i.test(path) && names.length > 0 ? 0 : names.indexOf("..");
    if (climb >= 0) {
      // It is reported in the first folder of its path, which in an export is its student's.
      const reason = "points outside its folder, and was not followed";
      const owner = this.#folderAt(names.slice(0, Math.min(climb, 1)));
      owner.#leaves.push({ kind: "refused", name: path, reason });
    } else if (content === "folder") {
      this.#folderAt(names);
    } else if (names.length > 0) {
      const name = names.pop()!;
      this.#folderAt(names).#leaves.push(
        "reason" in content
          ? { kind: "refused", name, ...content }
          : { kind: "file", name, ...content },
      );
    }
  }

  readonly list = () =>
    [...this.#folders.values(), ...this.#leaves].sort((a, b) => compareText(a.name, b.name));

  #folderAt(names: readonly string[]): Tree {
    return names.reduce((parent: Tree, name) => {
      if (!parent.#folders.has(name)) parent.#folders.set(name, new Tree(name));
      return parent.#folders.get(name)!;
    }, this);
  }
}
