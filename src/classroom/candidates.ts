import { extname } from "node:path";
import { stubsOf } from "../catalog/stubs.ts";
import { decodeText } from "../base/text.ts";
import { labNames } from "../catalog/labs.ts";
import type { Lab } from "../manifest/lab.ts";
import { OverLimit } from "./files/item.ts";
import { namesLab, originalName } from "./files/names.ts";
import { type HandedFile, sourceBytes } from "./hand_in.ts";

/** A file that may be the allocator. */
export interface Candidate extends HandedFile {
  /** The name that the lab knows it by. */
  readonly entry: string;
  readonly bytes: Uint8Array;
  /** Its text without white space, for comparisons. */
  readonly essence: string;
  /** Whether it is empty, or as it was handed out. */
  readonly isStub: boolean;
}

const MAX_CANDIDATES = 100;
const KIT_FOLDERS = /(^|\/)(\.heaplab|tests\/specimens)(\/|$)/;

/** The names that a lab's allocator may have: allocator.ts, and perhaps one in C. */
export function allocatorNames(lab: Lab): string[] {
  return ["allocator.ts", ...lab.c ? [lab.c.file] : []];
}

/** The items that pass `test`, or all of them if none does. */
export function preferring<Item>(
  items: readonly Item[],
  test: (item: Item) => boolean,
): readonly Item[] {
  return items.some(test) ? items.filter(test) : items;
}

/** The files of this lab that have an allocator's name, or failing that, its looks. */
export async function candidatesAmong(
  files: readonly HandedFile[],
  lab: Lab,
): Promise<Candidate[]> {
  const named = files.filter(({ file }) => allocatorNames(lab).includes(originalName(file.name)));
  const labs = labNames();
  const own = named.filter((handed) => belongsTo(lab.name, labs, handed));
  // A whole kit has allocators of its own, under other names and in other folders.
  const isKit = files.some(({ file }) => file.name === "lab.ts");
  if (own.length > 0 || isKit) return await read(own, lab);
  // A lone file is the student's answer, whatever its folder is called.
  if (named.length > 0) return await read(named.length === 1 ? named : [], lab);

  const sources = files.filter(({ file }) => entryFor(file.name, lab) !== undefined);
  const { allocate } = lab.roles;
  const definition = new RegExp(
    `export(function|const|\\{[\\w,]{0,200})${allocate}|\\*\\w{0,9}${allocate}\\(`,
  );
  return (await read(sources, lab))
    .filter(({ essence }) => sources.length === 1 || definition.test(essence));
}

/** The best candidates. More than one means that the choice is the instructor's. */
export function bestOf(candidates: readonly Candidate[], lab: Lab): readonly Candidate[] {
  const written = candidates.filter(({ isStub }) => !isStub);
  if (written.length === 0) return candidates.slice(0, 1);
  const latest = written.filter(({ entry, order = 0 }) =>
    written.every((other) => other.entry !== entry || (other.order ?? 0) <= order)
  );
  const placed = preferring(
    latest,
    ({ folders }) => folders.slice(-2).join("/") === `labs/${lab.name}`,
  );
  return placed.filter(({ essence }, index) =>
    placed.findIndex((other) => other.essence === essence) === index
  );
}

/** The innermost folder that names a lab decides whose file it is. */
function belongsTo(lab: string, labs: readonly string[], { folders }: HandedFile): boolean {
  const folder = folders.findLast((name) => labs.some((other) => namesLab(name, other)));
  const isKits = KIT_FOLDERS.test(folders.join("/")) ||
    (folders.at(-2) === "solutions" && folders.at(-1) === lab);
  return !isKits && (folder === undefined || namesLab(folder, lab));
}

function entryFor(name: string, lab: Lab): string | undefined {
  const extension = extname(originalName(name)).replace(/^\.m?[jt]s$/, ".ts");
  return allocatorNames(lab).find((entry) => extname(entry) === extension);
}

function essenceOf(text: string): string {
  return text.replace(/\s+/g, "");
}

async function read(files: readonly HandedFile[], lab: Lab): Promise<Candidate[]> {
  if (files.length > MAX_CANDIDATES) {
    throw new OverLimit(`is over the limit of ${MAX_CANDIDATES} files that may be the allocator`);
  }
  const stubs = stubsOf(lab);
  const candidates: Candidate[] = [];
  for (const handed of files) {
    const bytes = await sourceBytes(handed);
    const entry = entryFor(handed.file.name, lab)!;
    const essence = essenceOf(decodeText(bytes));
    const isStub = essence === "" || essence === essenceOf(stubs.get(entry) ?? "");
    candidates.push({ ...handed, entry, bytes, essence, isStub });
  }
  return candidates;
}
